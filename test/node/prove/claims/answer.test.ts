/** What every reading says of its tip's age and of its chain's app version: in the commands, `check` and the library. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { startProxy } from '../../../../src/cli/commands/proxy/server.ts';
import { msFromNanos } from '../../../../src/core/cometbft/time.ts';
import { createProvider } from '../../../../src/index.ts';
import { formatTrust } from '../../../../src/node/client/trust.ts';
import { EthereumApi } from '../../../../src/node/services/provider/ethereum-api.ts';
import { sextant } from '../../../support/cli.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource } from '../../../support/demo.ts';
import { generateChain } from '../../../support/generator.ts';
import { ADA, TOKEN, TX } from '../../../support/replay/sample.ts';
import { serveRpc } from '../../../support/rpc-server.ts';

const [alpha, honest] = [await demoNode('alpha'), await demoSource('alpha')];
const [subnet, parent] = [await serveRpc(honest), await serveRpc(await demoSource('root'))];
const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
const closers: (() => unknown)[] = [subnet.close, parent.close];
afterAll(async () => {
  await Promise.all(closers.map((close) => close()));
  rmSync(folder, { recursive: true });
});

function providerWith(options: Parameters<typeof createProvider>[0]) {
  const provider = createProvider(options);
  const heard = { warning: [] as any[], unverified: [] as any[] };
  for (const name of ['warning', 'unverified'] as const) provider.on(name, (event) => heard[name].push(event));
  closers.push(provider.close);
  return { ...provider, heard, ask: (method: string, ...params: unknown[]) => provider.request({ method, params }) };
}

describe('on a node 13 days behind', async () => {
  const tipAge = 13 * 86_400;
  const late = msFromNanos((await alpha.tip()).value.header.time) + 1000 * tipAge;
  const trust = ['--trust', demoInfo('alpha').trust, '--now', new Date(late).toISOString()];
  const pair = ['--parent-rpc', parent.url, '--parent-trust', demoInfo('root').trust];
  const run = (...args: string[]) => sextant(...args, '--rpc', subnet.url, ...trust, '--json');
  const library = { rpc: subnet.url, trust: demoInfo('alpha').trust, now: () => late };

  test.each([
    ['verify'],
    ['account', ADA],
    ['call', TOKEN, '0x18160ddd'],
    ['node-state'],
    ['finality', ...pair],
    ['message', TX.release, ...pair],
  ])('%s gives the age with a warning, and is refused under a limit', { timeout: 60_000 }, async (...command) => {
    const warned = await run(...command);
    expect(warned.json).toMatchObject({
      tipAge,
      warnings: expect.arrayContaining([expect.objectContaining({ reason: 'tip-too-old' })]),
    });
    expect(warned.json.reason).not.toBe('tip-too-old');
    expect(warned.stderr).toMatch(/warning: The newest block of chain 4101 .* is 13 days old/);
    expect('parentTipAge' in warned.json).toBe(command.includes('--parent-rpc'));

    const refused = await run(...command, '--max-age', '1h');
    expect(refused).toMatchObject({ code: 3, json: { verdict: 'unverified', reason: 'tip-too-old', tipAge } });
  });

  test('a tip within the limit, or a fresh one, gets no warning', async () => {
    const allowed = await run('account', ADA, '--max-age', '14d');
    expect(allowed).toMatchObject({ code: 0, stderr: '', json: { tipAge } });
    const fresh = await sextant('account', ADA, '--rpc', subnet.url, ...trust.slice(0, 3), DEMO_NOW, '--json');
    expect([fresh.stderr, fresh.json.warnings, typeof fresh.json.tipAge]).toEqual(['', undefined, 'number']);
  });

  test.each([
    ['account', ADA, '--height', '50'],
    ['block', '49'],
    ['tx', TX.tokenTransfer],
  ])('%s of a past block has no age', async (...command) => {
    const { code, json } = await run(...command, '--max-age', '1h');
    expect([code, json.tipAge, json.warnings]).toEqual([0, undefined, undefined]);
  });

  test('evidence of the tip grows old too', async () => {
    const file = join(folder, 'tip.car');
    const exported = await run('account', ADA, '--export', file);
    expect((await sextant('check', file, ...trust, '--json')).json).toEqual(exported.json);
    expect((await sextant('check', file, ...trust, '--json', '--max-age', '1h')).json.reason).toBe('tip-too-old');
  });

  test("node-state keeps its sources' word apart", async () => {
    const unverified = { fields: ['state', 'notes'], reason: 'status-from-sources' };
    expect((await run('node-state')).json).toMatchObject({ verdict: 'verified', state: 'halted', unverified });
  });

  test('the provider warns, on the console if nobody listens', async () => {
    const provider = providerWith(library);
    await provider.ask('eth_getBalance', ADA, '0x32');
    await provider.ask('eth_getBalance', ADA, 'latest');
    expect(provider.heard.warning).toMatchObject([{ method: 'eth_getBalance', reason: 'tip-too-old', tipAge }]);
    await provider.ask('eth_getBalance', ADA, 'finalized');
    expect(provider.heard.warning.at(-1).reason).toBe('finalized-without-parent');

    const [deaf, logged] = [createProvider(library), vi.spyOn(console, 'warn').mockImplementation(() => {})];
    closers.push(deaf.close);
    for (let i = 0; i < 2; i++) await deaf.request({ method: 'eth_blockNumber' });
    expect(logged.mock.calls).toEqual([[expect.stringContaining('13 days old')]]);
    logged.mockRestore();
  });

  test('under maxAge the provider refuses all that speaks of the tip, and nothing else', async () => {
    const provider = providerWith({ ...library, maxAge: '1h' });
    for (const [method, ...params] of [
      ['eth_blockNumber'],
      ['eth_gasPrice'],
      ['eth_getBalance', ADA],
      ['eth_call', { to: TOKEN, data: '0x18160ddd' }, 'pending'],
      ['eth_getLogs', { address: TOKEN }],
      ['eth_getBlockByNumber', '0xffff', false],
      ['eth_getTransactionReceipt', `0x${'ab'.repeat(32)}`],
    ] as [string, ...unknown[]][]) {
      const data = { verdict: 'unverified', reason: 'tip-too-old', tipAge };
      await expect(provider.ask(method, ...params), method).rejects.toMatchObject({ code: -32000, data });
    }
    expect(await provider.ask('eth_getTransactionByHash', TX.tokenTransfer)).toMatchObject({ blockNumber: '0x31' });
    const lenient = providerWith({ ...library, maxAge: '1h', allowUnverified: true });
    expect(await lenient.ask('eth_blockNumber')).toBe('0x107');
    expect(lenient.heard.unverified).toMatchObject([{ reason: 'tip-too-old' }]);
  });

  test('the proxy says so in its headers', async () => {
    const proxy = await startProxy(new EthereumApi(await demoNode('alpha', { sources: [honest], now: () => late })), {
      host: '127.0.0.1',
      port: 0,
    });
    closers.push(proxy.close);
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'eth_blockNumber' });
    const { headers } = await fetch(proxy.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    expect([headers.get('sextant-tip-age'), headers.get('sextant-warning')]).toEqual([String(tipAge), 'tip-too-old']);
  });
});

describe('a chain that takes app version 7 in block 5', async () => {
  // Every header commits to one of alpha's states.
  const { appHash } = (await alpha.header(50)).value.header;
  const chain = generateChain({
    height: 9,
    chainId: '4101',
    override: (height) => ({ appHash, appVersion: height > 5 ? 7n : 0n }),
  });
  const own = chain.source();
  const get: any = (kind, params, signal) =>
    kind === 'stateRoot'
      ? honest.get(kind, { height: 49 })
      : (kind === 'ipld' ? honest : own).get(kind, params, signal);
  const server = await serveRpc({ ...own, get });
  closers.push(server.close);
  const trust = ['--trust', formatTrust(chain.trust(2)), '--now', new Date(chain.now()).toISOString(), '--json'];
  const run = (...args: string[]) => sextant(...args, '--rpc', server.url, ...trust);
  const upgrades = [{ height: 5, new_app_version: 7, cometbft_version: '0.37.15', required: true }];
  const warnings = [{ reason: 'app-version-unknown', message: expect.stringContaining('app version 7') }];

  test('has its state read with a warning, from then on and until the version is declared known', async () => {
    expect(await run('account', ADA)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('version 7'),
      json: { warnings },
    });
    expect((await run('call', TOKEN, '0x18160ddd')).json.warnings).toEqual(warnings);
    for (const args of [['account', ADA, '--height', '4'], ['account', ADA, '--known-app-version', '7'], ['verify']]) {
      expect((await run(...args)).json).not.toHaveProperty('warnings');
    }
  });

  test('is frozen in `check` where the upgrade is required', async () => {
    const [file, schedule] = [join(folder, 'upgraded.car'), join(folder, 'upgrade_info.json')];
    writeFileSync(schedule, JSON.stringify(upgrades));
    await run('account', ADA, '--export', file);
    const check = async (...flags: string[]) => (await sextant('check', file, ...trust, ...flags)).json;
    expect(await check()).toMatchObject({ verdict: 'verified', warnings });
    expect(await check('--upgrades', schedule)).toMatchObject({ verdict: 'unverified', reason: 'app-version-unknown' });
    expect((await check('--upgrades', schedule, '--known-app-version', '7')).verdict).toBe('verified');
  });

  test('and likewise in the library', async () => {
    const options = { rpc: server.url, trust: trust[1], now: chain.now };
    const unplanned = providerWith(options);
    const balance = await unplanned.ask('eth_getBalance', ADA);
    expect(unplanned.heard.warning).toMatchObject(warnings);
    await expect(providerWith({ ...options, upgrades }).ask('eth_getBalance', ADA)).rejects.toMatchObject({
      data: { verdict: 'unverified', reason: 'app-version-unknown' },
    });
    const declared = providerWith({ ...options, upgrades: JSON.stringify(upgrades), knownAppVersions: [7] });
    expect([await declared.ask('eth_getBalance', ADA), declared.heard.warning]).toEqual([balance, []]);
    await expect(providerWith({ ...options, upgrades: [{ height: 5 }] }).ask('eth_chainId')).rejects.toThrow(
      'required',
    );
  });
});
