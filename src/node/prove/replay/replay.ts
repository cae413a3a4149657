/** Replay of past transactions: gathers the proven inputs, and turns the interpreter's report into a verdict. */

import { equalBytes, ethHex, type Hex } from '../../../core/bytes.ts';
import { checkResults } from '../../../core/cometbft/body.ts';
import { ethAddressOfKey } from '../../../core/fvm/address.ts';
import { expandPublicKey } from '../../../core/ipc/keys.ts';
import { type Log, logsOf } from '../../../core/ipc/logs.ts';
import { derive, type Reading, requireProven } from '../../../core/reading.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import type { BlockJob, Emitted, TransactionReport } from '../../../core/replay/job.ts';
import type { Tracer } from '../../../core/replay/tracers/options.ts';
import type { Trace } from '../../../core/replay/tracers/trace.ts';
import { type Checked, type Proven, proven, refuted, unverified, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readReceipt } from '../explorer/receipts.ts';
import { readExecuted, rpcHash, type Transaction } from '../explorer/transactions.ts';
import { nextHeader } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';
import { blockFieldsOf, limitsOf, type ReplayOptions, runJob, timed } from './jobs.ts';

export interface Replay {
  readonly emitted: Reading<Emitted>;
  /** One for each tracer that was asked for. Where earlier messages leave the state open, a state trace is unproven. */
  readonly traces: readonly Reading<Trace>[];
}

export const hexLog = ({ address, topics, data }: Log): EmittedLog => ({
  address: ethHex(address),
  topics: topics.map(ethHex),
  data: ethHex(data),
});

export async function proposerOf(chain: Chain, height: number): Promise<Hex | undefined> {
  const { header, validators } = (await chain.lightBlock(height)).value;
  const key = validators.find(({ address }) => equalBytes(address, header.proposerAddress))?.key;
  return key?.type === 'secp256k1' ? ethHex(ethAddressOfKey(expandPublicKey(key.bytes))) : undefined;
}

async function prepare(chain: Chain, height: number, options: ReplayOptions): Promise<Proven<BlockJob>> {
  const block = await readExecuted(chain, height);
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
    transactions: block.value.map(({ bytes, result }) => ({ bytes, ...result })),
  };
  return proven(job, before.why, block.why, after.why);
}

/** Refutes a source whose events claim other logs than the proven ones, and turns to the next. */
export async function checkClaimedLogs(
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
  found: Proven<Transaction>,
  tracers: readonly Tracer[],
  options: ReplayOptions = {},
): Promise<Replay> {
  const { height, index, decoded } = found.value;
  const run = async (): Promise<Replay> => {
    if (decoded.kind !== 'signed') {
      throw unverified(
        'ipc-message',
        'This is an IPC message. Its block does not hold what it did, so it cannot be replayed.',
      );
    }
    const job = await prepare(chain, height, options);
    const target = { index, hash: rpcHash(found.value, job.value.transactions[index]), tracers };
    const { emitted, traces } = (await runJob(chain, { ...job.value, target }, options))[index] as TransactionReport;
    if (emitted.verdict === 'verified') await checkClaimedLogs(chain, height, new Map([[index, emitted.value.logs]]));
    else if (!traces) {
      const { value: _, ...failure } = { value: undefined, ...emitted };
      throw new VerdictError(failure);
    }
    const rooted = <T>(reading: Reading<T>): Reading<T> => derive(reading.value, [found, job, reading]);
    return { emitted: rooted(emitted as Reading<Emitted>), traces: (traces ?? []).map(rooted) };
  };
  return timed(chain, 'transaction', height, run, ({ emitted }) => emitted.verdict);
}

/** A transaction's logs. One that failed has none, and any other is replayed. */
export async function readLogs(
  chain: Chain,
  transaction: Proven<Transaction>,
  options?: ReplayOptions,
): Promise<Proven<readonly EmittedLog[]>> {
  const receipt = await readReceipt(chain, transaction.value);
  if (transaction.value.decoded.kind === 'signed' && receipt.value.code) {
    const message = 'The transaction failed, and the Filecoin VM drops the events of a message that fails.';
    return proven([], receipt.why, { check: 'failed-no-events', message });
  }
  const { value, why } = requireProven((await replayTransaction(chain, transaction, [], options)).emitted);
  return proven(value.logs, why);
}

/** One tracer's view of a transaction. */
export async function traceTransaction(
  chain: Chain,
  transaction: Proven<Transaction>,
  tracer: Tracer,
  options?: ReplayOptions,
): Promise<Reading<Trace>> {
  return (await replayTransaction(chain, transaction, [tracer], options)).traces[0] as Reading<Trace>;
}

/** Replays a whole block, and gives each transaction's logs or why they are not proven. */
export function replayBlock(
  chain: Chain,
  height: number,
  options: ReplayOptions = {},
): Promise<readonly Checked<Emitted>[]> {
  const run = async (): Promise<Checked<Emitted>[]> => {
    const job = await prepare(chain, height, options);
    const all = (await runJob(chain, job.value, options)).map(({ emitted }) =>
      emitted.verdict === 'verified' ? proven(emitted.value, job.why, emitted.why) : emitted,
    );
    const known = all.flatMap((one, index) => (one.verdict === 'verified' ? [[index, one.value.logs] as const] : []));
    await checkClaimedLogs(chain, height, new Map(known));
    return all;
  };
  return timed(
    chain,
    'block',
    height,
    run,
    (all) => all.find(({ verdict }) => verdict !== 'verified')?.verdict ?? 'verified',
  );
}
