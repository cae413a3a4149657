/** Logs by a filter. Where they are not proven there is a gap, which is never passed off as "none". */
import { ethHex, type Hex } from '../../../core/bytes.ts';
import type { AbciEvent } from '../../../core/cometbft/types.ts';
import { logsOf } from '../../../core/ipc/logs.ts';
import { type EmittedLog, quantity, word } from '../../../core/replay/execution.ts';
import type { Emitted } from '../../../core/replay/job.ts';
import { type Failure, failureOf, InputError, unverified, VerdictError } from '../../../core/verdict.ts';
import { bytesParam, isAbsent, listParam, objectParam } from '../../platform/params.ts';
import { type Executed, readExecuted, rpcHash } from '../../prove/explorer/transactions.ts';
import { unlessLacking } from '../../prove/lacking.ts';
import { readEvents } from '../../prove/reads/block.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import { provenLogs } from '../../prove/replay/block-logs.ts';
import { type Effect, effectsIn, type LogFilter, mayMatch } from '../../prove/replay/effects.ts';
import { type Candidate, emitterOf, findCandidates, firstPossible } from '../../prove/replay/log-search.ts';
import { hexLog } from '../../prove/replay/replay.ts';
import { placeOf } from './blocks.ts';
import type { Gap, Method, RequestContext } from './context.ts';

const MAX_LOG_BLOCKS = 10_000;
export const MAX_LOGS = 10_000;
const MAX_ALTERNATIVES = 256;
/** Blocks are searched in runs of this length, and those that need a replay get it this many at a time. */
const [RUN, BLOCKS_AT_ONCE] = [128, 4];

export type RpcLog = EmittedLog & Record<string, unknown>;

export interface Found {
  readonly logs: RpcLog[];
  readonly gaps: Gap[];
}

const LACKING: ReadonlySet<string> = new Set(['ipld-block-missing', 'code-missing', 'height-pruned']);

/** Whether asking again soon would not help, as it would after a source's passing fault. */
export const isLasting = ({ verdict, reason }: Failure): boolean => verdict === 'unverified' || LACKING.has(reason);

export const gapOf = (height: number, transaction: Executed | undefined, failure: Failure): Gap => ({
  blockNumber: quantity(height),
  transactionIndex: transaction ? quantity(transaction.index) : null,
  transactionHash: transaction ? rpcHash(transaction, transaction.result) : null,
  verdict: failure.verdict,
  reason: failure.reason,
  message: failure.message,
});

const claimedIn = (events: readonly AbciEvent[]): EmittedLog[] => logsOf(events).map(hexLog);

/** A source's word for a transaction's logs. */
export async function claimedLogs({ node }: RequestContext, { height, index }: Executed): Promise<Emitted> {
  const { transactions } = (await readEvents(node, height)).value;
  return {
    logs: claimedIn(transactions[index]?.events ?? []),
    firstLogIndex: transactions.slice(0, index).reduce((sum, { events }) => sum + events.length, 0),
  };
}

const numbered = (place: object, { logs, firstLogIndex }: Emitted): RpcLog[] =>
  logs.map((log, position) => ({
    ...log,
    ...place,
    logIndex: quantity(firstLogIndex + position),
    transactionLogIndex: quantity(position),
    removed: false,
  }));

export const formatLogs = (transaction: Executed, emitted: Emitted): RpcLog[] =>
  numbered({ ...placeOf(transaction), transactionHash: rpcHash(transaction, transaction.result) }, emitted);

/** At a checkpoint the gateway logs outside any transaction, and Fendermint lists those logs like this. */
const formatEndOfBlock = (height: number, logs: readonly EmittedLog[]): RpcLog[] =>
  numbered(
    { blockHash: word(0n), blockNumber: quantity(height), transactionHash: word(0n), transactionIndex: '0x0' },
    { logs, firstLogIndex: 0 },
  );

function alternatives(value: unknown, what: string, length: number): Hex[] {
  const given = Array.isArray(value) ? listParam(value, what, MAX_ALTERNATIVES) : [value];
  return given.some(isAbsent) ? [] : given.map((one) => ethHex(bytesParam(one, what, length)));
}

export const parseFilter = ({ address, topics }: Readonly<Record<string, unknown>>): LogFilter => ({
  addresses: alternatives(address, 'The address', 20),
  topics: listParam(topics ?? [], 'The topics', 4).map((topic) => alternatives(topic, 'A topic', 32)),
});

const matches = ({ addresses, topics }: LogFilter, log: EmittedLog): boolean =>
  (!addresses.length || addresses.includes(log.address)) &&
  topics.every((wanted, at) => !wanted.length || wanted.includes(log.topics[at] as Hex));

/** What becomes of logs that are not proven: an error or a gap, unless the caller takes a source's word; or always a gap. */
export type Holes = 'fail' | 'report' | 'always report';

async function logsOfBlock(
  context: RequestContext,
  filter: LogFilter,
  candidate: Candidate,
  holes: Holes,
): Promise<Found> {
  const { node } = context;
  const { height, checkpoint } = candidate;
  const parts: RpcLog[][] = [];
  const gaps: Gap[] = [];
  async function hole(failure: Failure, claimed: () => Promise<RpcLog[]>, transaction?: Executed): Promise<void> {
    if (holes === 'fail' || (holes === 'report' && context.allows(failure))) {
      context.tolerate(failure);
      parts.push(await claimed());
    } else if (isLasting(failure)) gaps.push(gapOf(height, transaction, failure));
    else throw new VerdictError(failure);
  }

  const block = (await readExecuted(node, height)).value;
  const { transactions, endOfBlock } = await provenLogs(node, height, () => context.parent(), checkpoint);
  let effects: Effect[] | undefined;
  for (const [index, outcome] of transactions.entries()) {
    const transaction = block[index] as Executed;
    if (outcome.verdict === 'verified') parts.push(formatLogs(transaction, outcome.value));
    else {
      effects ??= await effectsIn(node, height, () => context.parent());
      if (!mayMatch(effects[index], filter)) continue;
      // A parent that does not answer now may yet prove what was delivered.
      if (outcome.reason.endsWith('ipc-message') && holes !== 'fail') await context.parent(unlessLacking);
      const message = `The logs of transaction ${index} in block ${height} are not proven. ${outcome.message}`;
      const claimed = async () => formatLogs(transaction, await claimedLogs(context, transaction));
      await hole({ ...outcome, message }, claimed, transaction);
    }
  }
  if (endOfBlock) parts.push(formatEndOfBlock(height, endOfBlock));
  else if (checkpoint) {
    const problem = `The gateway logs outside any transaction at a checkpoint, which cannot be replayed, and block ${height} is or may be one. Filter by other addresses.`;
    const claimed = async () => formatEndOfBlock(height, claimedIn((await readEvents(node, height)).value.events));
    await hole(unverified('end-of-block-logs', problem, { height }).failure, claimed);
  }
  return { logs: parts.flat().filter((log) => matches(filter, log)), gaps };
}

/** The logs of each block in a range that has any, or a gap, in order. */
export async function* scanLogs(
  context: RequestContext,
  { addresses: named, topics }: LogFilter,
  [from, to]: readonly [number, number],
  holes: Holes,
): AsyncGenerator<Found & { readonly height: number }> {
  const { node, signal } = context;
  if (from > to) return;
  // It fails for a range that ends in the future: cutting that short would pass off "not yet" as "none".
  const state = context.accept(
    await stateAfter(node, to).catch(async (error) => {
      // A watcher must get past what is pruned, and any later state knows the addresses too.
      if (holes === 'fail' || !isLasting(failureOf(error))) throw error;
      return stateAfter(node, Math.max(to, await context.latest()));
    }),
  );
  const filter = { addresses: await Promise.all(named.map((address) => emitterOf(state, address))), topics };
  const read = (candidate: Candidate): Promise<Found> =>
    logsOfBlock(context, filter, candidate, holes).catch((error) => {
      if (holes === 'fail' || !(error instanceof VerdictError) || !isLasting(error.failure)) throw error;
      return { logs: [], gaps: [gapOf(candidate.height, undefined, failureOf(error))] };
    });
  for (let start = from; start <= to; start += RUN) {
    const candidates = await findCandidates(node, filter, start, Math.min(to, start + RUN - 1));
    while (candidates.length) {
      signal.throwIfAborted();
      const some = candidates.splice(0, BLOCKS_AT_ONCE);
      // Settled in order, so that an error always names the lowest block.
      for (const [at, block] of (await Promise.allSettled(some.map(read))).entries()) {
        if (block.status === 'rejected') throw block.reason;
        context.hold(JSON.stringify(block.value).length);
        yield { ...block.value, height: (some[at] as Candidate).height };
      }
    }
    signal.throwIfAborted();
  }
}

async function rangeOf(
  context: RequestContext,
  given: Readonly<Record<string, unknown>>,
  { addresses }: LogFilter,
): Promise<[number, number]> {
  const { blockHash, fromBlock, toBlock } = given;
  if (!isAbsent(blockHash)) {
    if (!isAbsent(fromBlock) || !isAbsent(toBlock))
      throw new InputError('A filter takes blockHash or a range, not both.');
    const height = await context.heightOfHash(blockHash);
    return [Math.max(height, 1), height];
  }
  const [from, to] = [Math.max(await context.height(fromBlock), 1), await context.height(toBlock)];
  if (from > to && to) throw new InputError(`The range starts at block ${from}, after its end at ${to}.`);
  // Blocks from before the contracts existed do not count, so that `fromBlock: 0` works on a long chain.
  const first = to - from < MAX_LOG_BLOCKS ? from : await firstPossible(context.node, addresses, from, to);
  if (to - first >= MAX_LOG_BLOCKS)
    throw new InputError(`A range may span at most ${MAX_LOG_BLOCKS} blocks, and this one spans ${to - first + 1}.`);
  return [first, to];
}

export async function getLogs(context: RequestContext, parameter: unknown, holes: Holes): Promise<Found> {
  const given = objectParam(parameter, 'The filter');
  const [logs, gaps]: [RpcLog[], Gap[]] = [[], []];
  const filter = parseFilter(given);
  for await (const block of scanLogs(context, filter, await rangeOf(context, given, filter), holes)) {
    if (logs.length + gaps.length + block.logs.length + block.gaps.length > MAX_LOGS)
      throw new InputError(`More than ${MAX_LOGS} logs match. Ask for a shorter range.`);
    logs.push(...block.logs);
    gaps.push(...block.gaps);
  }
  return { logs, gaps };
}

export const LOG_METHODS: Readonly<Record<string, Method>> = {
  eth_getLogs: async (context, [filter]) => (await getLogs(context, filter, 'fail')).logs,
  sextant_getLogs: (context, [filter]) => getLogs(context, filter, 'always report'),
};
