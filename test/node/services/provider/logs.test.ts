import { decodeEventLog, parseAbi, zeroAddress } from 'viem';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { readManifest } from '../../../../src/core/fvm/state.ts';
import { logsOf } from '../../../../src/core/ipc/logs.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { setExecutionRunner } from '../../../../src/node/prove/execution/runner.ts';
import { stateAfter } from '../../../../src/node/prove/reads/state.ts';
import { firstPossible } from '../../../../src/node/prove/replay/log-search.ts';
import { hexLog } from '../../../../src/node/prove/replay/replay.ts';
import { EthereumApi } from '../../../../src/node/services/provider/ethereum-api.ts';
import { MAX_FILTERS } from '../../../../src/node/services/provider/filters.ts';
import { demoNode, demoRecording, demoSource } from '../../../support/demo.ts';
import { actorChain, BUSY, OUTER, TOPIC } from '../../../support/fvm/chain.ts';
import { transcriptOf, transcriptRunner } from '../../../support/fvm/transcripts.ts';
import { closeProviders, hex, providerFor } from '../../../support/provider.ts';
import { ADA, BEACON, GATEWAY, TOKEN, TX } from '../../../support/replay/sample.ts';

afterAll(closeProviders);

const strict = await providerFor('alpha');
const honest = await demoSource('alpha');
const recording = await demoRecording('alpha');
/** Results from the parent, whose recipients nothing here proves, and calls that lead through the withheld gateway. */
const TOKEN_GAPS = ['117.0', '122.1', '124.1', '136.0', '158.0', '206.0'];
const places = (list) => list.map(({ blockNumber, transactionIndex }) => `${+blockNumber}.${+transactionIndex}`);

/** A contract's logs as the live node told them. */
async function recorded(from: number, to: number, emitter: string = TOKEN) {
  const logs: unknown[] = [];
  for (let height = from; height <= to; height++) {
    for (const { events } of (await honest.get('results', { height })).transactions) {
      const own = logsOf(events).map(hexLog);
      logs.push(
        ...own.filter(({ address }) => address === emitter).map((log) => ({ ...log, blockNumber: hex(height) })),
      );
    }
  }
  return logs;
}

describe('gaps', () => {
  test('deposits, releases and a transaction that depends on gas do not fail a filter that they cannot match', async () => {
    const logs = await strict.ask('eth_getLogs', { address: TOKEN, fromBlock: '0x0', toBlock: hex(116) });
    expect(logs).toMatchObject(await recorded(1, 116));
    expect(logs).toHaveLength(6);
    expect(await strict.ask('eth_getLogs', { fromBlock: hex(65), toBlock: hex(65) })).toEqual([]);
  });

  test('sextant_getLogs gives the proven logs and names the rest, with or without the opt-in', async () => {
    const range = { address: [TOKEN, GATEWAY], fromBlock: hex(46), toBlock: hex(51) };
    const { logs, gaps } = await strict.ask('sextant_getLogs', range);
    expect(logs).toMatchObject(await recorded(46, 51));
    expect(places(gaps)).toEqual(['46.0', '50.0', '51.1', '51.2', '51.3']);
    expect(gaps[2]).toMatchObject({ verdict: 'unavailable', reason: 'ipld-block-missing' });
    const lenient = await providerFor('alpha', { allowUnverified: true });
    expect(await lenient.ask('sextant_getLogs', { fromBlock: hex(46), toBlock: hex(46) })).toMatchObject({
      logs: [],
      gaps: [{ reason: 'ipc-message' }],
    });
  });

  test('a checkpoint is one for a filter that may match the gateway', async () => {
    const { gaps } = await strict.ask('sextant_getLogs', { fromBlock: hex(75), toBlock: hex(91) });
    expect(gaps).toMatchObject([80, 90].map((at) => ({ blockNumber: hex(at), reason: 'end-of-block-logs' })));
  });

  test('a receipt has its proven status, and says that its logs are missing', async () => {
    const warned = vi.fn();
    const provider = await providerFor('alpha');
    provider.on('warning', warned);
    const receipt = await provider.ask('eth_getTransactionReceipt', TX.release);
    const abi = parseAbi(['event LogsNotProven(string reason)']);
    expect(decodeEventLog({ abi, ...receipt.logs[0] }).args).toEqual({ reason: 'ipld-block-missing' });
    expect(receipt).toMatchObject({
      status: '0x1',
      logs: [{ address: zeroAddress, transactionHash: TX.release }],
      logsBloom: expect.stringMatching(/^0xf{512}$/),
      logsVerdict: 'unavailable',
      logsReason: 'ipld-block-missing',
    });
    expect(warned).toHaveBeenCalledWith(expect.objectContaining({ reason: 'logs-gap' }));
  });

  test('a receipt has no logs if its code can make none, though it cannot be replayed', async () => {
    const receipt = await strict.ask('eth_getTransactionReceipt', TX.storesGasLeft);
    expect([receipt.logs, receipt.logsVerdict]).toEqual([[], undefined]);
  });

  test('re-execution closes one', async () => {
    const { chain, source } = await actorChain();
    const ask = async (code: boolean) => {
      const node = { trust: chain.trust(2), now: chain.now, sources: [source({ code })] };
      const filter = { fromBlock: hex(BUSY), toBlock: hex(BUSY) };
      return (await providerFor('alpha', {}, node)).ask('sextant_getLogs', filter);
    };
    expect(await ask(true)).toMatchObject({
      logs: expect.arrayContaining([expect.objectContaining({ address: OUTER, topics: [TOPIC] })]),
      gaps: [],
    });
    expect(await ask(false)).toMatchObject({ logs: [], gaps: [{ transactionIndex: '0x0' }] });
  });

  test('a rule lets one method pass, for one reason', async () => {
    const provider = await providerFor('alpha', { allowUnverified: [' eth_getlogs:ipc-message', 'eth_call'] });
    const at = (height: number) => provider.ask('eth_getLogs', { fromBlock: hex(height), toBlock: hex(height) });
    expect(await at(46)).toHaveLength(3);
    await expect(at(51)).rejects.toMatchObject({ data: { reason: 'ipld-block-missing' } });
    expect((await provider.ask('eth_getTransactionReceipt', TX.release)).logsVerdict).toBe('unavailable');
    const mistaken = await providerFor('alpha', { allowUnverified: ['getLogs'] });
    await expect(mistaken.ask('eth_chainId')).rejects.toThrow(/"getlogs" names no method/);
  });
});

describe('with transcripts in place of the actors', () => {
  async function withActors(node) {
    const { code } = (await readManifest(await (await stateAfter(node, 2)).value.tree())).find(
      ({ name }) => name === 'evm',
    )!;
    const { ipld } = node;
    return Object.assign(node, { ipld: async (cid) => (cid.equals(code) ? new Uint8Array() : ipld(cid)) });
  }
  async function provider(parent) {
    const [root, alpha] = [transcriptRunner(transcriptOf('root')), transcriptRunner(transcriptOf('alpha'))];
    setExecutionRunner((job, host) => (job.block.chainId === 4100n ? root : alpha)(job, host));
    const opened = await providerFor('alpha', { parent });
    await withActors(opened.node);
    return opened;
  }
  afterAll(() => setExecutionRunner());

  test("the parent's proven logs tell what was delivered, so a token's whole life has no gap", async () => {
    const { ask } = await provider(await withActors(await demoNode('root')));
    expect(await ask('eth_getLogs', { address: TOKEN, fromBlock: '0x0' })).toMatchObject(await recorded(1, 263));
    const heard = await ask('eth_getLogs', { address: BEACON, fromBlock: hex(135), toBlock: hex(158) });
    expect([places(heard), heard]).toMatchObject([['136.0', '158.0'], await recorded(135, 158, BEACON)]);
  });

  test.for(['status', 'results'])("a parent's passing fault at %s is no gap", async (failing) => {
    let down = true;
    const root = await demoSource('root');
    const get = (kind, params) =>
      down && kind === failing ? Promise.reject(unavailable('source-unreachable', 'Down.')) : root.get(kind, params);
    const { ask } = await provider(await withActors(await demoNode('root', { sources: [{ name: 'root', get }] })));
    const read = () => ask('sextant_getLogs', { address: BEACON, fromBlock: hex(158), toBlock: hex(158) });
    await expect(read()).rejects.toMatchObject({ data: { verdict: 'unavailable' } });
    down = false;
    expect(await vi.waitFor(read, { timeout: 30_000, interval: 300 })).toMatchObject({ logs: [{}], gaps: [] });
  });

  test("the parent's events alone do not", async () => {
    const { ask } = await provider(await demoNode('root'));
    const logs = ask('eth_getLogs', { address: BEACON, fromBlock: hex(158), toBlock: hex(158) });
    await expect(logs).rejects.toMatchObject({ data: { verdict: 'unverified', reason: 'ipc-message' } });
  });
});

test('quiet blocks cost about a request each', async () => {
  const get = vi.fn(honest.get);
  const provider = await providerFor('alpha', {}, { sources: [{ name: 'counted', get }] });
  await provider.ask('eth_blockNumber');
  get.mockClear();
  expect(await provider.ask('eth_getLogs', { address: TOKEN, fromBlock: hex(165), toBlock: hex(205) })).toEqual([]);
  expect(get.mock.calls.length).toBeLessThan(41 + 30);
});

describe('where the states below block 56 are pruned', async () => {
  const get = (kind, params) =>
    kind === 'stateRoot' && params.height < 56
      ? Promise.reject(unavailable('height-pruned', 'Pruned.'))
      : honest.get(kind, params);
  const { ask, on, node } = await providerFor('alpha', {}, { sources: [{ name: 'pruned', get }] });
  const gaps: unknown[] = [];
  on('gap', (gap) => gaps.push(gap));

  test('a watcher gets past them, and reports them', async () => {
    const id = await ask('eth_newFilter', { address: TOKEN, fromBlock: hex(49), toBlock: hex(49) });
    expect(await ask('eth_getFilterChanges', id)).toEqual([]);
    expect(places(gaps)).toContain('49.1');
  });

  test('a receipt and a block lack only what the state tells', async () => {
    const receipt = await ask('eth_getTransactionReceipt', TX.tokenTransfer);
    const block = await ask('eth_getBlockByNumber', hex(49));
    expect([receipt, block]).toMatchObject([{ status: '0x1', logsReason: 'height-pruned' }, { number: hex(49) }]);
    expect([receipt.effectiveGasPrice, block.baseFeePerGas]).toEqual([undefined, undefined]);
  });

  test("a long range starts at a contract's deployment only where a state shows that", async () => {
    const starts = [
      firstPossible(strict.node, [TOKEN], 1, 200),
      firstPossible(strict.node, [TOKEN], 1, 30),
      firstPossible(strict.node, [], 1, 200),
      firstPossible(node, [TOKEN], 1, 200),
    ];
    expect(await Promise.all(starts)).toEqual([42, 31, 1, 1]);
  });
});

describe('watchers', () => {
  async function watching(height: number, fails = () => false) {
    let time = recording.timeOf(height);
    const now = () => time;
    const live = await demoSource('alpha', now);
    const get = (kind, params) =>
      kind === 'results' && fails() ? Promise.reject(unavailable('not-found', 'Not now.')) : live.get(kind, params);
    const provider = await providerFor('alpha', {}, { now, sources: [{ name: 'live', get }] });
    const gaps: unknown[] = [];
    provider.on('gap', (gap) => gaps.push(gap));
    const moveTo = async (next: number) => {
      time = recording.timeOf(next);
      await vi.waitFor(async () => expect(await provider.ask('eth_blockNumber')).toBe(hex(next - 1)), 20_000);
    };
    return { ...provider, gaps, moveTo };
  }

  test("a filter gets every log of the token's life once and in order, and hears of each gap", async () => {
    const { ask, gaps, moveTo } = await watching(30);
    const id = await ask('eth_newFilter', { address: TOKEN });
    const logs: unknown[] = [];
    for (const height of [43, 50, 51, recording.last]) {
      await moveTo(height);
      logs.push(...(await Promise.all([0, 1].map(() => ask('eth_getFilterChanges', id)))).flat());
    }
    expect(logs).toMatchObject(await recorded(1, recording.last - 1));
    expect(logs).toHaveLength(6);
    expect(places(gaps)).toEqual(TOKEN_GAPS);
    expect([await ask('eth_uninstallFilter', id), await ask('eth_uninstallFilter', id)]).toEqual([true, false]);
    await expect(ask('eth_getFilterChanges', id)).rejects.toThrow('filter not found');
  });

  test("a source's passing fault is no gap, and loses nothing", async () => {
    let down = true;
    const { ask, gaps } = await watching(50, () => down);
    const id = await ask('eth_newFilter', { address: TOKEN, fromBlock: hex(49) });
    await expect(ask('eth_getFilterChanges', id)).rejects.toMatchObject({ data: { verdict: 'unavailable' } });
    down = false;
    expect([places(await ask('eth_getFilterChanges', id)), gaps]).toEqual([['49.1'], []]);
    expect(places(await ask('eth_getFilterLogs', id))).toEqual(['49.1']);
  });

  test('a subscription that is held up says so once, and then goes on', async () => {
    let down = true;
    const { ask, on } = await watching(50, () => down);
    const [heard, warned]: any[][] = [[], []];
    on('message', ({ data }) => heard.push(data.result)).on('warning', ({ reason }) => warned.push(reason));
    await ask('eth_subscribe', 'logs', { address: TOKEN, fromBlock: hex(49) });
    await vi.waitUntil(() => warned.length, 20_000);
    down = false;
    await vi.waitUntil(() => heard.length, 20_000);
    expect([places(heard), warned]).toEqual([['49.1'], ['subscription-stalled']]);
  });

  test('a poll whose client gave up loses nothing', async () => {
    const gone = new AbortController();
    const get = (kind, params) => {
      if (kind === 'results') gone.abort();
      return honest.get(kind, params);
    };
    const api = new EthereumApi((await providerFor('alpha', {}, { sources: [{ name: 'node', get }] })).node);
    const [early, later] = [gone.signal, new AbortController().signal].map((signal) => api.connect({ signal }));
    const id = await later('eth_newFilter', [{ address: TOKEN, fromBlock: hex(49), toBlock: hex(49) }]);
    await expect(early('eth_getFilterChanges', [id])).rejects.toMatchObject({ code: 4900 });
    expect(places(await later('eth_getFilterChanges', [id]))).toEqual(['49.1']);
    expect(await later('eth_getFilterChanges', [id])).toEqual([]);
  });

  test('subscriptions go on past a gap, and a filter of blocks gives their hashes', async () => {
    const { ask, on, gaps, moveTo } = await watching(45);
    const heard: Record<string, any[]> = {};
    on('message', ({ data }) => (heard[data.subscription] = [...(heard[data.subscription] ?? []), data.result]));
    const plain = await ask('eth_subscribe', 'logs', {
      address: [TOKEN, GATEWAY],
      topics: [null, null, `0x${ADA.slice(2).padStart(64, '0')}`],
    });
    const whole = await ask('eth_subscribe', 'sextant_logs', { address: [TOKEN, GATEWAY], fromBlock: hex(42) });
    const blocks = await ask('eth_newBlockFilter');
    await moveTo(50);
    await vi.waitFor(() => {
      expect([places(heard[plain] ?? []), places(gaps)]).toEqual([['49.1'], ['46.0']]);
      expect(places(heard[whole].flatMap(({ logs }) => logs))).toEqual(['42.1', '49.1']);
    }, 20_000);
    expect(places(heard[whole].flatMap((one) => one.gaps))).toEqual(['46.0']);
    const hashes = await ask('eth_getFilterChanges', blocks);
    expect([hashes.length, hashes[4]]).toEqual([5, heard[plain][0].blockHash]);
  });

  test('there is a limit on filters', async () => {
    const { ask } = await providerFor('alpha');
    await Promise.all(Array.from({ length: MAX_FILTERS }, () => ask('eth_newBlockFilter')));
    await expect(ask('eth_newBlockFilter')).rejects.toMatchObject({ code: -32005 });
  });
});
