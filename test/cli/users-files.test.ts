/** Files as other programs write them, and as people mix them up. */

import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { applyConfig } from '../../src/cli/config.ts';
import { openNetwork } from '../../src/cli/network.ts';
import { buildProgram } from '../../src/cli/program.ts';
import { formatF3Trust } from '../../src/core/filecoin/f3/presets.ts';
import { cidOf, RAW } from '../../src/core/ipld.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { sextant } from '../support/cli.ts';
import { carHeader, carSection, snapshotV2 } from '../support/filecoin/cars.ts';
import { certify, committee, delta, tipsetAt } from '../support/filecoin/committee.ts';
import { certificateJson, tableJson } from '../support/filecoin/lotus-server.ts';
import { generateChain } from '../support/generator.ts';
import { serveRpc } from '../support/rpc-server.ts';

const folder = mkdtempSync(join(tmpdir(), 'sextant-files-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function saved(content: string | Uint8Array | object) {
  const path = join(folder, `file-${files++}`);
  writeFileSync(path, typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

async function outcome(...args: string[]) {
  const { code, json } = await sextant(...args, '--json');
  return { code, ...json };
}

const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');
const { trust, state: start } = committee();
const at = (epoch: number) => tipsetAt(epoch, cidOf(Uint8Array.of(epoch)).bytes);
const steps = [certify(start, [at(0), at(1)])];
for (const epoch of [2, 3, 4, 5]) {
  steps.push(certify(steps.at(-1).state, [at(epoch)], epoch === 2 ? { deltas: [delta(1, 50)] } : {}));
}
const certificates = steps.map(({ certificate }) => certificateJson(certificate));
const table = tableJson(start.table);
const wrapped = (Instance: number, Entries: object) => ({
  Instance,
  FromEC: false,
  ByTipset: false,
  PowerTable: { CID: trust.powerTable, Entries, Total: '1000', ScaledTotal: 65533 },
});
const verify = (tableFile, certificateFile, network = 'simnet') =>
  outcome('f3', 'verify', '--network', network, '--power-table', saved(tableFile), saved(certificateFile));

describe("F3's files", () => {
  const listing = certificates.toReversed().map((one) => `${JSON.stringify(one, null, 2)}\n\n`);
  const answer = (result: object) => ({ jsonrpc: '2.0', id: 1, result });
  const exchange = {
    PendingInstance: 5,
    PowerTable: table,
    PowerTableCID: { '/': trust.powerTable },
    Certificates: certificates,
  };
  const otherSigners = certificateJson(certify(start, [at(0), at(1)], { signers: [0, 4] }).certificate);

  test.each([
    ['`f3 powertable get` and `f3 certs list`, the newest first', wrapped(0, table), listing.join('')],
    ['RPC answers, one a line', answer(table), certificates.map((one) => JSON.stringify(answer(one))).join('\r\n')],
    ['pasted from a chat', `// Instance 0\n${JSON.stringify(table)}`, `\`\`\`json\n${listing.join('')}\`\`\`\n`],
    ['a batch of RPC answers', table, certificates.map(answer)],
    ["go-f3's `certs list`", exchange, exchange],
    ['two listings that overlap, from two nodes', table, JSON.stringify(certificates) + JSON.stringify(otherSigners)],
  ])('read as the bare form: %s', async (_, tableFile, certificateFile) => {
    const bare = await verify(table, certificates);
    expect(bare).toMatchObject({ code: 0, instance: 4, epoch: 5 });
    expect(await verify(tableFile, certificateFile)).toEqual(bare);
  });

  test('with a gap verify up to it, and name what is missing', async () => {
    const gapped = await verify(table, [certificates[0], certificates[1], certificates[4]]);
    expect(gapped).toMatchObject({
      code: 3,
      reason: 'f3-instance-gap',
      message:
        'Verified: F3 certificates 0 to 1, up to final epoch 2. But the file lacks 2 to 3, so nothing from 4 on can be checked.',
      facts: { instance: 1, epoch: 2, missingFrom: 2, missingTo: 3 },
    });
    const later = tableJson(steps[1].state.table);
    expect(await verify(later, certificates, gapped.facts.nextTrust)).toMatchObject({ code: 0, instance: 4 });
    expect(await verify(later, certificates[4], gapped.facts.nextTrust)).toMatchObject({
      code: 3,
      facts: { missingFrom: 2, missingTo: 3 },
    });
  });

  test('are still refuted when forged, before a gap or as a second copy', async () => {
    const forged = { ...certificates[1], Signature: certificates[0].Signature };
    for (const list of [
      [certificates[0], forged, certificates[4]],
      [...certificates, forged],
    ]) {
      expect(await verify(table, list)).toMatchObject({ code: 1, reason: 'f3-signature-invalid' });
    }
    const rival = certificateJson(certify(start, [at(0), at(9)]).certificate);
    expect(await verify(table, [certificates[0], rival])).toMatchObject({ code: 1, reason: 'f3-base-mismatch' });
  });

  test("with the latest table, which the command gives by default, ask for the first certificate's", async () => {
    expect(await verify(wrapped(5, tableJson(steps[4].state.table)), certificates)).toMatchObject({
      code: 3,
      reason: 'f3-table-of-another-instance',
      message: expect.stringContaining('give the table of instance 0'),
    });
  });

  test.each([
    [table, PNG, /is a PNG image\. Wanted here: F3 certificates/],
    [PNG, certificates, /is a PNG image\. Wanted here: an F3 power table/],
    [certificates, wrapped(0, table), /holds a power table: the two files may be swapped/],
    [certificates, certificates, /holds certificates: the two files may be swapped/],
    [table, 'Instance:     4\nPower Table:\n', /is a summary for people.*--output json/],
    [{ Instance: 0, PowerTable: { CID: trust.powerTable }, Proportion: 1 }, certificates, /lists no entries/],
    [
      table,
      { jsonrpc: '2.0', error: { code: 1, message: 'f3 is not running' } },
      /a node's error, "f3 is not running"/,
    ],
    [table, { NetworkName: 'filecoin' }, /holds something else/],
    [table, `${JSON.stringify(certificates[0])}\n{"a": ]`, /not valid JSON: .* line 2/],
  ])('of another kind say what is wanted (%#)', async (tableFile, certificateFile, says) => {
    expect(await verify(tableFile, certificateFile)).toMatchObject({ code: 2, message: expect.stringMatching(says) });
  });
});

describe("a proof's files", () => {
  const statement = { kind: 'groth16', inputs: [1], proof: '00' };
  const key = Uint8Array.from({ length: 900 }, (_, index) => index * 7);
  test.each([
    [PNG, key, /is a PNG image\. Wanted here: a statement/],
    [statement, PNG, /is a PNG image\. Wanted here: a verifying key/],
    [key, statement, /is a binary file\. Wanted here: a statement/],
    [statement, statement, /without a verifyingKey: the two files may be swapped/],
    [snapshotV2().car, key, /is a CAR file\. Wanted here: a statement/],
    [Buffer.from('{"kind": "caf\xe9"}', 'latin1'), key, /save it as UTF-8/],
  ])('of another kind say what is wanted (%#)', async (first, second, says) => {
    expect(await outcome('proof', 'verify', saved(first), '--key', saved(second))).toMatchObject({
      code: 2,
      message: expect.stringMatching(says),
    });
  });
});

describe('a config file', () => {
  // Nothing may be asked of these.
  const subnet = { trust: `2:${'AB'.repeat(32)}`, rpc: ['http://127.0.0.1:1'], 'data-dir': join(folder, 'unused') };
  const configured = (config: object, ...args: string[]) => outcome(...args, '--config-file', saved(config));
  const snapshot = snapshotV2();

  test('that names a subnet is left aside for a CAR, or for certificates in a file', async () => {
    const block = Uint8Array.of(1);
    const car = saved(Buffer.concat([carHeader([cidOf(block, RAW)]), carSection(block)]));
    const config = { ...subnet, network: 'simnet', 'power-table': saved(table) };
    expect(await configured(config, 'snapshot', 'verify', car, '--root', `${cidOf(block, RAW)}`)).toMatchObject({
      code: 0,
    });
    expect(await configured(config, 'snapshot', 'verify', car)).toMatchObject({ code: 0, blocks: 1 });
    expect(await configured(config, 'f3', 'verify', saved(certificates))).toMatchObject({ code: 0, instance: 4 });
  });

  test('gives a snapshot the anchor that fits it', async () => {
    const config = { ...subnet, network: formatF3Trust(snapshot.trust), 'power-table': saved(table) };
    const car = saved(snapshot.car);
    expect(await configured(config, 'snapshot', 'verify', car)).toMatchObject({ contents: { verdict: 'verified' } });
    expect(await configured(config, 'f3', 'verify', car)).toMatchObject({ code: 0 });
  });

  test('yields its parent to one of another kind that is typed', async () => {
    const program = buildProgram();
    const finality = program.commands.find((command) => command.name() === 'finality');
    finality.setOptionValueWithSource('parentF3', 'mainnet', 'cli');
    await applyConfig(saved({ trust: subnet.trust, 'parent-trust': subnet.trust }), program, finality);
    expect(finality.opts()).toEqual({ parentF3: 'mainnet', trust: subnet.trust });
  });

  test('excuses no mistake on the command line', async () => {
    expect(await configured({}, 'snapshot', 'verify', saved(snapshot.car), '--trust', subnet.trust)).toMatchObject({
      code: 2,
    });
    const f3 = ['f3', 'verify', saved(certificates), '--power-table', saved(table)];
    expect(await configured({ network: 'simnet' }, ...f3, '--rpc', subnet.rpc[0])).toMatchObject({ code: 2 });
    expect(await configured({}, ...f3)).toMatchObject({ code: 2, message: expect.stringContaining('--network') });
  });
});

describe('with a running chain', () => {
  const chain = generateChain({ height: 40 });
  const now = ['--now', new Date(chain.now()).toISOString()];
  const trusting = (height: number) => ['--trust', formatTrust(chain.trust(height)), ...now];
  async function served() {
    const server = await serveRpc(chain.source());
    onTestFinished(server.close);
    return ['--rpc', server.url];
  }

  test('evidence under another valid root names the root that it needs', async () => {
    const file = join(folder, 'evidence.car');
    await sextant('verify', '--to', '20', '--export', file, ...(await served()), ...trusting(2));
    expect(await outcome('check', file, ...trusting(40))).toMatchObject({
      code: 3,
      message: expect.stringContaining(formatTrust(chain.trust(2))),
    });
  });

  test("a config file's token goes to its own RPC, and not to one that is typed in its place", async () => {
    const tokens: unknown[] = [];
    const server = createServer((request, response) => {
      tokens.push(request.headers.authorization);
      response.writeHead(401).end();
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const own = `http://127.0.0.1:${server.address().port}`;
    const sent = async (rpc: string, ...typed: string[]) => {
      await sextant(
        'verify',
        '--config-file',
        saved({ rpc, header: 'Authorization: secret' }),
        ...trusting(2),
        ...typed,
      );
      return [...new Set(tokens.splice(0))];
    };
    expect(await sent(own)).toEqual(['secret']);
    expect(await sent((await served())[1], '--rpc', own)).toEqual([undefined]);
  });

  test('a trusting period of 1M warns that it is a minute', async () => {
    const { stderr } = await sextant('verify', '--trusting-period', '1M', ...(await served()), ...trusting(40));
    expect(stderr).toContain('--trusting-period 1M means 1 minute, not 1 month');
  });

  test('a storage budget of 1GB is a gigabyte', async () => {
    const network = await openNetwork({ dataDir: join(folder, 'data'), storageBudget: '1GB' });
    expect(network.database?.usage().budgetBytes).toBe(2 ** 30);
    await network.close();
  });
});
