/** Unmodified clients with their default settings, through the proxy, against a node that takes transactions. */
import { Contract, JsonRpcProvider, Wallet } from 'ethers';
import { createWalletClient, defineChain, http, publicActions, webSocket, zeroAddress } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { afterAll, expect, test, vi } from 'vitest';
import { createConfig } from 'wagmi';
import { readContract, waitForTransactionReceipt, watchContractEvent, writeContract } from 'wagmi/actions';
import { proxiedNode } from '../support/proxied-node.ts';
import { BELL, BELL_ABI, CHAIN_ID, DULL_BELL, GAS_USED, PAYEE } from '../support/test-node.ts';

const { chain, url, gaps, close } = await proxiedNode(4);
afterAll(close);

/** The clients poll every few seconds, and the chain goes on meanwhile. */
const until = (check: () => unknown) => vi.waitFor(() => chain.mine().then(check), { timeout: 60_000, interval: 500 });

test('viem sends twice without waiting, gets the receipts, and hears the events once', async ({ onTestFinished }) => {
  const account = privateKeyToAccount(chain.keys[0]);
  const [client, socket] = [http(url), webSocket(url.replace('http', 'ws'), { reconnect: false })].map((transport) =>
    createWalletClient({ account, transport }).extend(publicActions),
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
  expect(gaps).toEqual([]);
}, 120_000);

test('ethers sends both kinds of transaction, waits for them, and hears the event', async ({ onTestFinished }) => {
  const provider = new JsonRpcProvider(url);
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

test('wagmi reads, sends, waits for the receipt, and hears the event', async ({ onTestFinished }) => {
  const nativeCurrency = { name: 'Coin', symbol: 'COIN', decimals: 18 };
  const subnet = defineChain({ id: CHAIN_ID, name: 'Test', nativeCurrency, rpcUrls: { default: { http: [url] } } });
  const config = createConfig({ chains: [subnet], transports: { [CHAIN_ID]: http() } });
  const ring = { address: BELL, abi: BELL_ABI, functionName: 'ring', args: [9n] } as const;
  const heard: unknown[] = [];
  const onLogs = (logs) => heard.push(...logs.map(({ args }) => args.n));
  onTestFinished(watchContractEvent(config, { address: BELL, abi: BELL_ABI, onLogs }));

  expect(await readContract(config, ring as never)).toBe(9n);
  const hash = await writeContract(config, { ...ring, account: privateKeyToAccount(chain.keys[2]) });
  const receipt = waitForTransactionReceipt(config, { hash });
  await until(() => expect(heard).toEqual([9n]));
  expect(await receipt).toMatchObject({ status: 'success', chainId: CHAIN_ID, logs: [{ address: BELL }] });
}, 120_000);

test('viem and ethers take a receipt whose logs are not proven, and find a notice in their place', async () => {
  const provider = new JsonRpcProvider(url);
  const sent = await new Contract(DULL_BELL, BELL_ABI, new Wallet(chain.keys[1], provider)).ring(1);
  await chain.mine();
  const viem = createWalletClient({ transport: http(url) }).extend(publicActions);
  const receipts = [await viem.waitForTransactionReceipt({ hash: sent.hash }), await sent.wait()];
  provider.destroy();
  expect(receipts.map(({ status, logs }) => [status, logs.map(({ address }) => address)])).toEqual([
    ['success', [zeroAddress]],
    [1, [zeroAddress]],
  ]);
  expect(gaps[0]).toMatchObject({ transactionHash: sent.hash, reason: 'filecoin-gas' });
}, 120_000);

test('transactions all run that arrive out of order, or that the proposer puts out of order', async () => {
  const account = privateKeyToAccount(chain.keys[3]);
  const client = createWalletClient({ account, transport: http(url), pollingInterval: 200 }).extend(publicActions);
  const send = (nonce: number) =>
    client.sendTransaction({ chain: null, to: PAYEE, nonce, gas: GAS_USED * BigInt(nonce + 2) });
  const hashes = [await send(2), await send(0), await send(1)];
  await expect(send(14)).rejects.toThrow(/expected sequence/);
  const receipts = Promise.all(hashes.map((hash) => client.waitForTransactionReceipt({ hash })));
  await until(async () => expect(await client.getTransactionCount(account)).toBe(3));
  expect((await receipts).map(({ status }) => status)).toEqual(['success', 'success', 'success']);
  expect((await client.getBlock()).gasLimit).toBe(10n ** 10n);
}, 120_000);
