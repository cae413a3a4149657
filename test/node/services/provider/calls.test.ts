import { createPublicClient, custom, encodeFunctionData, erc20Abi, keccak256 } from 'viem';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { Upstream } from '../../../../src/bridge/upstream.ts';
import { ethHex, NO_BYTES, parseHex } from '../../../../src/core/bytes.ts';
import { encodeCbor } from '../../../../src/core/cbor.ts';
import { idAddress, parseAddress } from '../../../../src/core/fvm/address.ts';
import { estimateOf, estimateQuery } from '../../../../src/core/ipc/estimate.ts';
import { word } from '../../../../src/core/replay/execution.ts';
import { rpcSource } from '../../../../src/node/client/sources/rpc/source.ts';
import { decodeParams, decodeReply, encodeParams, encodeReply } from '../../../../src/node/client/sources/wire.ts';
import { parseTrust } from '../../../../src/node/client/trust.ts';
import { PENDING_MS, SentTransactions } from '../../../../src/node/services/provider/sent.ts';
import { demoSource } from '../../../support/demo.ts';
import { closeProviders, hex, providerFor } from '../../../support/provider.ts';
import { ADA, TOKEN, TX } from '../../../support/replay/sample.ts';
import { ROUGH_NOW, roughExpected, roughInfo, roughSource } from '../../../support/rough.ts';
import { serveRpc } from '../../../support/rpc-server.ts';

afterAll(closeProviders);

const strict = await providerFor('alpha');
const honest = await demoSource('alpha');
const NOBODY = `0x${'77'.repeat(20)}` as const;
const transfer = (amount: bigint) =>
  ({
    to: TOKEN,
    data: encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [NOBODY, amount] }),
  }) as const;
const balance = { to: TOKEN, data: encodeFunctionData({ abi: erc20Abi, functionName: 'balanceOf', args: [NOBODY] }) };
/** Code that returns what `push` puts on the stack. */
const returning = (push: string) => `0x${push}5f5260205ff3`;

describe('calls without the actors', () => {
  test('a gas limit is enough if it is above the ceiling', async () => {
    expect(await strict.ask('eth_call', { ...balance, gas: hex(50_000_000) })).toBe(word(0n));
    await expect(strict.ask('eth_call', { ...balance, gas: hex(2_000_000) })).rejects.toThrow(/limit of 2000000/);
  });

  test('without a recipient the data runs, as on the live chain', async () => {
    expect(await strict.ask('eth_call', { data: '0x602a60005260206000f3' })).toBe(word(42n));
    const node = { trust: parseTrust(roughInfo('gamma').trust), now: () => Date.parse(ROUGH_NOW) };
    const gamma = await providerFor('alpha', {}, { ...node, sources: [await roughSource('gamma')] });
    const answered = roughExpected.callsWithoutTo.filter(({ result }) => result);
    expect(answered.length).toBeGreaterThan(0);
    for (const { params, result } of answered) expect(await gamma.ask('eth_call', ...params)).toBe(result);
  });

  test("viem's deployless multicall works", async () => {
    const client = createPublicClient({ transport: custom(strict) });
    const contracts = [{ address: TOKEN, abi: erc20Abi, functionName: 'symbol' }] as const;
    expect(await client.multicall({ contracts, deployless: true, allowFailure: false })).toEqual(['HBR']);
  });

  test('overrides change the state and the block, for that call alone', async () => {
    const run = (push: string, state = {}, block = {}, to: string = NOBODY) =>
      strict.ask('eth_call', { to }, 'latest', { [to]: { code: returning(push), ...state } }, block).then(BigInt);
    expect(await run('47', { balance: '0x5' })).toBe(5n);
    expect(await run('600154', { stateDiff: { [word(1n)]: word(9n) } })).toBe(9n);
    const supply = BigInt(await strict.ask('eth_getStorageAt', TOKEN, '0x2', 'latest'));
    expect(supply).toBeGreaterThan(0n);
    expect([await run('600254', {}, {}, TOKEN), await run('600254', { state: {} }, {}, TOKEN)]).toEqual([supply, 0n]);
    const block = { number: '0x1000', time: '0x7', baseFeePerGas: '0x3' };
    expect(await Promise.all(['43', '42', '48'].map((push) => run(push, {}, block)))).toEqual([4096n, 7n, 3n]);
    expect(await strict.ask('eth_call', { to: NOBODY })).toBe('0x');
    await expect(run('47', {}, {}, 'f099')).rejects.toMatchObject({ data: { reason: 'override-impossible' } });
  });

  test('simulated calls see each other, across blocks, and a revert changes nothing', async () => {
    const client = createPublicClient({ transport: custom(strict) });
    const calls = [transfer(5n), transfer(10n ** 30n)].map((call) => ({ ...call, account: ADA }) as const);
    const [first, second] = await client.simulateBlocks({ blocks: [{ calls }, { calls: [balance] }] as any });
    expect(first.calls).toMatchObject([
      { status: 'success', logs: [{ address: TOKEN, data: word(5n), blockNumber: 264n }] },
      { status: 'failure', logs: [] },
    ]);
    expect(second).toMatchObject({ number: 265n, calls: [{ data: word(5n) }] });
    const readsGas = { blockStateCalls: [{ calls: [{ data: returning('5a') }, balance] }] };
    await expect(strict.ask('eth_simulateV1', readsGas)).rejects.toMatchObject({ data: { reason: 'filecoin-gas' } });
  });

  test("viem's simulateCalls works, though it ends with a call to the zero address", async () => {
    const client = createPublicClient({ transport: custom(await providerFor('alpha')) });
    const { results } = await client.simulateCalls({ calls: [{ to: TOKEN, abi: erc20Abi, functionName: 'symbol' }] });
    expect(results).toMatchObject([{ status: 'success', result: 'HBR' }]);
  });

  test('a call and a block are traced', async () => {
    const options = { tracer: 'callTracer', tracerConfig: { withLog: true } };
    expect(await strict.ask('debug_traceCall', { ...transfer(5n), from: ADA }, 'latest', options)).toMatchObject({
      from: ADA,
      output: word(1n),
      logs: [{ data: word(5n) }],
    });
    const stateOverrides = { [NOBODY]: { code: '0x5f00' } };
    const { structLogs } = await strict.ask('debug_traceCall', { to: NOBODY }, 'latest', { stateOverrides });
    expect(structLogs.map(({ op }) => op)).toEqual(['PUSH0', 'STOP']);
    expect(await strict.ask('debug_traceBlockByNumber', hex(49), options)).toEqual([
      { txHash: TX.tokenTransfer, result: await strict.ask('debug_traceTransaction', TX.tokenTransfer, options) },
    ]);
    const [doubted] = await strict.ask('debug_traceBlockByNumber', hex(65), options);
    expect([doubted.reason, doubted.result]).toEqual(['filecoin-gas', undefined]);
  });
});

describe("a node's estimate", () => {
  const request = { from: idAddress(100), to: idAddress(200), value: 1n, data: Uint8Array.of(7) };
  const advice = { code: 0, info: '', output: NO_BYTES, gasLimit: 3_000_000n };

  test('is asked for with the message that Fendermint reads', () => {
    const variant = `0xa16b${Buffer.from('EstimateGas').toString('hex')}`;
    // version, to, from, nonce, value, limit, cap, premium, method, parameters
    expect(ethHex(estimateQuery(request))).toBe(
      `${variant}8a00${'4300c801'}${'420064'}00${'420001'}0040401ae525aa15424107`,
    );
    expect(ethHex(estimateQuery({ ...request, to: NO_BYTES }))).toBe(
      `${variant}8a0042000a4200640042000100404004424107`,
    );
    const answer = { exit_code: 33, info: 'no', return_data: encodeCbor(parseHex('0102')), gas_limit: 0 };
    expect(estimateOf(encodeCbor(answer))).toEqual({ code: 33, info: 'no', output: parseHex('0102'), gasLimit: 0n });
  });

  test('goes through a bridge, which sends the node nothing that it cannot read, and not too often', async ({
    onTestFinished,
  }) => {
    const get = vi.fn(async () => advice);
    const server = await serveRpc({ name: 'node', get } as any);
    const upstream = new Upstream(rpcSource(server.url).get, 0);
    onTestFinished(() => void [server.close(), upstream.close()]);
    const ask = (params) =>
      upstream.get('estimateGas', decodeParams('estimateGas', encodeParams('estimateGas', params)));
    expect(decodeReply('estimateGas', encodeReply('estimateGas', await ask(request)))).toEqual(advice);
    expect(get.mock.calls).toEqual([['estimateGas', request]]);
    const wrong = [{ from: NO_BYTES }, { to: Uint8Array.of(9, 9) }, { to: idAddress(10) }, { value: 2n ** 128n }];
    for (const change of wrong)
      await expect(ask({ ...request, ...change })).rejects.toMatchObject({ failure: { reason: 'request-invalid' } });
    expect(server.calls).toHaveLength(1);
    const many = await Promise.allSettled(Array.from({ length: 40 }, () => ask(request)));
    expect(many.at(-1)).toMatchObject({ reason: { failure: { reason: 'peer-busy' } } });
  });

  test('is marked, capped, and never overrules a proven revert', async () => {
    const estimate = vi.fn((_params) => advice);
    const get = async (kind, params) => (kind === 'estimateGas' ? estimate(params) : honest.get(kind, params));
    const { ask, on } = await providerFor('alpha', {}, { sources: [{ name: 'node', get }] });
    const marked = vi.fn();
    on('unverified', marked);
    const call = { ...transfer(5n), from: ADA };
    expect(await ask('eth_estimateGas', call)).toBe(hex(3_000_000));
    expect(estimate.mock.calls[0][0]).toMatchObject({ from: parseAddress(ADA), to: parseAddress(TOKEN) });
    expect(marked.mock.calls).toMatchObject([[{ method: 'eth_estimateGas', reason: 'estimate-advised' }]]);
    await expect(ask('eth_estimateGas', { ...call, from: NOBODY })).rejects.toMatchObject({ code: 3 });
    await expect(ask('eth_estimateGas', call, hex(60))).rejects.toThrow(/only on its newest state/);
    estimate.mockReturnValueOnce({ ...advice, gasLimit: 2n ** 60n }).mockReturnValueOnce({ ...advice, code: 33 });
    expect(await ask('eth_estimateGas', call)).toBe(hex(10 ** 10));
    await expect(ask('eth_estimateGas', call)).rejects.toMatchObject({
      code: -32000,
      data: { verdict: 'unverified', reason: 'estimate-refused' },
    });
  });
});

test('a nonce comes free again when its transaction is not heard of', () => {
  let now = 0;
  const sent = new SentTransactions({ elapsed: () => now } as any);
  const from = parseAddress(ADA);
  for (const nonce of [3n, 4n, 6n])
    sent.add({ hash: Uint8Array.of(Number(nonce)), signed: { message: { from, nonce } } } as any);
  expect([2n, 3n, 5n].map((proven) => sent.nextNonce(from, proven))).toEqual([2n, 5n, 5n]);
  expect(sent.nextNonce(parseAddress(TOKEN), 3n)).toBe(3n);
  now = PENDING_MS;
  expect(sent.nextNonce(from, 3n)).toBe(3n);
});

test('what tools ask at start', async () => {
  const zero = await strict.ask('eth_getBlockByNumber', '0x0', true);
  expect(zero).toMatchObject({ number: '0x0', hash: (await strict.ask('eth_getBlockByNumber', '0x1')).parentHash });
  expect(await strict.ask('eth_getBlockByHash', zero.hash, true)).toEqual(zero);
  // Block 46 holds only an IPC message.
  expect((await strict.ask('eth_getBlockByNumber', hex(46))).transactionsRoot).toBe(zero.transactionsRoot);
  expect([await strict.ask('eth_syncing'), await strict.ask('web3_sha3', '0x01')]).toEqual([false, keccak256('0x01')]);
  const { baseFeePerGas } = await strict.ask('eth_feeHistory', '0x1', 'latest');
  expect(BigInt(await strict.ask('eth_gasPrice'))).toBeGreaterThan(BigInt(baseFeePerGas[1]));
});

test('a wallet signs, on this chain only, and is asked nothing about it', async () => {
  let chainId = '0x1';
  const request = vi.fn(async ({ method }) => (method === 'eth_chainId' ? chainId : method));
  const wallet = { request, on: vi.fn(), removeListener: vi.fn() };
  const { ask, on, close } = await providerFor('alpha', { wallet });
  await ask('eth_getBalance', ADA);
  expect(request).not.toHaveBeenCalled();
  expect(await ask('eth_requestAccounts')).toBe('eth_requestAccounts');
  await expect(ask('eth_sendTransaction', {})).rejects.toMatchObject({ code: 4901 });
  await expect(ask('wallet_getCallsStatus', '0x1')).rejects.toMatchObject({ code: 4200 });
  chainId = '0x1005';
  expect(await ask('eth_sendTransaction', {})).toBe('eth_sendTransaction');
  const heard = vi.fn();
  on('accountsChanged', heard);
  wallet.on.mock.calls[0][1]([ADA]);
  await close();
  expect([heard.mock.calls, wallet.removeListener.mock.calls]).toEqual([[[[ADA]]], wallet.on.mock.calls]);
});
