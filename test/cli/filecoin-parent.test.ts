import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { relayTo } from '../../src/cli/commands/serve/parent-relay.ts';
import { createProvider } from '../../src/index.ts';
import { lotusRpc } from '../../src/node/client/filecoin/lotus-source.ts';
import { sextant } from '../support/cli.ts';
import { demoInfo } from '../support/demo.ts';
import { serveGateway } from '../support/filecoin/gateway.ts';
import { filecoinNetwork } from '../support/filecoin/network.ts';
import { serveRpc } from '../support/rpc-server.ts';

const DEPOSIT = '0xb312abd2209de9b4a1456c7a84789be79b9cdf54e4fc0e65092e02f59cc30bbf';

const folder = mkdtempSync(join(tmpdir(), 'sextant-parent-'));
const network = await filecoinNetwork('healthy');
const [rpc, gateway] = await Promise.all([serveRpc(network.subnet), serveGateway(network.simulation)]);
afterAll(async () => {
  rmSync(folder, { recursive: true });
  await Promise.all([rpc.close(), gateway.close()]);
});

const { trust, f3, now } = network.text;
const trusted = ['--trust', trust, '--now', now, '--json'];
const live = [...trusted, '--rpc', rpc.url, '--parent-rpc', gateway.url];

test.each([
  ['subnet', []],
  ['f3', ['--parent-f3', f3]],
])('finality that rests on %s is exported, and checked with no network', async (restsOn, root) => {
  const file = join(folder, `${restsOn}.car`);
  const { code, json } = await sextant('finality', ...live, ...root, '--export', file);
  expect({ code, ...json }).toMatchObject({ code: 0, verdict: 'verified', submitted: 120, restsOn });
  const asked = gateway.requests.length;
  expect((await sextant('check', file, ...trusted, ...root)).json).toEqual(json);
  expect(gateway.requests).toHaveLength(asked);
  if (root.length)
    expect(await sextant('check', file, ...trusted)).toMatchObject({ code: 2, stdout: expect.stringContaining(f3) });
  // The file cannot put Filecoin in place of the parent that the checker trusts.
  else expect((await sextant('check', file, ...trusted, '--parent-trust', demoInfo('root').trust)).code).toBe(3);
});

test('a deposit of an hour ago is followed by its hash, live and from evidence', async () => {
  const file = join(folder, 'deposit.car');
  const { json } = await sextant('message', DEPOSIT, ...live, '--export', file);
  expect(json, json.message).toMatchObject({ verdict: 'verified', messages: [{ state: 'done' }] });
  expect((await sextant('check', file, ...trusted)).json).toEqual(json);
});

test('a CometBFT parent still needs its trust root, and an Ethereum RPC gives no evidence', async () => {
  const own = [...trusted, '--rpc', rpc.url];
  expect(await sextant('finality', ...own, '--parent-rpc', rpc.url)).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('--parent-trust'),
  });
  expect(
    await sextant('finality', ...own, '--parent-eth-rpc', gateway.url, '--export', join(folder, 'no')),
  ).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('proves nothing'),
  });
});

test('f3 root offers a root that f3 verify takes', async () => {
  const { code, json } = await sextant('f3', 'root', '--rpc', gateway.url, '--network', 'simnet', '--json');
  expect({ code, ...json }).toMatchObject({ code: 3, reason: 'f3-unchecked', instance: 1, epoch: 313 });
  expect((await sextant('f3', 'verify', '--rpc', gateway.url, '--network', json.root)).code).toBe(0);
});

test.each<[object, unknown]>([
  [{ kind: 'filecoin', rpc: gateway.url }, '0x78'],
  [{ kind: 'filecoin', rpc: gateway.url, f3 }, '0x78'],
  [{ kind: 'filecoin', rpc: rpc.url }, 'parent-not-filecoin'],
  [{ kind: 'ethereum-rpc', rpc: gateway.url }, 'parent-unverifiable'],
])("the library's finalized block under the parent %o", async (parent: any, expected) => {
  const provider = createProvider({ rpc: rpc.url, trust, parent, now: () => network.now });
  onTestFinished(() => provider.close());
  const block = provider.request({ method: 'eth_getBlockByNumber', params: ['finalized', false] });
  expect(
    await block.then(
      ({ number }: any) => number,
      ({ data }) => data.reason,
    ),
  ).toBe(expected);
});

test("serve's relay passes on only what the page asks, and keeps the node's address", async () => {
  const call = (id: number, method: string, ...params: unknown[]) => ({ jsonrpc: '2.0', id, method, params });
  const body = [
    call(0, 'eth_chainId'),
    call(1, 'Filecoin.WalletSign'),
    call(2, 'Filecoin.ChainGetTipSetAfterHeight', 999, null),
    7,
  ];
  const answers: any = await relayTo(lotusRpc(gateway.url))({ body, hostname: '', origin: '' });
  expect(answers.map(({ result, error }: any) => result ?? error.code)).toEqual(['0x1004', -32601, -32000, -32601]);
  expect(answers[2].error.message).toMatch(/^The node .*tipset height in future/);
  expect(gateway.calls().some(({ method }) => method.includes('Wallet'))).toBe(false);
});
