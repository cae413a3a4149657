/** Replay of past transactions: gathers the proven inputs, and turns the interpreter's report into a verdict. */

import { equalBytes, ethHex, type Hex } from '../../../core/bytes.ts';
import { checkResults } from '../../../core/cometbft/body.ts';
import type { TransactionResult } from '../../../core/cometbft/types.ts';
import { ethAddressOfKey } from '../../../core/fvm/address.ts';
import { expandPublicKey } from '../../../core/ipc/keys.ts';
import { type Log, logsOf } from '../../../core/ipc/logs.ts';
import type { Reading } from '../../../core/reading.ts';
import { mapValue } from '../../../core/reading.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import type { BlockJob, TransactionReport } from '../../../core/replay/job.ts';
import type { Tracer } from '../../../core/replay/tracers/options.ts';
import type { Trace } from '../../../core/replay/tracers/trace.ts';
import {
  type Failure,
  InputError,
  type Proven,
  proven,
  refuted,
  unverified,
  VerdictError,
} from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readTransactions, type Transaction } from '../explorer/transactions.ts';
import { nextHeader, readResults } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';
import { blockFieldsOf, limitsOf, type ReplayOptions, runJob, timed } from './jobs.ts';

export interface Replay {
  readonly logs: readonly EmittedLog[];
  readonly firstLogIndex: number;
  /** One for each tracer that was asked for. */
  readonly traces: readonly Trace[];
  /** Set where earlier messages leave open what the touched slots held before. A state trace is then not proven. */
  readonly priorDoubt: Failure | undefined;
}

export const hexLog = ({ address, topics, data }: Log): EmittedLog => ({
  address: ethHex(address),
  topics: topics.map(ethHex),
  data: ethHex(data),
});

/** Ethereum's hash, or CometBFT's for a transaction that has none. */
export const rpcHash = ({ eth, hash }: Transaction): Hex => ethHex(eth?.hash ?? hash);

async function proposerOf(chain: Chain, height: number): Promise<Hex | undefined> {
  const { header, validators } = (await chain.lightBlock(height)).value;
  const key = validators.find(({ address }) => equalBytes(address, header.proposerAddress))?.key;
  return key?.type === 'secp256k1' ? ethHex(ethAddressOfKey(expandPublicKey(key.bytes))) : undefined;
}

async function prepare(chain: Chain, height: number, options: ReplayOptions): Promise<Proven<BlockJob>> {
  const block = await readTransactions(chain, height);
  const results = await readResults(chain, height);
  if (results.value.transactions.length !== block.value.length) {
    throw unverified('results-count-mismatch', `Block ${height} has another number of results than of transactions.`);
  }
  if (height === 1)
    throw unverified('genesis-state', 'Block 1 starts from the genesis state, which Sextant does not read.');
  const [before, after] = await Promise.all([stateAfter(chain, height - 1), stateAfter(chain, height)]);
  const [own, next] = [(await chain.header(height)).value, (await nextHeader(chain, height)).value];
  const paysPremiums = block.value.some(({ decoded }) => decoded.kind === 'signed');
  const job: BlockJob = {
    kind: 'block',
    limits: limitsOf(options),
    block: blockFieldsOf(own),
    before: before.value.root.bytes,
    after: after.value.root.bytes,
    proposer: paysPremiums ? await proposerOf(chain, height) : undefined,
    upgraded: own.header.appVersion !== next.header.appVersion,
    transactions: block.value.map(({ bytes }, index) => {
      const { code, data, gasUsed } = results.value.transactions[index] as TransactionResult;
      return { bytes, code, data, gasUsed };
    }),
  };
  return proven(job, block.why, before.why, results.why, after.why);
}

/** Refutes a source whose events claim other logs than the proven ones, and turns to the next. */
async function checkClaimedLogs(
  chain: Chain,
  height: number,
  known: ReadonlyMap<number, readonly EmittedLog[]>,
): Promise<void> {
  const { header } = (await nextHeader(chain, height)).value;
  await chain.ask(async (get) => {
    const { transactions } = await get('results', { height });
    checkResults(header, transactions);
    for (const [index, logs] of known) {
      const events = transactions[index]?.events ?? [];
      // Fendermint gives every transaction some events. A source with none has dropped them, and claims nothing.
      if (!events.length || JSON.stringify(logsOf(events).map(hexLog)) === JSON.stringify(logs)) continue;
      throw refuted(
        'log-mismatch',
        `The logs given for transaction ${index} of block ${height} are not those that it emits.`,
        {
          height,
          index,
        },
      );
    }
  });
}

/**
 * Replays one transaction. One that ran to its end without being proven comes back `unverified` with
 * what it did, which may be wrong. Any other failure is thrown.
 */
export function replayTransaction(
  chain: Chain,
  { value: transaction, why }: Proven<Transaction>,
  tracers: readonly Tracer[],
  options: ReplayOptions = {},
): Promise<Reading<Replay>> {
  const { height, index } = transaction;
  return timed(chain, 'transaction', height, async () => {
    if (transaction.decoded.kind !== 'signed') {
      throw unverified(
        'ipc-message',
        'This is an IPC message. Its block does not hold what it did, so it cannot be replayed.',
      );
    }
    const job = await prepare(chain, height, options);
    const target = { index, hash: rpcHash(transaction), tracers };
    const report = (await runJob(chain, { ...job.value, target }, options))[index] as TransactionReport;
    const { doubt, priorDoubt, logs, firstLogIndex, traces, accounts, slots } = report;
    if (doubt && (!traces || doubt.verdict !== 'unverified')) throw new VerdictError(doubt);
    const value = { logs, firstLogIndex, traces: traces ?? [], priorDoubt };
    if (doubt) return { ...doubt, verdict: 'unverified', value };
    await checkClaimedLogs(chain, height, new Map([[index, logs]]));
    return proven(
      value,
      why,
      job.why,
      {
        check: 'replay-result',
        message: `Run on the proven state, after the block's earlier transactions, transaction ${index} gives its proven exit code and return data.`,
        facts: { earlier: index, logs: logs.length },
      },
      {
        check: 'replay-state',
        message: `All that it read or wrote ends as the proven state after block ${height} has it, and nothing in it depends on Filecoin gas.`,
        facts: { accounts, slots },
      },
    );
  });
}

/** The transaction at a known place, for which no source's index is needed. */
export async function transactionAt(chain: Chain, height: number, index: number): Promise<Proven<Transaction>> {
  const { value, why } = await readTransactions(chain, height);
  const transaction = value[index];
  if (!transaction) throw new InputError(`Block ${height} has no transaction ${index}.`);
  return proven(transaction, why);
}

/** One tracer's view of a transaction. */
export async function traceTransaction(
  chain: Chain,
  transaction: Proven<Transaction>,
  tracer: Tracer,
  options?: ReplayOptions,
): Promise<Reading<Trace>> {
  const replay = await replayTransaction(chain, transaction, [tracer], options);
  const { traces, priorDoubt } = replay.value;
  const value = traces[0] as Trace;
  if (replay.verdict === 'verified' && priorDoubt && tracer.name === 'prestateTracer') {
    return { ...priorDoubt, verdict: 'unverified', value };
  }
  return mapValue(replay, () => value);
}

/** Replays a whole block for its logs. A transaction's logs are proven where its report has no `doubt`. */
export function replayBlock(
  chain: Chain,
  height: number,
  options: ReplayOptions = {},
): Promise<Proven<readonly TransactionReport[]>> {
  return timed(chain, 'block', height, async () => {
    const job = await prepare(chain, height, options);
    const reports = await runJob(chain, job.value, options);
    const known = reports.flatMap(({ doubt, logs }, index) => (doubt ? [] : [[index, logs] as const]));
    await checkClaimedLogs(chain, height, new Map(known));
    return proven(reports, job.why);
  });
}
