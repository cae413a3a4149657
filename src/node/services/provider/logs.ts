/**
 * No hash covers a log, so each is proven by replaying its transaction. To prove that none is
 * missing, every transaction in the range must be replayed, whatever its recipient.
 */
import { ethHex, type Hex } from '../../../core/bytes.ts';
import type { AbciEvent } from '../../../core/cometbft/types.ts';
import { addressId, delegatedEthAddress } from '../../../core/fvm/address.ts';
import { OWN_GATEWAY } from '../../../core/ipc/gateway.ts';
import { logsOf } from '../../../core/ipc/logs.ts';
import { type EmittedLog, quantity } from '../../../core/replay/execution.ts';
import type { Emitted } from '../../../core/replay/job.ts';
import { filecoinAddress, maskedId } from '../../../core/replay/ledger.ts';
import { type Checked, failureOf, InputError, unverified } from '../../../core/verdict.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { bytesParam, isAbsent, listParam, objectParam } from '../../platform/params.ts';
import { type Executed, readExecuted, rpcHash } from '../../prove/explorer/transactions.ts';
import { readEvents } from '../../prove/reads/block.ts';
import { checkpointAt } from '../../prove/reads/checkpoint.ts';
import { type StateReader, stateAfter } from '../../prove/reads/state.ts';
import { hexLog, replayBlock } from '../../prove/replay/replay.ts';
import { placeOf } from './blocks.ts';
import type { RequestContext } from './context.ts';

export const MAX_LOG_BLOCKS = 2000;
export const MAX_LOGS = 10_000;
const MAX_ALTERNATIVES = 256;
const BLOCKS_AT_ONCE = 4;

export type RpcLog = EmittedLog & Record<string, unknown>;

interface Filter {
  /** An empty list matches anything. */
  readonly addresses: readonly Hex[];
  readonly topics: readonly (readonly Hex[])[];
}

const claimedIn = (events: readonly AbciEvent[]): EmittedLog[] => logsOf(events).map(hexLog);

/** A source's word for a transaction's logs. */
export async function claimedLogs({ node }: RequestContext, { height, index }: Executed): Promise<Emitted> {
  const { transactions } = (await readEvents(node, height)).value;
  return {
    logs: claimedIn(transactions[index]?.events ?? []),
    firstLogIndex: transactions.slice(0, index).reduce((sum, { events }) => sum + events.length, 0),
  };
}

export const formatLogs = (transaction: Executed, { logs, firstLogIndex }: Emitted): RpcLog[] =>
  logs.map((log, position) => ({
    ...log,
    ...placeOf(transaction),
    transactionHash: rpcHash(transaction, transaction.result),
    logIndex: quantity(firstLogIndex + position),
    transactionLogIndex: quantity(position),
    removed: false,
  }));

type Outcomes = readonly Checked<Emitted>[];

/** Stands in for a result that must not be remembered, as another source may yet supply what was missing. */
class Incomplete {
  readonly outcomes: Outcomes;

  constructor(outcomes: Outcomes) {
    this.outcomes = outcomes;
  }
}

const remember = perChain<Outcomes>({
  name: 'Replayed logs',
  maxBytes: 2 ** 21,
  sizeOf: (outcomes) => 200 + 2 * JSON.stringify(outcomes).length,
});

/** Each transaction's logs, with the reason where they are not proven. */
export async function replayedLogs({ node }: RequestContext, block: readonly Executed[]): Promise<Outcomes> {
  const height = block[0]?.height;
  if (height === undefined) return [];
  await node.requireKnownState(height);
  try {
    // Not cancelled with the request, since others may be waiting for the same block.
    return await remember(node, height, async () => {
      const outcomes = await replayBlock(node, height);
      if (outcomes.some(({ verdict }) => verdict === 'unavailable')) throw new Incomplete(outcomes);
      return outcomes;
    });
  } catch (error) {
    if (error instanceof Incomplete) return error.outcomes;
    const failure = failureOf(error);
    if (failure.verdict === 'refuted') throw error;
    return block.map(() => failure);
  }
}

function alternatives(value: unknown, what: string, length: number): Hex[] {
  const given = Array.isArray(value) ? listParam(value, what, MAX_ALTERNATIVES) : [value];
  return given.some(isAbsent) ? [] : given.map((one) => ethHex(bytesParam(one, what, length)));
}

const matches = ({ addresses, topics }: Filter, log: EmittedLog): boolean =>
  (!addresses.length || addresses.includes(log.address)) &&
  topics.every((wanted, at) => !wanted.length || wanted.includes(log.topics[at] as Hex));

/** A contract logs under its Ethereum address, though a filter may name it by its masked id. */
async function emitterOf(state: StateReader, address: Hex): Promise<Hex> {
  const binary = filecoinAddress(address);
  const delegated = addressId(binary) !== undefined && (await state.actor(binary))?.delegated;
  const eth = delegated && delegatedEthAddress(delegated);
  return eth ? ethHex(eth) : address;
}

/** A contract's actor is never removed. So one that is not there after a block logged nothing in it. */
async function mayHaveLogged({ node }: RequestContext, { addresses }: Filter, height: number): Promise<boolean> {
  const state = (await stateAfter(node, height)).value;
  for (const address of addresses) if (await state.contract(filecoinAddress(address))) return true;
  return !addresses.length;
}

/** At a checkpoint the gateway logs outside any transaction, and Fendermint lists those logs too. */
async function endOfBlockLogs(context: RequestContext, filter: Filter, height: number): Promise<RpcLog[]> {
  const { node } = context;
  if (!(await checkpointAt(node, height)).value) return [];
  const gateway = await emitterOf((await stateAfter(node, height)).value, maskedId(addressId(OWN_GATEWAY) as bigint));
  if (filter.addresses.length && !filter.addresses.includes(gateway)) return [];
  const problem = `The gateway logs outside any transaction at the checkpoint ${height}, which cannot be replayed. Filter by other addresses.`;
  context.tolerate(unverified('end-of-block-logs', problem, { height }).failure);
  const nothing = ethHex(new Uint8Array(32));
  return claimedIn((await readEvents(node, height)).value.events).map((log, position) => ({
    ...log,
    blockHash: nothing,
    blockNumber: quantity(height),
    transactionHash: nothing,
    transactionIndex: '0x0',
    logIndex: quantity(position),
    transactionLogIndex: quantity(position),
    removed: false,
  }));
}

async function logsOfBlock(context: RequestContext, filter: Filter, height: number): Promise<RpcLog[]> {
  const block = (await readExecuted(context.node, height)).value;
  const outcomes = await replayedLogs(context, block);
  const allProven = outcomes.every(({ verdict }) => verdict === 'verified');
  if (!allProven && !(await mayHaveLogged(context, filter, height))) return [];
  const logs: RpcLog[] = [];
  for (const [index, outcome] of outcomes.entries()) {
    const transaction = block[index] as Executed;
    if (outcome.verdict !== 'verified') {
      const message = `The logs of transaction ${index} in block ${height} are not proven. ${outcome.message}`;
      context.tolerate({ ...outcome, message });
    }
    const emitted = outcome.verdict === 'verified' ? outcome.value : await claimedLogs(context, transaction);
    logs.push(...formatLogs(transaction, emitted));
  }
  return [...logs, ...(await endOfBlockLogs(context, filter, height))].filter((log) => matches(filter, log));
}

async function rangeOf(context: RequestContext, given: Readonly<Record<string, unknown>>): Promise<[number, number]> {
  const { blockHash, fromBlock, toBlock } = given;
  if (!isAbsent(blockHash)) {
    if (!isAbsent(fromBlock) || !isAbsent(toBlock))
      throw new InputError('A filter takes blockHash or a range, not both.');
    const height = await context.heightOfHash(blockHash);
    return [height, height];
  }
  const [from, to] = [Math.max(await context.height(fromBlock), 1), await context.height(toBlock)];
  if (from > to && to) throw new InputError(`The range starts at block ${from}, after its end at ${to}.`);
  if (to - from >= MAX_LOG_BLOCKS)
    throw new InputError(`A range may span at most ${MAX_LOG_BLOCKS} blocks, and this one spans ${to - from + 1}.`);
  return [from, to];
}

export async function getLogs(context: RequestContext, [parameter]: readonly unknown[]): Promise<RpcLog[]> {
  const given = objectParam(parameter, 'The filter');
  const addresses = alternatives(given.address, 'The address', 20);
  const topics = listParam(given.topics ?? [], 'The topics', 4).map((topic) => alternatives(topic, 'A topic', 32));
  const [from, to] = await rangeOf(context, given);
  if (!to) return [];
  // It fails for a range that ends in the future: cutting that short would pass off "not yet" as "none".
  const state = context.accept(await stateAfter(context.node, to));
  const filter = { addresses: await Promise.all(addresses.map((address) => emitterOf(state, address))), topics };
  const found: RpcLog[] = [];
  for (let start = from; start <= to; start += BLOCKS_AT_ONCE) {
    context.signal.throwIfAborted();
    const heights = Array.from({ length: Math.min(BLOCKS_AT_ONCE, to - start + 1) }, (_, offset) => start + offset);
    // Settled in order, so that an error always names the lowest block.
    for (const block of await Promise.allSettled(heights.map((height) => logsOfBlock(context, filter, height)))) {
      if (block.status === 'rejected') throw block.reason;
      for (const log of block.value) found.push(log);
    }
    if (found.length > MAX_LOGS) throw new InputError(`More than ${MAX_LOGS} logs match. Ask for a shorter range.`);
  }
  return found;
}
