/** A block's logs by re-execution, for where the replay on another EVM cannot prove them. */
import { indexEvents } from '../../../core/execution/applied.ts';
import { decodeChainMessage } from '../../../core/ipc/chain-message.ts';
import { tracingId } from '../../../core/ipc/envelope.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import type { Emitted } from '../../../core/replay/job.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { provenDeliveries } from '../finality/deliveries.ts';
import { unlessLacking } from '../lacking.ts';
import { readBlock } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';
import { type Details, endOfBlockLogs, logsIn } from './details.ts';
import { Executor } from './executor.ts';
import { type ExecutionOptions, requireEvm } from './jobs.ts';

export interface BlockLogs {
  readonly transactions: readonly Emitted[];
  /** What the gateway logs at a checkpoint, outside any transaction. */
  readonly endOfBlock: readonly EmittedLog[];
}

/** Whether the messages that the run took from the parent's events are those that the parent provably sent. */
async function tookWhatWasSent(chain: Chain, parent: Parent, height: number, details: Details): Promise<boolean> {
  const taken = details.transactions.flatMap(({ delivered }) => delivered ?? []);
  if (taken.some(({ changes }) => changes.length)) return false;
  const sent = await unlessLacking(provenDeliveries(chain, parent, height));
  return !!sent && `${sent.map(tracingId)}` === `${taken.flatMap(({ messages }) => messages).map(tracingId)}`;
}

/** `undefined` where re-execution does not prove them either. Only a refutation or a passing fault is thrown. */
export async function executedLogs(
  chain: Chain,
  height: number,
  parent?: Parent,
  options?: ExecutionOptions,
): Promise<Proven<BlockLogs> | undefined> {
  const execute = async () => {
    await requireEvm(chain, (await stateAfter(chain, height)).value);
    return new Executor(chain, parent, options).execute(height);
  };
  const execution = await unlessLacking(execute());
  if (execution?.verdict !== 'verified') return undefined;
  const { details } = execution.value;
  if (details.verdict !== 'verified' && !(parent && (await tookWhatWasSent(chain, parent, height, details.value))))
    return undefined;
  const block = (await readBlock(chain, height)).value;
  let events = 0;
  const transactions = details.value.transactions.map((result, index) => {
    const firstLogIndex = events;
    events += result.events.length + indexEvents(decodeChainMessage(block.transactions[index] as Uint8Array), result);
    return { logs: logsIn(result.events), firstLogIndex };
  });
  return proven(
    { transactions, endOfBlock: endOfBlockLogs(details.value) },
    (details.verdict === 'verified' ? details : execution).why,
  );
}
