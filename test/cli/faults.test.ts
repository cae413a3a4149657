import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { msFromNanos } from '../../src/core/cometbft/time.ts';
import { unavailable } from '../../src/core/verdict.ts';
import { createProvider } from '../../src/index.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { realTimer } from '../../src/node/platform/clock.ts';
import { fendermintParent } from '../../src/node/prove/finality/fendermint-parent.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource } from '../support/demo.ts';
import { serveGateway } from '../support/filecoin/gateway.ts';
import { serveEthereum } from '../support/filecoin/lotus-server.ts';
import { filecoinNetwork } from '../support/filecoin/network.ts';
import { actorChain, BUSY, OUTER, SENDER } from '../support/fvm/chain.ts';
import { type Fault, gatewayTo, PASSING_FAULTS } from '../support/gateway.ts';
import { bridgeOf } from '../support/p2p/support.ts';
import { ROUGH_NOW, roughInfo, roughManifest, roughRpc } from '../support/rough.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { tampered } from '../support/sources.ts';
import { quickTimer } from '../support/timer.ts';

const TOKEN = '0xc056bebe80def745f4263e9b07db5bf25358966a';
const TRANSFER = '0x071a2291f6cee18ac4f5accca18a62258f7729049491a5604ce5e1a671e2c4a9';
const RELEASE = '0x95d27bc9b21288cd1a6cafde17d21b2c6839436e9a79eb1bf90ad2c8a3e5876c';
const DEPOSIT = '0xb312abd2209de9b4a1456c7a84789be79b9cdf54e4fc0e65092e02f59cc30bbf';
const TRUST = ['--trust', demoInfo('alpha').trust, '--now', DEMO_NOW, '--json'];
const PARENT = ['--subnet', demoInfo('alpha').subnetId, '--parent-trust', demoInfo('root').trust];

const [alpha, root] = [await serveRpc(await demoSource('alpha')), await serveRpc(await demoSource('root'))];
const folder = mkdtempSync(join(tmpdir(), 'sextant-faults-'));
afterAll(() => {
  alpha.close();
  root.close();
  rmSync(folder, { recursive: true });
});

/** A command takes no timer, so the real one is made to skip its waits. */
function skipWaits() {
  const real = { ...realTimer };
  const quick = quickTimer(real);
  Object.assign(realTimer, quick);
  onTestFinished(() => void Object.assign(realTimer, real));
  return quick;
}

describe('with 5% of requests failing at random', () => {
  const faults = Object.values(PASSING_FAULTS);
  let [seed, failed] = [Number(process.env.SEXTANT_SEED ?? 16), 0];
  const random = () => {
    seed = (seed * 48_271) % (2 ** 31 - 1);
    return seed / 2 ** 31;
  };
  // The first request fails in any case, so that a short command meets a fault too.
  const sometimes: Fault = (passing) =>
    (!passing.index || random() < 0.05) && faults[failed++ % faults.length](passing);

  beforeEach(() => void skipWaits());

  async function expectSameAnswer(args: string[], rpc: string, parent: false | [flag: string, url: string]) {
    const run = async (own: string, above: string) => {
      const { code, stdout, stderr } = await sextant(...args, '--rpc', own, ...(parent ? [parent[0], above] : []));
      const nameless = (text: string) => text.replace(/http:\/\/127[\d.:]+\d(\/rpc\/v1)?/g, 'RPC');
      // A recording holds its blocks in the order of their arrival, so it may compress to a few bytes more.
      const { bytes: _, ...json } = JSON.parse(nameless(stdout));
      return { code, json, warnings: nameless(stderr).match(/^warning.*/gm) };
    };
    const above = parent ? parent[1] : rpc;
    const clean = await run(rpc, above);
    expect(await run((await gatewayTo(rpc, sometimes)).url, (await gatewayTo(above, sometimes)).url)).toEqual(clean);
    return clean;
  }

  test.each([
    ['verify'],
    ['verify', '--to', '100', '--sequential'],
    ['node-state'],
    ['block', '57'],
    ['checkpoint', '60'],
    ['account', TOKEN, '--slot', '2'],
    ['tx', TRANSFER],
    ['call', TOKEN, '0x18160ddd'],
    ['trace', TRANSFER, '--tracer', 'callTracer'],
    ['tokens', TOKEN, '--token', TOKEN, '--height', '60', '--scan', '4'],
    ['validators', '--height', '60', '--last', '12'],
    ['info'],
    ['finality', ...PARENT],
    ['message', RELEASE, ...PARENT],
    ['record', join(folder, 'part.recording'), '--from', '9', '--to', '10'],
  ])('%s gives the answer of a clean run', async (...args) => {
    const { json } = await expectSameAnswer(
      [...args, ...TRUST],
      alpha.url,
      args.includes('--subnet') && ['--parent-rpc', root.url],
    );
    expect(json.verdict).toBe('verified');
  });

  test('history does too', async () => {
    const node = await roughRpc('gamma');
    onTestFinished(node.close);
    const trust = ['--trust', roughInfo('gamma').trust, '--now', ROUGH_NOW, '--json'];
    const args = ['history', roughManifest.accounts.eve, '--scan', '1', ...trust];
    expect((await expectSameAnswer(args, node.url, false)).json.entries).toHaveLength(1);
  });

  test('execute and simulate do too', async () => {
    const { chain, source } = await actorChain();
    const node = await serveRpc(source());
    onTestFinished(node.close);
    const trust = ['--trust', formatTrust(chain.trust()), '--now', new Date(chain.now()).toISOString(), '--json'];
    for (const args of [
      ['execute', '2', '--to', '4'],
      ['simulate', OUTER, '0x12345678', '--from', SENDER.address, '--height', `${BUSY - 1}`],
    ]) {
      expect((await expectSameAnswer([...args, ...trust], node.url, false)).json.verdict).toBe('verified');
    }
  });

  test('finality, message and f3 under Filecoin do too', async () => {
    const { simulation, subnet, text } = await filecoinNetwork('healthy');
    const [node, lotus] = [await serveRpc(subnet), await serveGateway(simulation)];
    onTestFinished(async () => void (await Promise.all([node.close(), lotus.close()])));
    const trust = ['--trust', text.trust, '--now', text.now, '--json'];
    for (const args of [
      ['finality', '--parent-f3', text.f3],
      ['message', DEPOSIT],
    ]) {
      const { json } = await expectSameAnswer([...args, ...trust], node.url, ['--parent-rpc', lotus.url]);
      expect(json.verdict).toBe('verified');
    }
    const f3 = (...args: string[]) => expectSameAnswer(['f3', ...args, '--json'], lotus.url, false);
    expect((await f3('verify', '--network', text.f3)).code).toBe(0);
    expect((await f3('root', '--network', 'simnet')).json.instance).toBe(1);
  });

  test('finality under an Ethereum RPC does too', async () => {
    const ethereum = await serveEthereum(fendermintParent(await demoNode('root')));
    onTestFinished(async () => void (await ethereum.close()));
    const { json } = await expectSameAnswer(['finality', ...TRUST], alpha.url, ['--parent-eth-rpc', ethereum.url]);
    expect(json.submitted).toBe(230);
  });
});

test('nodes at different heights behind one address give the newest state', async () => {
  const full = await demoSource('alpha');
  const [old] = await full.get('headers', { from: 100, count: 1 });
  const lacking = tampered(await demoSource('alpha', () => msFromNanos(old.time)), {
    ipld: () => Promise.reject(unavailable('ipld-block-missing', 'Not yet.')),
  });
  const behind = await serveRpc(lacking);
  onTestFinished(behind.close);
  skipWaits();
  const { url } = await gatewayTo(alpha.url, ({ index }) => index % 3 > 0 && behind.url);
  const account = (rpc: string) => sextant('account', TOKEN, '--slot', '2', '--height', '263', '--rpc', rpc, ...TRUST);
  expect((await account(url)).json).toEqual({ ...(await account(alpha.url)).json, verdict: 'verified' });
});

test('--request-budget spaces the requests of a command', async () => {
  const timer = skipWaits();
  const verify = (budget: string) => sextant('verify', '--rpc', alpha.url, '--request-budget', budget, ...TRUST);
  expect((await verify('3')).code).toBe(0);
  expect(Math.max(...timer.waits)).toBeGreaterThan(20_000);
  expect(await verify('many')).toMatchObject({ code: 2, stdout: expect.stringContaining('requests a minute') });
});

describe('a token', () => {
  const SECRET = 'hunter2-hunter2';
  const guarded = () =>
    gatewayTo(
      alpha.url,
      ({ request, response }) => request.headers.authorization !== `Bearer ${SECRET}` && response.writeHead(401).end(),
    );

  test('comes from a flag, a config file or the environment, and is in no output or evidence', async () => {
    const { url } = await guarded();
    const [config, evidence] = [join(folder, 'config.json'), join(folder, 'block.evidence')];
    const block = (...flags: string[]) => sextant('block', '57', '--rpc', url, ...TRUST, '--why', ...flags);
    expect((await block()).json.reason).toBe('source-unauthorized');

    const header = `Authorization: Bearer ${SECRET}`;
    writeFileSync(config, JSON.stringify({ header: [header] }));
    const runs = [await block('--header', header, '--export', evidence), await block('--config-file', config)];
    vi.stubEnv('SEXTANT_HEADERS', header);
    onTestFinished(() => void vi.unstubAllEnvs());
    runs.push(await block());
    expect(runs.map(({ code }) => code)).toEqual([0, 0, 0]);
    const file = readFileSync(evidence);
    const written = [
      ...runs.flatMap(({ stdout, stderr }) => [stdout, stderr]),
      file[0] === 0x1f ? gunzipSync(file) : file,
    ];
    expect(written.join()).not.toContain(SECRET);
  });

  test("is one of the library's options", async () => {
    const { url } = await guarded();
    const options = { rpc: url, trust: demoInfo('alpha').trust, now: () => Date.parse(DEMO_NOW) };
    const provider = createProvider({ ...options, headers: { Authorization: `Bearer ${SECRET}` } });
    onTestFinished(() => provider.close());
    expect(await provider.request({ method: 'eth_chainId' })).toBe('0x1005');
  });

  test('never goes to a witness that it was not given for', async () => {
    const [own, other] = [await guarded(), await gatewayTo(alpha.url)];
    const verify = (header: string) =>
      sextant('verify', '--rpc', own.url, '--rpc', other.url, '--header', header, ...TRUST);
    const loose = await verify(`Authorization: Bearer ${SECRET}`);
    expect([loose.code, loose.stdout + loose.stderr]).toEqual([2, expect.not.stringContaining(SECRET)]);
    expect(await verify(`${own.url} Authorization: Bearer ${SECRET}`)).toMatchObject({ code: 0, stderr: '' });
    expect(new Set(other.seen.map(({ request }) => request.headers.authorization))).toEqual(new Set([undefined]));
  });
});

test('a bridge of the subnet alone has no parent, and is not called a liar for it', async () => {
  const { address } = await bridgeOf(await demoSource('alpha'));
  const alone = await sextant('finality', '--peer', address, ...PARENT, ...TRUST);
  expect([alone.code, alone.json.reason]).toEqual([3, 'chain-not-served']);
  const beside = await sextant('finality', '--peer', address, '--parent-rpc', root.url, ...PARENT, ...TRUST);
  expect([beside.code, beside.stderr]).toEqual([0, expect.not.stringContaining('refuted')]);
});
