import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openNetwork } from '../../src/cli/network.ts';
import { buildProgram } from '../../src/cli/program.ts';
import { upperHex } from '../../src/core/bytes.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { openRecording } from '../../src/node/services/archive/recording.ts';
import { sextant, spawnSextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoRecording, demoSource } from '../support/demo.ts';
import { type GeneratedChain, generateChain } from '../support/generator.ts';
import { serveRpc } from '../support/rpc-server.ts';

const folder = mkdtempSync(join(tmpdir(), 'sextant-cli-'));
const path = (name: string) => join(folder, name);
const alpha = await serveRpc(await demoSource('alpha'));
const { trust } = demoInfo('alpha');
const offline = ['--trust', trust, '--now', DEMO_NOW];
const flags = ['--rpc', alpha.url, ...offline];

afterAll(() => {
  alpha.close();
  rmSync(folder, { recursive: true });
});

async function urlOf(chain: GeneratedChain) {
  const server = await serveRpc(chain.source());
  onTestFinished(server.close);
  return server;
}

const trusting = (chain: GeneratedChain, late = 0) => [
  '--trust',
  formatTrust(chain.trust()),
  '--now',
  new Date(chain.now() + late).toISOString(),
];

test('the real process prints one object, and exits by its verdict', async () => {
  expect(await spawnSextant('--json', 'verify', ...flags)).toMatchObject({
    code: 0,
    stderr: '',
    json: { verdict: 'verified', height: 264 },
  });
  expect(await spawnSextant('block', '999', '--json', ...flags)).toMatchObject({
    code: 3,
    json: { verdict: 'unavailable', reason: 'height-not-reached' },
  });
});

describe('a mistake gets one sentence', async () => {
  const closed = await serveRpc(await demoSource('alpha'));
  closed.close();
  const firstBlock = `1:${upperHex((await demoRecording('alpha')).header(2).lastBlockId.hash)}`;

  test.each([
    ['a wrong trust hash', ['verify', ...flags, '--trust', `2:${'AB'.repeat(32)}`], 1, 'not the trusted hash'],
    ['block 1 as the root', ['verify', ...flags, '--trust', firstBlock], 3, 'dated 1970'],
    ['an expired root', ['verify', '--to', '1', ...flags, '--trusting-period', '5m'], 3, 'get a newer trust root'],
    ['a clock in the past', ['verify', ...flags, '--now', '2026-12-21T16:05:00Z'], 3, 'check the clock'],
    ['an unreachable source', ['verify', '--rpc', closed.url, ...offline], 3, 'nothing listens'],
    ['no checkpoint', ['checkpoint', '57', ...flags], 3, 'checkpoint'],
    ['no trust root', ['verify', '--rpc', alpha.url], 2, '--trust HEIGHT:HASH'],
    ['no source', ['verify', ...offline], 2, '--rpc URL'],
    ['a bad height', ['block', 'ten', ...flags], 2, 'whole number'],
    ['a mistyped flag', ['verify', '--trsut', trust], 2, 'Did you mean --trust?'],
    ['a mistyped command', ['verfy'], 2, 'Did you mean verify?'],
    ['a missing file', ['check', path('none.car'), ...offline], 2, 'no such file'],
    ['a folder that is not there', ['verify', ...flags, '--export', path('no/where.car')], 2, 'cannot be written'],
  ])('%s', async (_, args, code, words) => {
    const outcome = await sextant(...args);
    expect(outcome).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(words) });
    expect(outcome.stderr.trimEnd()).not.toContain('\n');
  });
});

test('text from a chain cannot steer the terminal', async () => {
  const chain = generateChain({ height: 3, chainId: '\x1b[2J\nverified: \u202e' });
  const args = ['verify', '--rpc', (await urlOf(chain)).url, ...trusting(chain)];
  expect((await sextant(...args)).stdout.split('\n')[0]).toBe(
    'verified: Block 3 of chain \\u001b[2J\\u000averified: \\u202e',
  );
  expect((await sextant(...args, '--json')).json.chainId).toBe(chain.chainId);
});

test('every command has examples in its help', async () => {
  const names = (command: Command, above: string[]): string[][] =>
    command.commands.flatMap((sub) => [[...above, sub.name()], ...names(sub, [...above, sub.name()])]);
  for (const name of names(buildProgram(), [])) {
    expect(await sextant(...name, '--help'), name.join(' ')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Examples:\n  sextant ${name[0]}`),
    });
  }
});

test('a config file fills in flags, and the command line wins', async () => {
  const config = { rpc: [alpha.url], trust, now: DEMO_NOW, json: true, to: 30, 'parent-rpc': 'unused' };
  writeFileSync(path('config.json'), Buffer.from(`\uFEFF${JSON.stringify(config)}`, 'utf16le'));
  expect((await sextant('verify', '--config-file', path('config.json'))).json.height).toBe(30);
  expect((await sextant('verify', '--config-file', path('config.json'), '--to', '40')).json.height).toBe(40);
  writeFileSync(path('typo.json'), '{"trsut": "x"}');
  expect(await sextant('verify', '--config-file', path('typo.json'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"trsut"'),
  });
});

test.each([['verify'], ['verify', '--sequential', '--to', '90'], ['block', '57'], ['checkpoint', '60']])(
  'check prints what %s printed',
  async (...args) => {
    const { json } = await sextant(...args, ...flags, '--export', path('e.car'), '--json');
    expect(json.verdict).toBe('verified');
    expect((await sextant('check', path('e.car'), ...offline, '--json')).json).toEqual(json);
    expect(await sextant('check', path('e.car'))).toMatchObject({ code: 2, stderr: expect.stringContaining(trust) });
  },
);

describe('evidence of every other kind checks offline too', async () => {
  const root = await serveRpc(await demoSource('root'));
  afterAll(root.close);
  const TOKEN = '0xc056bebe80def745f4263e9b07db5bf25358966a';
  const TRANSFER = '0x071a2291f6cee18ac4f5accca18a62258f7729049491a5604ce5e1a671e2c4a9';
  const RELEASE = '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c';
  const parentTrust = ['--parent-trust', demoInfo('root').trust, '--now', DEMO_NOW];
  const pair = ['--subnet', demoInfo('alpha').subnetId, '--parent-rpc', root.url];

  test.each([
    [['account', TOKEN], offline],
    [['tx', TRANSFER], offline],
    [['call', TOKEN, '0x18160ddd'], offline],
    [['trace', TRANSFER, '--tracer', 'callTracer'], offline],
    [
      ['message', RELEASE, ...pair],
      [...offline, ...parentTrust],
    ],
    [
      ['finality', ...pair],
      [...offline, ...parentTrust],
    ],
    [['finality', ...pair], parentTrust],
  ])('%j', async (args, roots) => {
    const { json } = await sextant(...args, '--rpc', alpha.url, ...roots, '--export', path('e.car'), '--json');
    expect(json.verdict).toBe('verified');
    expect((await sextant('check', path('e.car'), ...roots, '--json')).json).toEqual(json);
  });
});

test('a data folder resumes without a trust root or a source, and only under its own root', async () => {
  const stored = ['--data-dir', path('data'), '--now', DEMO_NOW, '--json'];
  const { json } = await sextant('verify', '--to', '100', ...flags, ...stored);
  expect((await sextant('verify', '--to', '100', ...stored)).json).toEqual(json);
  expect(
    (await sextant('verify', '--to', '100', '--rpc', alpha.url, '--trust', demoInfo('beta').trust, ...stored)).json
      .reason,
  ).toBe('trust-hash-mismatch');
  expect((await sextant('verify', '--rpc', alpha.url, ...stored)).json.height).toBe(264);
});

test('what was stored under a pinned clock is not verified by the real one', async () => {
  const args = ['verify', '--to', '100', '--rpc', alpha.url, '--trust', trust, '--data-dir', path('pinned'), '--json'];
  expect((await sextant(...args, '--now', DEMO_NOW)).code).toBe(0);
  const { json, stderr } = await sextant(...args, '--trusting-period', '1s');
  expect(json.reason).toBe('trust-expired');
  expect(stderr).toContain('were verified with --now');
});

test('a fork is refuted, and its evidence is saved and sent', async () => {
  const honest = generateChain({ height: 30 });
  const [a, b] = [await urlOf(honest), await urlOf(honest.fork(20, 'equivocation'))];
  const outcome = await sextant(
    'verify',
    '--rpc',
    a.url,
    '--rpc',
    b.url,
    ...trusting(honest),
    '--attack-evidence',
    path('attack.json'),
    '--broadcast-evidence',
    '--json',
  );
  expect(outcome).toMatchObject({
    code: 1,
    json: { verdict: 'refuted', reason: 'fork-detected' },
    stderr: expect.stringContaining('signed both'),
  });
  expect(JSON.parse(readFileSync(path('attack.json'), 'utf8'))).toEqual([b.evidence[0], a.evidence[0]]);
});

test('record saves a range with its state', async () => {
  const { json } = await sextant('record', path('part.recording'), '--from', '9', '--to', '11', ...flags, '--json');
  expect(json).toMatchObject({ verdict: 'verified', from: 9, to: 11, missingStates: 0 });
  const [saved, whole] = [await openRecording(readFileSync(path('part.recording'))), await demoRecording('alpha')];
  expect(saved).toMatchObject({ chainId: '4101', first: 9, last: 11 });
  const cid = whole.transcript.find('stateRoot', { height: 10 })!;
  expect(saved.transcript.find('ipld', { cid })).toEqual(whole.transcript.find('ipld', { cid }));
});

test('upgrades are added, listed, compared with the chain and reloaded', async () => {
  const file = ['--upgrades', path('upgrade_info.json')];
  const add = (height: string, version: string) =>
    sextant(
      'upgrade',
      'add',
      ...file,
      '--height',
      height,
      '--new-app-version',
      version,
      '--cometbft-version',
      '0.37.15',
      '--required',
    );
  writeFileSync(
    file[1],
    '[{"height": 10, "new_app_version": 1, "cometbft_version": "0.37.1", "required": false, "note": "kept"}]',
  );
  expect((await add('31', '2')).code).toBe(0);
  expect(await add('40', '2')).toMatchObject({ code: 2, stderr: expect.stringContaining('must rise') });
  expect(JSON.parse(readFileSync(file[1], 'utf8'))).toMatchObject([
    { note: 'kept' },
    { height: 31, new_app_version: 2, required: true },
  ]);
  expect((await sextant('upgrade', 'list', ...file)).stdout).toContain('height 31: app version 2');

  const chain = generateChain({ height: 30, override: (height) => ({ appVersion: height > 10 ? 1n : 0n }) });
  const { url } = await urlOf(chain);
  expect(
    (await sextant('node-state', ...file, '--rpc', url, ...trusting(chain, 600_000), '--json')).json,
  ).toMatchObject({
    state: 'frozen',
    appVersion: '1',
    upgrades: [{ stage: 'on-time' }, { stage: 'upcoming', blocksLeft: 1, secondsLeft: 1 }],
  });

  const network = await openNetwork({ upgrades: file[1], rpc: [url] });
  onTestFinished(network.close);
  const node = await network.fleet.start('subnet', chain.trust());
  await node.header(1).catch(() => {});
  await add('50', '3');
  await vi.waitFor(() => expect(node.upgrades.upgrades).toHaveLength(3), 10_000);
});
