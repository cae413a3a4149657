import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { BrowserProvider, Contract, Wallet } from 'ethers';
import fc from 'fast-check';
import { createPublicClient, custom, erc20Abi, parseAbi } from 'viem';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { ethHex } from '../../../../src/core/bytes.ts';
import { transactionHash } from '../../../../src/core/cometbft/hashes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { rawEthTransaction } from '../../../../src/core/ipc/eth-transaction.ts';
import { maskedId } from '../../../../src/core/replay/ledger.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { createProvider, ProviderRpcError } from '../../../../src/index.ts';
import { readTransactions, signedEth } from '../../../../src/node/prove/explorer/transactions.ts';
import { readAccount } from '../../../../src/node/prove/reads/state.ts';
import { sharedMethods } from '../../../../src/node/services/provider/methods.ts';
import { DEMO_NOW, demoInfo, demoNode, demoRecording, demoSource } from '../../../support/demo.ts';
import { generateChain } from '../../../support/generator.ts';
import { closeProviders, hex, providerFor } from '../../../support/provider.ts';
import { ADA, ROUTER, TOKEN, TX } from '../../../support/replay/sample.ts';
import { serveRpc } from '../../../support/rpc-server.ts';
import { lacksShared, sharedJson, sharedPath } from '../../../support/shared.ts';
import { tampered } from '../../../support/sources.ts';

const closers: (() => unknown)[] = [];
afterAll(() => Promise.all([closeProviders, ...closers].map((close) => close())));

const strict = await providerFor('alpha');
const lenient = await providerFor('alpha', { allowUnverified: true });
const honest = await demoSource('alpha');

describe.skipIf(lacksShared('data/network'))("against the answers of Fendermint's Ethereum API", () => {
  const recorded = (name) =>
    gunzipSync(readFileSync(sharedPath(`data/network/${name}/eth.jsonl.gz`)))
      .toString()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const heightOf = ({ method, params, result }) =>
    Number(
      method === 'eth_getLogs'
        ? params[0].fromBlock
        : method === 'eth_getBlockByNumber'
          ? params[0]
          : result?.blockNumber,
    );

  /** Its root counts IPC messages that it does not list, its `v` is the bare parity, and its `gasLimit` a sum. */
  const asFendermint = ({ transactions }, { transactionsRoot, gasLimit }) => ({
    gasLimit,
    ...(!transactions.length && { transactionsRoot }),
    transactions: transactions.map((one) => (one.type === '0x0' ? { ...one, v: hex((Number(one.v) - 35) % 2) } : one)),
  });

  /** Each answer is equal or refused with a verdict. Gives how many were equal, by method. */
  async function compare(provider, name, keep = (_: any) => true) {
    const equal: Record<string, number> = {};
    const tip = (await demoRecording(name)).last;
    for (const exchange of recorded(name).filter(keep)) {
      const { method, params, result } = exchange;
      const height = heightOf(exchange);
      // Block 1 has a made-up parent and an unprovable base fee, the tip has no proven results, and full blocks are slow.
      const slow = name === 'alpha' && height >= 126 && height <= 134 && method !== 'eth_getBlockByNumber';
      if (result === undefined || height <= 1 || height >= tip || slow) continue;
      if (['net_version', 'web3_clientVersion', 'eth_maxPriorityFeePerGas', 'eth_gasPrice'].includes(method)) continue;
      try {
        const answer = await provider.ask(method, ...params);
        // Fendermint calls every receipt type 2, also that of a legacy transaction.
        const quirks =
          method === 'eth_getTransactionReceipt'
            ? { type: '0x2' }
            : method === 'eth_getBlockByNumber' && asFendermint(answer, result);
        if (answer?.logsVerdict) {
          expect({ ...answer, ...quirks }).toMatchObject({ ...result, logs: answer.logs, logsBloom: answer.logsBloom });
          continue;
        }
        expect(quirks ? { ...answer, ...quirks } : answer, JSON.stringify([method, params])).toEqual(result);
        equal[method] = (equal[method] ?? 0) + 1;
      } catch (error: any) {
        if (!['unverified', 'unavailable'].includes(error.data?.verdict)) throw error;
      }
    }
    return equal;
  }

  test('on alpha, every answer is the same or a refusal', async () => {
    expect(await compare(strict, 'alpha')).toMatchInlineSnapshot(`
      {
        "eth_call": 22,
        "eth_chainId": 1,
        "eth_feeHistory": 1,
        "eth_getBalance": 190,
        "eth_getBlockByNumber": 260,
        "eth_getCode": 4,
        "eth_getLogs": 216,
        "eth_getStorageAt": 20,
        "eth_getTransactionCount": 190,
        "eth_getTransactionReceipt": 30,
      }
    `);
  });

  test('on beta too', async () => {
    expect(await compare(await providerFor('beta'), 'beta')).toMatchInlineSnapshot(`
      {
        "eth_chainId": 1,
        "eth_feeHistory": 1,
        "eth_getBalance": 21,
        "eth_getBlockByNumber": 233,
        "eth_getCode": 1,
        "eth_getLogs": 218,
        "eth_getStorageAt": 5,
        "eth_getTransactionCount": 21,
        "eth_getTransactionReceipt": 1,
      }
    `);
  });

  test('with the opt-in, logs and receipts are all the same', async () => {
    const equal = await compare(lenient, 'alpha', (one) => /Logs|Receipt/.test(one.method) && heightOf(one) < 125);
    expect(equal).toMatchInlineSnapshot(`
      {
        "eth_getLogs": 123,
        "eth_getTransactionReceipt": 34,
      }
    `);
  });

  test('finalized is what the parent holds', async () => {
    const provider = await providerFor('alpha', { parent: await demoNode('root') });
    const { number } = await provider.ask('eth_getBlockByNumber', 'finalized', false);
    expect(Number(number)).toBe(sharedJson('data/network/expected.json').alpha.finality.submitted);
  });
});

describe('blocks and tags', () => {
  test('latest is the same block for every method: the newest that is provable', async () => {
    expect(await strict.ask('eth_blockNumber')).toBe(hex(263));
    for (const tag of ['latest', 'safe', 'pending', 'finalized', ' Latest ', 263, '263', { blockNumber: '0x107' }]) {
      expect((await strict.ask('eth_getBlockByNumber', tag, false)).number).toBe(hex(263));
    }
  });

  test('a block is found by its hash, and so is its state', async () => {
    const block = await strict.ask('eth_getBlockByNumber', hex(49), true);
    expect(await strict.ask('eth_getBlockByHash', block.hash, true)).toEqual(block);
    expect(await strict.ask('eth_getBalance', ADA, { blockHash: block.hash })).toBe(
      await strict.ask('eth_getBalance', ADA, hex(49)),
    );
    expect(await strict.ask('eth_getTransactionByHash', TX.tokenTransfer)).toEqual(block.transactions[0]);
    expect(await strict.ask('eth_getTransactionByBlockHashAndIndex', block.hash, '0x1')).toEqual(block.transactions[0]);
    expect(await strict.ask('eth_getBlockReceipts', hex(49))).toEqual([
      await strict.ask('eth_getTransactionReceipt', TX.tokenTransfer),
    ]);
  });

  test('a block with a native message, on which Fendermint fails, leaves it out', async () => {
    expect(await strict.ask('eth_getBlockByNumber', hex(52), true)).toMatchObject({
      number: hex(52),
      transactions: [],
    });
  });

  test('what is not there yet is null, and state that is not there yet is an error', async () => {
    expect(await strict.ask('eth_getBlockByNumber', hex(9999), false)).toBeNull();
    expect(await strict.ask('eth_getTransactionReceipt', `0x${'ab'.repeat(32)}`)).toBeNull();
    await expect(strict.ask('eth_getBalance', ADA, hex(264))).rejects.toMatchObject({
      data: { reason: 'height-not-reached' },
    });
  });

  test('an old tip is not passed off as the latest while the sources are silent', async () => {
    let down = false;
    const status = () => (down ? Promise.reject(unavailable('source-unreachable', 'Down.')) : undefined);
    const provider = await providerFor('alpha', {}, { sources: [tampered(honest, { status })] });
    expect(await provider.ask('eth_blockNumber')).toBe(hex(263));
    down = true;
    await vi.waitFor(
      () => expect(provider.ask('eth_blockNumber')).rejects.toMatchObject({ data: { verdict: 'unavailable' } }),
      20_000,
    );
  });
});

describe('what cannot be verified', () => {
  const cases: [string, unknown[], string][] = [
    ['eth_getLogs', [{ address: TOKEN, fromBlock: hex(117), toBlock: hex(117) }], 'ipc-message'],
    ['eth_getLogs', [{ fromBlock: hex(50), toBlock: hex(50) }], 'end-of-block-logs'],
    ['debug_traceTransaction', [TX.storesGasLeft, { tracer: 'callTracer' }], 'filecoin-gas'],
    ['eth_call', [{ to: TOKEN, data: '0x18160ddd', gas: '0x5208' }], 'filecoin-gas'],
  ];

  test.each(cases)('%s is an error that says why, unless the caller opts in', async (method, params, reason) => {
    await expect(strict.ask(method, ...params)).rejects.toMatchObject({ name: 'ProviderRpcError', data: { reason } });
    const heard = vi.fn();
    lenient.on('unverified', heard);
    expect(await lenient.ask(method, ...params)).toBeTruthy();
    lenient.removeListener('unverified', heard);
    expect(heard.mock.calls).toEqual([[{ method, reason, message: expect.any(String) }]]);
  });

  test('blocks from before a contract existed need no replay', async () => {
    expect(await strict.ask('eth_getLogs', { address: TOKEN, fromBlock: '0x0', toBlock: hex(45) })).toHaveLength(1);
  });

  test('a filter may name a contract by its masked id', async () => {
    const { id } = (await readAccount(strict.node, parseAddress(TOKEN))).value.actor!;
    const logs = await strict.ask('eth_getLogs', { address: maskedId(id), fromBlock: hex(49), toBlock: hex(49) });
    expect(logs).toMatchObject([{ address: TOKEN }]);
  });

  test('a copy of a transaction that never ran is not given as its failure', async () => {
    const original = (await readTransactions(strict.node, 49)).value[1];
    const [bytes, eth] = [original.bytes, signedEth(original)];
    const chain = generateChain({
      height: 4,
      chainId: '4101',
      transactions: (height) => (height === 3 ? [bytes] : []),
    });
    const results = chain.results.bind(chain);
    chain.results = (height) => ({
      ...results(height),
      transactions: results(height).transactions.map((one) => ({ ...one, code: 2, gasUsed: 0n })),
    });
    const provider = await providerFor(
      'alpha',
      {},
      { trust: chain.trust(2), now: chain.now, sources: [chain.source()] },
    );
    await expect(provider.ask('eth_getTransactionReceipt', ethHex(eth!.hash))).rejects.toMatchObject({
      data: { verdict: 'unverified', reason: 'not-executed' },
    });
  });

  test('a deployment can be called from an address that is no account', async () => {
    for (const from of [undefined, TOKEN, `0x${'77'.repeat(20)}`])
      expect(await strict.ask('eth_call', { from, data: '0x60016000f3' })).toBe('0x00');
  });

  test('a chain whose id is no number runs no EVM', async () => {
    const chain = generateChain({ height: 3 });
    const provider = await providerFor(
      'alpha',
      {},
      { trust: chain.trust(2), now: chain.now, sources: [chain.source()] },
    );
    await expect(provider.ask('eth_chainId')).rejects.toMatchObject({ data: { reason: 'not-fendermint' } });
  });

  test('nothing is finalized before the first checkpoint reaches the parent', async () => {
    const early = Number((await strict.node.header(5)).value.header.time / 1_000_000n) + 1;
    const now = () => early;
    const provider = await providerFor('alpha', { parent: await demoNode('root', { now }) }, { now });
    await expect(provider.ask('eth_getBalance', ADA, 'finalized')).rejects.toMatchObject({
      data: { verdict: 'unavailable', reason: 'not-parent-final' },
    });
  });

  test('a source that hides a log is refuted, opt-in or not', async () => {
    const results = (reply) => ({
      ...reply,
      transactions: reply.transactions.map((one) => ({ ...one, events: one.events.slice(1) })),
    });
    const provider = await providerFor(
      'alpha',
      { allowUnverified: true },
      { sources: [tampered(honest, { results })] },
    );
    const logs = provider.ask('eth_getLogs', { fromBlock: hex(56), toBlock: hex(56) });
    await expect(logs).rejects.toMatchObject({ data: { verdict: 'refuted', reason: 'log-mismatch' } });
  });
});

describe('mistakes', () => {
  test.each([
    ['eth_estimateGas', [{ to: ADA }], 4200, /Filecoin gas/],
    ['constructor', [], 4200, /does not exist/],
    ['eth_getBalance', ['0x12'], -32602, /40 hex digits/],
    ['eth_getBalance', [ADA, 'newest'], -32602, /block number/],
    ['eth_call', [{ to: TOKEN }, 'latest', {}, { coinbase: ADA }], -32602, /overrides/],
    ['eth_getLogs', [{ fromBlock: '0x5', toBlock: '0x4' }], -32602, /after its end/],
    ['eth_getLogs', [{ fromBlock: '0x1', toBlock: '0x3000' }], -32602, /at most 10000 blocks/],
    ['eth_feeHistory', ['0x401', 'latest'], -32602, /at most 1024/],
    ['eth_feeHistory', ['0x1', 'latest', [50, 10]], -32602, /rising/],
    ['debug_traceTransaction', [TX.tokenTransfer, { tracer: '{step: function() {}}' }], -32602, /no tracer/],
    ['debug_traceTransaction', [TX.tokenTransfer, { withLog: true }], -32602, /no option "withLog"/],
    ['debug_traceTransaction', [TX.shortSpin, { tracer: 'noopTracer', timeout: '1ns' }], -32000, /replay-time-limit/],
    ['debug_traceTransaction', [`0x${'ab'.repeat(32)}`], -32002, /pending, or pruned/],
  ])('%s %j', async (method, params, code, message) => {
    await expect(strict.ask(method, ...params)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test('random parameters get an answer or a clear refusal', async () => {
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom(ADA, TX.tokenTransfer, '0x3', '0x0', { to: ADA }, { topics: [[], null], toBlock: 'latest' }),
    );
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.keys(sharedMethods())),
      fc.array(value, { maxLength: 3 }),
      async (method, params) => {
        const error = await strict.ask(method, ...params).then(
          () => undefined,
          (thrown) => thrown,
        );
        if (error)
          expect([error instanceof ProviderRpcError, error.message]).toEqual([
            true,
            expect.not.stringMatching(/^Sextant failed/),
          ]);
      },
    );
    await fc.assert(property, { seed: 8, numRuns: 400 });
  });

  test('the docs list every method', () => {
    const docs = readFileSync(new URL('../../../../docs/provider.md', import.meta.url), 'utf8');
    expect(Object.keys(sharedMethods()).filter((method) => !docs.includes(`\`${method}\``))).toEqual([]);
  });
});

describe('sending', () => {
  const wallet = new Wallet(`0x${'11'.repeat(32)}`);
  const sign = (chainId = 4101) => wallet.signTransaction({ type: 0, chainId, to: ADA, gasLimit: 1e7, gasPrice: 1000 });
  const sendingTo = (broadcast) => {
    const get = (kind, params) =>
      kind === 'broadcastTransaction' ? broadcast(params.bytes) : honest.get(kind, params);
    return providerFor('alpha', {}, { sources: [{ name: 'node', get }] });
  };

  test("a legacy transaction is found again by its wallet's hash", async () => {
    const legacy = (await readTransactions(strict.node, 48)).value[1];
    const [hash, eth] = [legacy.hash, signedEth(legacy)];
    const broadcast = vi.fn(async (_bytes) => ({ code: 0, log: '' }));
    const provider = await sendingTo(broadcast);
    const sent = await provider.ask('eth_sendRawTransaction', ethHex(rawEthTransaction(eth!)));
    expect(transactionHash(broadcast.mock.calls[0][0])).toEqual(hash);
    expect(sent).toBe(ethHex(eth!.walletHash));
    expect(await provider.ask('eth_getTransactionReceipt', sent)).toMatchObject({
      transactionHash: sent,
      blockNumber: hex(48),
    });
  });

  test('the same bytes can be sent twice, and a gas limit of Ethereum is refused unsent', async () => {
    const broadcast = vi.fn(() => Promise.reject(unavailable('source-error', 'It said: tx already exists in cache')));
    const provider = await sendingTo(broadcast);
    const low = await wallet.signTransaction({ type: 0, chainId: 4101, to: ADA, gasLimit: 21_000, gasPrice: 1000 });
    await expect(provider.ask('eth_sendRawTransaction', low)).rejects.toThrow(/gas limit of 21000 is too low/);
    expect(broadcast).not.toHaveBeenCalled();
    expect(await provider.ask('eth_sendRawTransaction', await sign())).toHaveLength(66);
    await provider.close();
  });

  test("a node's refusal is passed on, and another chain's transaction is never sent", async () => {
    const broadcast = vi.fn(async () => ({ code: 2, log: 'expected sequence 3' }));
    const provider = await sendingTo(broadcast);
    await expect(provider.ask('eth_sendRawTransaction', await sign(1))).rejects.toMatchObject({ code: -32602 });
    expect(broadcast).not.toHaveBeenCalled();
    await expect(provider.ask('eth_sendRawTransaction', await sign())).rejects.toMatchObject({
      code: -32003,
      message: /expected sequence 3/,
    });
  });
});

test('a subscriber hears every head in order, until it unsubscribes', async () => {
  const recording = await demoRecording('alpha');
  let time = recording.timeOf(60);
  const provider = await providerFor('alpha', {}, { now: () => time });
  const heard: any[] = [];
  provider.on('message', ({ data }) => heard.push([data.subscription, Number((data.result as any).number)]));
  const [first, second] = [
    await provider.ask('eth_subscribe', 'newHeads'),
    await provider.ask('eth_subscribe', 'newHeads'),
  ];
  const start = Number(await provider.ask('eth_blockNumber'));
  expect([await provider.ask('eth_unsubscribe', second), await provider.ask('eth_unsubscribe', second)]).toEqual([
    true,
    false,
  ]);
  time = recording.timeOf(63);
  provider.node.wake();
  await vi.waitFor(() => expect(heard).toEqual([1, 2, 3].map((n) => [first, start + n])), 20_000);
});

describe('the library entry', async () => {
  const server = await serveRpc(honest);
  closers.push(server.close);
  const options = { rpc: server.url, trust: demoInfo('alpha').trust, now: () => Date.parse(DEMO_NOW) };
  const provider = createProvider(options);
  closers.push(provider.close);

  test('serves viem, reverts included', async () => {
    const client = createPublicClient({ transport: custom(provider) });
    const read = { address: TOKEN, abi: erc20Abi, blockNumber: 49n } as const;
    expect(await client.readContract({ ...read, functionName: 'balanceOf', args: [ADA] })).toBe(5000n * 10n ** 18n);
    const abi = parseAbi(['function refuse(string)']);
    await expect(
      client.simulateContract({ address: ROUTER, abi, functionName: 'refuse', args: ['no thanks'] }),
    ).rejects.toThrow(/reason:\nno thanks/);
    expect((await client.waitForTransactionReceipt({ hash: TX.nestedCalls })).logs).toHaveLength(5);
    expect((await client.estimateFeesPerGas()).maxFeePerGas).toBeGreaterThan(7n);
  });

  test('serves ethers, reverts included', async () => {
    const client = new BrowserProvider(provider);
    closers.push(() => client.destroy());
    const router = new Contract(ROUTER, ['function divide(uint256, uint256)'], client);
    await expect(router.divide.staticCall(1, 0)).rejects.toMatchObject({
      code: 'CALL_EXCEPTION',
      revert: { name: 'Panic' },
    });
    expect((await client.getBlock(57, true))?.prefetchedTransactions).toHaveLength(4);
    expect((await client.getTransactionReceipt(TX.nestedCalls))?.status).toBe(1);
  });

  test('says at once what its options lack, and refuses a wrong trust root at the first request', async () => {
    expect(() => createProvider({ rpc: server.url } as any)).toThrow(/needs trust/);
    expect(() => createProvider({ trust: options.trust })).toThrow(/needs a source/);
    const wrong = createProvider({ ...options, trust: `2:${'AB'.repeat(32)}` });
    await expect(wrong.request({ method: 'eth_blockNumber' })).rejects.toMatchObject({
      data: { reason: expect.stringMatching(/trust/) },
    });
    await wrong.close();
  });

  test('connects once, and is disconnected after it is closed', async () => {
    const events: unknown[] = [];
    const own = createProvider(options)
      .on('connect', (info) => events.push(info))
      .on('disconnect', ({ code }) => events.push(code));
    await Promise.all([own.request({ method: 'eth_chainId' }), own.request({ method: 'net_version' })]);
    await own.close();
    await expect(own.request({ method: 'eth_chainId' })).rejects.toMatchObject({ code: 4900 });
    expect(events).toEqual([{ chainId: '0x1005' }, 4900]);
  });
});
