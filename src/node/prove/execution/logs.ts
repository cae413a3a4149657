/** A block's logs by re-execution, for where the replay on another EVM cannot prove them. */
import { indexEvents } from '../../../core/execution/applied.ts';
import { decodeChainMessage } from '../../../core/ipc/chain-message.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import type { Emitted } from '../../../core/replay/job.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { readBlock } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';
import { endOfBlockLogs, logsIn } from './details.ts';
import { Executor } from './executor.ts';
import { type ExecutionOptions, requireEvm } from './jobs.ts';

export interface BlockLogs {
  readonly transactions: readonly Emitted[];
  /** What the gateway logs at a checkpoint, outside any transaction. */
  readonly endOfBlock: readonly EmittedLog[];
}

/** `undefined` where re-execution does not prove them either. Only a refutation is thrown. */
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
  const details = (await ifAvailable(execute()))?.value.details;
  if (details?.verdict !== 'verified') return undefined;
  const block = (await readBlock(chain, height)).value;
  let events = 0;
  const transactions = details.value.transactions.map((result, index) => {
    const firstLogIndex = events;
    events += result.events.length + indexEvents(decodeChainMessage(block.transactions[index] as Uint8Array), result);
    return { logs: logsIn(result.events), firstLogIndex };
  });
  return proven({ transactions, endOfBlock: endOfBlockLogs(details.value) }, details.why);
}
