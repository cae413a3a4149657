import { cpSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { formatF3Trust } from '../../src/core/filecoin/f3/presets.ts';
import { fendermintParent } from '../../src/node/prove/finality/fendermint-parent.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource } from '../support/demo.ts';
import { snapshotV2 } from '../support/filecoin/cars.ts';
import { serveEthereum, serveLotus } from '../support/filecoin/lotus-server.ts';
import { simulateFilecoin } from '../support/filecoin/simulated.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { lacksShared, sharedJson, sharedPath } from '../support/shared.ts';

const folder = mkdtempSync(join(tmpdir(), 'sextant-filecoin-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function outcome(...args: string[]) {
  const { code, json } = await sextant(...args, '--json');
  return { code, ...json };
}

async function network(name: 'alpha' | 'beta') {
  const server = await serveRpc(await demoSource(name));
  onTestFinished(() => server.close());
  return ['--rpc', server.url, '--trust', demoInfo(name).trust, '--now', DEMO_NOW];
}

describe('f3 verify', () => {
  test.skipIf(lacksShared('data/filecoin/f3'))(
    'checks mainnet certificates from a file, however it was saved',
    async () => {
      const [zero, one, nine] = sharedJson('data/filecoin/f3/mainnet/certificates.json');
      const table = ['--power-table', sharedPath('data/filecoin/f3/mainnet/initial-power-table.json')];
      const verify = (name: string, content: string | Uint8Array) =>
        outcome('f3', 'verify', '--network', name, ...table, saved('certificates.json', content));
      expect(await verify('filecoin', JSON.stringify([zero, one]))).toMatchObject({
        code: 0,
        verdict: 'verified',
        instance: 1,
        epoch: 4919618,
      });
      const utf16 = Buffer.from(
        `\uFEFF${JSON.stringify({ jsonrpc: '2.0', result: nine }, null, 1).replaceAll('\n', '\r\n')}`,
        'utf16le',
      );
      expect(await verify('Mainnet', utf16)).toMatchObject({ code: 0, instance: 9, epoch: 4919771 });
      expect(await verify('filecoin', JSON.stringify([nine, one, zero]))).toMatchObject({
        code: 3,
        reason: 'f3-instance-gap',
        message: expect.stringMatching(/^Verified: F3 certificates 0 to 1, .* lacks 2 to 8,/),
      });
      expect(await verify('calibrationnet', JSON.stringify(zero))).toMatchObject({
        code: 1,
        reason: 'f3-signature-invalid',
        message: expect.stringContaining('It is signed for mainnet'),
      });
      expect(await verify('filecoin', '[]')).toMatchObject({ code: 2 });
    },
  );

  test('follows a node, resumes from its data folder, and gives a root to go on from', async () => {
    const simulation = await simulateFilecoin({ from: 100, to: 180 });
    const server = await serveLotus(simulation.source);
    onTestFinished(async () => void (await server.close()));
    const verify = (root: string, ...more: string[]) =>
      outcome('f3', 'verify', '--network', root, '--rpc', server.url, ...more);
    const root = formatF3Trust(simulation.trust);
    const stored = ['--data-dir', join(folder, 'data')];
    simulation.finalUpTo = 140;
    const first = await verify(root, ...stored);
    expect(first).toMatchObject({ code: 0, instance: 1, epoch: 139 });
    simulation.finalUpTo = 180;
    expect(await verify(first.nextTrust)).toMatchObject({ code: 0, instance: 3, epoch: 179 });
    simulation.source.powerTable = () => Promise.reject(new Error('not found'));
    expect(await verify(root, ...stored)).toMatchObject({ code: 0, instance: 3 });
    expect(await verify(root)).toMatchObject({ code: 3, reason: 'not-found' });
  });

  test("reads a snapshot's certificates, which also tie it to the trust root", async () => {
    const { car, trust } = snapshotV2();
    const [path, root] = [saved('v2.car', car), ['--network', formatF3Trust(trust)]];
    expect(await outcome('f3', 'verify', ...root, path)).toMatchObject({ code: 0, instance: 1, epoch: 6 });
    expect(await outcome('snapshot', 'verify', ...root, path)).toMatchObject({
      code: 0,
      contents: { verdict: 'verified', height: 6 },
    });
    for (const command of ['inspect', 'verify']) {
      expect(await outcome('snapshot', command, path, '--address', 'f099')).toMatchObject({
        code: 3,
        reason: 'snapshot-unanchored',
        contents: { account: { exists: false } },
      });
    }
    const alone = await outcome('snapshot', 'verify', path);
    expect(alone).toMatchObject({ code: 0, contents: { verdict: 'unverified' } });
    expect((await outcome('snapshot', 'verify', path, '--root', alone.roots[0])).contents.verdict).toBe('verified');
    expect(await outcome('snapshot', 'verify', path, '--root', trust.powerTable)).toMatchObject({
      code: 1,
      reason: 'snapshot-root-mismatch',
    });
  });
});

describe('finality', () => {
  const subnet = ['--subnet', demoInfo('alpha').subnetId];

  test('with a Filecoin parent is verified, also when F3 is the only trust root', async () => {
    const { source, trust } = await simulateFilecoin({ from: 100, to: 300 });
    const server = await serveLotus(source);
    onTestFinished(async () => void (await server.close()));
    const parent = ['--parent-f3', formatF3Trust(trust), '--parent-rpc', server.url];
    const flags = await network('alpha');
    for (const own of [flags, flags.toSpliced(2, 2)]) {
      expect(await outcome('finality', ...subnet, ...own, ...parent)).toMatchObject({
        code: 0,
        committed: 264,
        submitted: 120,
      });
    }
  });

  test('with an Ethereum RPC prints its figures as unverified', async () => {
    const server = await serveEthereum(fendermintParent(await demoNode('root')));
    onTestFinished(async () => void (await server.close()));
    expect(
      await outcome('finality', ...subnet, ...(await network('alpha')), '--parent-eth-rpc', server.url),
    ).toMatchObject({
      code: 3,
      verdict: 'unverified',
      reason: 'parent-unverifiable',
      submitted: 230,
    });
  });
});

describe.skipIf(lacksShared('data/network/snapshot'))("a subnet's snapshot", () => {
  const path = sharedPath('data/network/snapshot');

  test('opens, and is verified only against its own chain', async () => {
    const gateway = ['--address', 'f064', '--slot', '1'];
    const account = { exists: true, type: 'evm', value: `0x${'a'.padStart(64, '0')}` };
    expect(await outcome('snapshot', 'inspect', path, ...gateway)).toMatchObject({
      code: 3,
      verdict: 'unverified',
      blocks: 536,
      contents: { verdict: 'unverified', kind: 'fendermint', height: 100, account },
    });
    expect(await outcome('snapshot', 'verify', path)).toMatchObject({ code: 3, reason: 'snapshot-unanchored' });
    const verified = await outcome('snapshot', 'verify', path, ...gateway, ...(await network('alpha')));
    expect(verified).toMatchObject({ code: 0, contents: { verdict: 'verified', account } });
    expect(verified.contents.missingBlocks).toBeGreaterThan(0);
    expect(await outcome('snapshot', 'verify', path, ...(await network('beta')))).toMatchObject({
      code: 3,
      reason: 'snapshot-of-another-chain',
      message: expect.stringContaining('a source and a root of chain 4101'),
    });
  });

  const edit = (file: string, change: (text: string) => string) =>
    writeFileSync(file, change(readFileSync(file, 'latin1')), 'latin1');
  test.each<[string, object, (copy: string) => void]>([
    [
      'a flipped byte',
      { code: 1, reason: 'snapshot-block-mismatch', facts: { file: '2.part' } },
      (copy) => edit(`${copy}/parts/2.part`, (text) => `${text.slice(0, -1)}x`),
    ],
    [
      'a cut',
      { code: 1, reason: 'snapshot-cut-off', facts: { file: '2.part', offset: 1000 } },
      (copy) => truncateSync(`${copy}/parts/2.part`, 1000),
    ],
    ['a lost part', { code: 2, message: 'The snapshot lacks 1.part.' }, (copy) => rmSync(`${copy}/parts/1.part`)],
    [
      'another checksum',
      { code: 1, reason: 'snapshot-manifest-mismatch' },
      (copy) => edit(`${copy}/manifest.json`, (text) => text.replace('D56D', 'D56E')),
    ],
    [
      'another height',
      { code: 1, reason: 'snapshot-manifest-mismatch' },
      (copy) => edit(`${copy}/manifest.json`, (text) => text.replace(': 100,', ': 101,')),
    ],
  ])('with %s is refused', async (name, expected, damage) => {
    cpSync(path, join(folder, name), { recursive: true });
    damage(join(folder, name));
    expect(await outcome('snapshot', 'inspect', join(folder, name))).toMatchObject(expected);
  });
});

describe.skipIf(lacksShared('data/filecoin/proofs'))('proof', () => {
  const path = (name: string) => sharedPath(`data/filecoin/proofs/${name}`);

  test('piece', async () => {
    const cids = sharedJson('data/filecoin/proofs/podsi/aggregate/piece-cids.json');
    const piece = (...more: string[]) => outcome('proof', 'piece', path('podsi/aggregate/index.data'), ...more);
    const computed = await piece();
    expect(computed).toMatchObject({ code: 0, pieceCid: cids['index.data'], size: 508, paddedSize: 512 });
    expect((await piece('--expect', computed.pieceCidV2.toUpperCase())).code).toBe(0);
    expect(await piece('--expect', cids['deal.data'])).toMatchObject({ code: 1, reason: 'piece-mismatch' });
    expect((await outcome('proof', 'piece', folder)).code).toBe(2);
  });

  test('verify and key', async () => {
    const [winning, key, porep] = ['winning-2kib/vector.json', 'winning-2kib/winning_2kib.vk', 'porep-2kib.json'].map(
      (name) => path(`groth16/${name}`),
    ) as [string, string, string];
    const inHex = saved('key.txt', `${readFileSync(key, 'hex').toUpperCase()}\r\n`);
    expect(await outcome('proof', 'verify', winning, '--key', inHex)).toMatchObject({
      code: 0,
      key: { official: true },
    });
    expect(await outcome('proof', 'verify', porep, '--key', porep)).toMatchObject({
      code: 0,
      key: { official: false },
    });
    expect((await outcome('proof', 'verify', porep)).code).toBe(2);
    expect(await outcome('proof', 'verify', path('podsi/inclusion-proof.json'))).toMatchObject({
      code: 0,
      kind: 'podsi',
    });
    expect((await outcome('proof', 'key', key)).code).toBe(0);
    expect((await outcome('proof', 'key', saved('empty.vk', ''))).code).toBe(2);
    expect(await outcome('proof', 'key', porep)).toMatchObject({ code: 3, reason: 'key-not-official' });
  });
});
