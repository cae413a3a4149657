/** Unmodified clients with their default settings, through the proxy, against a node that takes transactions. */
import { Contract, JsonRpcProvider, Wallet } from 'ethers';
import { createWalletClient, http, publicActions, webSocket } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { afterAll, expect, test, vi } from 'vitest';
import { startProxy } from '../../src/cli/commands/proxy/server.ts';
import { LightNode } from '../../src/node/client/light-node.ts';
import { rpcSource } from '../../src/node/client/sources/rpc/source.ts';
import { EthereumApi } from '../../src/node/services/provider/ethereum-api.ts';
import { testChecker } from '../support/demo.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { BELL, BELL_ABI, CHAIN_ID, GAS_USED, PAYEE, testNode } from '../support/test-node.ts';

const chain = await testNode(2);
const upstream = await serveRpc(chain.source);
const node = new LightNode({
  trust: chain.trust,
  checker: testChecker,
  now: Date.now,
  sources: [rpcSource(upstream.url)],
});
const onGap = vi.fn();
const proxy = await startProxy(new EthereumApi(node), { host: '127.0.0.1', port: 0, onGap });
afterAll(() => Promise.all([proxy.close(), node.close(), upstream.close()]));

/** The clients poll every few seconds, and the chain goes on meanwhile. */
const until = (check: () => unknown) => vi.waitFor(() => chain.mine().then(check), { timeout: 60_000, interval: 500 });

test('viem sends twice without waiting, gets the receipts, and hears the events once', async ({ onTestFinished }) => {
  const account = privateKeyToAccount(chain.keys[0]);
  const [client, socket] = [http(proxy.url), webSocket(proxy.url.replace('http', 'ws'), { reconnect: false })].map(
    (transport) => createWalletClient({ account, transport }).extend(publicActions),
  );
  const bell = { address: BELL, abi: BELL_ABI, fromBlock: 1n } as const;
  const heard: unknown[][] = [[], []];
  const stops = [client, socket].map((one, at) =>
    one.watchContractEvent({ ...bell, onLogs: (logs) => heard[at].push(...logs.map(({ args }) => args.n)) }),
  );
  onTestFinished(() => stops.forEach((stop) => void stop()));

  const paid = await client.sendTransaction({ chain: null, to: PAYEE, value: 5n });
  const rung = await client.writeContract({
    chain: null,
    address: BELL,
    abi: BELL_ABI,
    functionName: 'ring',
    args: [7n],
  });
  expect(await client.getTransaction({ hash: rung })).toMatchObject({ nonce: 1, blockNumber: null, chainId: CHAIN_ID });
  await until(async () => expect(await client.getBalance({ address: PAYEE })).toBe(5n));
  const receipts = await Promise.all([paid, rung].map((hash) => client.waitForTransactionReceipt({ hash })));
  expect(receipts).toMatchObject([
    { status: 'success', gasUsed: GAS_USED, logs: [] },
    { status: 'success', logs: [{ address: BELL }] },
  ]);
  await until(() => expect(heard).toEqual([[7n], [7n]]));
  expect(onGap).not.toHaveBeenCalled();
}, 120_000);

test('ethers sends both kinds of transaction, waits for them, and hears the event', async ({ onTestFinished }) => {
  const provider = new JsonRpcProvider(proxy.url);
  onTestFinished(() => provider.destroy());
  const signer = new Wallet(chain.keys[1], provider);
  const bell = new Contract(BELL, BELL_ABI, signer);
  const heard: bigint[] = [];
  const installed = new Promise((resolve) =>
    provider.on('debug', ({ result }) => [result ?? []].flat().some((one) => one.result?.length === 34) && resolve(0)),
  );
  await Promise.all([bell.on('Rang', (n) => heard.push(n)), installed]);

  const rung = await bell.ring(8);
  // ethers keeps the answer to a request, the nonce too, for 250 ms.
  await vi.waitFor(async () => expect(await signer.getNonce('pending')).toBe(1), 20_000);
  const legacy = await signer.sendTransaction({ type: 0, to: PAYEE, value: 1n });
  await until(() => expect(heard).toEqual([8n]));
  expect([(await rung.wait()).logs[0].args.n, (await legacy.wait())?.status]).toEqual([8n, 1]);
  const seen = await provider.getTransaction(legacy.hash);
  expect([seen?.signature.networkV, seen?.from]).toEqual([legacy.signature.networkV, signer.address]);
}, 120_000);
