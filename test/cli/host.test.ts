import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { startHost } from '../../src/cli/commands/host/host.ts';
import { planNetworks } from '../../src/cli/commands/host/plan.ts';
import { startWatching } from '../../src/cli/commands/watch/watch.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { CLI_PATH, sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoRecording, demoSource } from '../support/demo.ts';
import { generateChain } from '../support/generator.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { serveWebhook } from '../support/webhook.ts';

const DAY = 86_400_000;
const folder = mkdtempSync(join(tmpdir(), 'sextant-host-'));
afterAll(() => rmSync(folder, { recursive: true }));
const quiet = { host: '127.0.0.1', port: 0, metricsHost: '127.0.0.1', logLevel: 'off' };

async function owned<T extends { close(): unknown }>(starting: Promise<T>) {
  const part = await starting;
  onTestFinished(async () => void (await part.close()));
  return part;
}
const textAt = async (url: string) => (await fetch(url)).text();
const jsonAt = async (url: string): Promise<any> => (await fetch(url)).json();
const soon = <T>(read: () => T) => expect.poll(read, { timeout: 50_000, interval: 50 });

test('hosts two subnets on one port, and posts a raised check once across a restart', async () => {
  const [alpha, beta, root] = await Promise.all(
    (['alpha', 'beta', 'root'] as const).map(async (name) => owned(serveRpc(await demoSource(name)))),
  );
  const hook = await owned(serveWebhook());
  const recording = await demoRecording('root');
  const now = new Date(recording.timeOf(recording.last) + 1000).toISOString();
  writeFileSync(join(folder, 'Token.abi'), 'function mint(uint256 amount)');
  const flags = {
    ...quiet,
    now,
    dataDir: join(folder, 'recorded'),
    parentRpc: [root.url],
    parentTrust: demoInfo('root').trust,
    networks: [
      {
        name: 'Älpha Net',
        rpc: alpha.url,
        trust: demoInfo('alpha').trust,
        abi: join(folder, 'Token.abi'),
        webhook: hook.url,
      },
      { name: 'Beta', rpc: [beta.url], subnet: demoInfo('beta').subnetId },
    ],
  };
  const { url, metricsUrl, close } = await owned(startHost(flags));
  await soon(() => textAt(`${url}readyz`)).toBe('ok\n');
  const config = await jsonAt(`${url}sextant.json`);
  expect(config.networks).toMatchObject([
    { id: 'älpha-net', chainId: '4101', parentChainId: '4100' },
    { id: 'beta', chainId: '4102' },
  ]);
  const link = Object.fromEntries(new URLSearchParams(config.network));
  expect(link).toEqual({
    name: 'Älpha Net',
    trust: demoInfo('alpha').trust,
    'parent-trust': flags.parentTrust,
    now,
    peer: url,
  });
  expect(config.networks[1].link).not.toMatch(/(^|&)trust=/);
  expect(await jsonAt(new URL(config.networks[0].abis, url).href)).toMatchObject([{ name: 'Token' }]);
  const verified = await sextant('verify', '--peer', link.peer, '--trust', link.trust, '--now', now, '--json');
  expect(verified.json).toMatchObject({ verdict: 'verified', height: 264 });

  const isRaised = { committed: 264, checks: { 'relayer-stopped': 'raised' } };
  await soon(async () => (await jsonAt(`${url}status.json`)).networks).toMatchObject([
    isRaised,
    { checks: { 'chain-halted': expect.any(String) } },
  ]);
  await soon(hook.lines).toEqual(['Älpha Net raised relayer-stopped']);
  expect((await fetch(`${url}metrics`)).status).toBe(404);
  const scrape = await textAt(metricsUrl);
  expect(scrape).toMatch(/^sextant_diagnosis\{kind="relayer-stopped".*network="älpha-net"\} 1$/m);
  expect(scrape).toMatch(/^sextant_verified_height\{chain="subnet".*network="beta"\}/m);
  expect(scrape.match(/^# TYPE sextant_verified_height /gm)).toHaveLength(1);
  await close();

  const again = await owned(startHost({ ...flags, networks: flags.networks.slice(0, 1), publicMetrics: true }));
  await soon(async () => (await jsonAt(`${again.url}status.json`)).networks).toMatchObject([isRaised]);
  expect(await textAt(`${again.url}metrics`)).toContain('sextant_diagnosis');
  await again.close();
  expect(hook.posts).toHaveLength(1);
});

test('renews its root through restarts and a new name, starts with its node down, and warns before trust ends', async () => {
  const chain = generateChain({ height: 3, intervalMs: DAY });
  let late = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => chain.now() + late);
  onTestFinished(() => clock.mockRestore());
  const [rpc, hook] = [await owned(serveRpc(chain.source())), await owned(serveWebhook())];
  const flags = { ...quiet, rpc: [rpc.url], trust: formatTrust(chain.trust()), dataDir: join(folder, 'generated') };
  const rootAt = async (url: string) => new URLSearchParams((await jsonAt(`${url}sextant.json`)).network).get('trust');

  for (const [tip, root, name] of [
    [3, 1],
    [13, 13],
    [23, 23, 'Named'],
    [33, 33, 'Renamed'],
  ] as const) {
    chain.tip = tip;
    const { url, close } = await owned(startHost({ ...flags, name }));
    await soon(() => textAt(`${url}readyz`)).toBe('ok\n');
    await soon(() => rootAt(url)).toBe(formatTrust(chain.trust(root)));
    await close();
  }
  await expect(startHost({ ...flags, dataDir: undefined })).rejects.toMatchObject({
    failure: { reason: 'trust-expired' },
  });

  rpc.close();
  late = 8 * DAY;
  const { url } = await owned(startHost({ ...flags, name: 'Renamed', webhook: hook.url }));
  await soon(() => textAt(`${url}readyz`)).toBe('renamed/subnet: silent (sources-silent)\n');
  expect([(await fetch(`${url}readyz`)).status, (await fetch(`${url}healthz`)).status]).toEqual([503, 200]);
  await soon(hook.lines).toEqual(['Renamed raised trust-expiring']);
  expect(await rootAt(url)).toBe(formatTrust(chain.trust(33)));
});

test('offers no root that its node has pruned, and refuses a witness of another chain', async () => {
  const chain = generateChain({ height: 50 });
  const rpc = await owned(serveRpc(chain.source()));
  const flags = {
    ...quiet,
    rpc: [rpc.url],
    trust: formatTrust(chain.trust()),
    now: new Date(chain.now()).toISOString(),
  };
  const { url } = await owned(startHost(flags));
  chain.earliest = 20;
  await soon(async () => (await jsonAt(`${url}sextant.json`)).network).toContain('trust=50%3A');
  chain.earliest = 1;
  const other = await owned(serveRpc(generateChain({ height: 5, chainId: 'other' }).source()));
  await expect(startHost({ ...flags, rpc: [rpc.url, other.url] })).rejects.toThrow('is a node of chain other');
});

test('watch moves on from a default port that is taken, and not from one that was asked for', async () => {
  const chain = generateChain({ height: 5 });
  const rpc = await owned(serveRpc(chain.source()));
  const port = Number(new URL(rpc.url).port);
  const flags = {
    ...quiet,
    port,
    rpc: [rpc.url],
    trust: formatTrust(chain.trust()),
    now: new Date(chain.now()).toISOString(),
  };
  await expect(startWatching(flags)).rejects.toThrow('it is in use');
  const warnings = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => warnings.mockRestore());
  const { url } = await owned(startWatching({ ...flags, portIsDefault: true }));
  expect(warnings).toHaveBeenCalledWith(`note: Port ${port} is taken, so the metrics are at ${url}.\n`);
  await soon(() => textAt(new URL('/readyz', url).href)).toBe('ok\n');
});

test('the proxy serves metrics and says when it is ready', async () => {
  const rpc = await owned(serveRpc(await demoSource('alpha')));
  const args = ['proxy', '--rpc', rpc.url, '--trust', demoInfo('alpha').trust, '--now', DEMO_NOW, '--port', '0'];
  const child = spawn(process.execPath, [CLI_PATH, ...args]);
  onTestFinished(() => void child.kill());
  const url = /http:\S+:\d+/.exec(String(await once(child.stdout, 'data')))![0];
  expect(await textAt(`${url}/metrics`)).toContain('sextant_verified_height{chain="subnet"} 264');
  await soon(() => textAt(`${url}/readyz`)).toBe('ok\n');
  rpc.close();
  await soon(() => textAt(`${url}/readyz`)).toBe('subnet: silent (sources-silent)\n');
});

const one = { name: 'A', rpc: 'http://127.0.0.1:1' };

test.each([
  [{}, 'give --rpc URL'],
  [{ networks: {} }, 'must be a list of 1 to 16'],
  [{ networks: ['a'] }, 'network 1 must be a JSON object'],
  [{ networks: [one, { rpc: one.rpc }] }, 'network 2 needs a "name"'],
  [{ networks: [{ ...one, port: 1 }] }, '"port", which is no flag of a network'],
  [{ networks: [{ ...one, trust: ['a', 'b'] }] }, '"trust": takes one value'],
  [{ networks: [one, { ...one, name: ' a!' }] }, 'need names that differ more'],
  [{ networks: [one], trust: '1:AA' }, 'give "trust" in each of them'],
])('refuses %j', (flags, message) => expect(() => planNetworks(flags)).toThrow(message));

test("a network with a parent of its own takes no part of the file's", () => {
  const networks = [one, { ...one, name: 'B', Parent_RPC: 'own' }];
  const [shared, own] = planNetworks({ parentRpc: ['shared'], parentTrust: 'root', networks });
  expect([shared.parentRpc, shared.parentTrust, own.parentRpc, own.parentTrust]).toEqual([
    ['shared'],
    'root',
    ['own'],
    undefined,
  ]);
});

test('a config file of another version is refused, and other commands pass over its networks', async () => {
  const run = (config: object) => {
    writeFileSync(join(folder, 'host.json'), JSON.stringify(config));
    return sextant('verify', '--config-file', join(folder, 'host.json'));
  };
  expect((await run({ version: 2 })).stderr).toContain('this Sextant reads version 1');
  expect((await run({ version: 1, networks: [one] })).stderr).toContain('A trust root is needed');
});
