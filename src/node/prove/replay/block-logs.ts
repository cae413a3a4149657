/** No hash covers a log. A block's are proven by replay, or where that falls short, by re-execution. */
import { hexBytes } from '../../../core/ipc/abi.ts';
import { mapValue } from '../../../core/reading.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import type { Emitted } from '../../../core/replay/job.ts';
import { type Checked, failureOf, type Proven, proven, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentLog } from '../../client/parent.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { readExecuted } from '../explorer/transactions.ts';
import { replayBlock } from './replay.ts';

export interface ProvenLogs {
  /** Each transaction's logs, or why they are not proven. */
  readonly transactions: readonly Checked<Emitted>[];
  /** What the gateway logs at a checkpoint, if the block was re-executed. */
  readonly endOfBlock?: readonly EmittedLog[];
}

/** Stands in for a result that must not be remembered, as another source may yet supply what was missing. */
class Incomplete {
  readonly logs: ProvenLogs;

  constructor(logs: ProvenLogs) {
    this.logs = logs;
  }
}

const remember = perChain<ProvenLogs>({
  name: 'Replayed logs',
  maxBytes: 2 ** 21,
  sizeOf: (logs) => 200 + 2 * JSON.stringify(logs).length,
});

async function replayed(chain: Chain, height: number): Promise<ProvenLogs> {
  const block = (await readExecuted(chain, height)).value;
  if (!block.length) return { transactions: [] };
  try {
    return await remember(chain, height, async () => {
      const logs = { transactions: await replayBlock(chain, height) };
      if (logs.transactions.some(({ verdict }) => verdict === 'unavailable')) throw new Incomplete(logs);
      return logs;
    });
  } catch (error) {
    if (error instanceof Incomplete) return error.logs;
    const failure = failureOf(error);
    if (failure.verdict === 'refuted') throw error;
    return { transactions: block.map(() => failure) };
  }
}

/** It is not cancelled with a request, since others may be waiting for the same block. */
export async function provenLogs(
  chain: Chain,
  height: number,
  parent: () => Promise<Parent | undefined>,
  withEndOfBlock = false,
): Promise<ProvenLogs> {
  await chain.requireKnownState(height);
  const logs = await replayed(chain, height);
  if (!withEndOfBlock && logs.transactions.every(({ verdict }) => verdict === 'verified')) return logs;
  const execute = async (): Promise<ProvenLogs> => {
    const { executedLogs } = await import('../execution/logs.ts');
    const executed = await executedLogs(chain, height, await parent());
    if (!executed) throw new Incomplete(logs);
    const { transactions, endOfBlock } = executed.value;
    return { transactions: transactions.map((emitted) => mapValue(executed, () => emitted)), endOfBlock };
  };
  return remember(chain, `${height} executed`, execute).catch((error) => {
    if (error instanceof Incomplete) return error.logs;
    throw error;
  });
}

/** What `Parent.provenLogs` gives, for a parent that is a Fendermint chain. */
export async function provenLogsAsParent(chain: Chain, height: number): Promise<Proven<ParentLog[]>> {
  const all = (await provenLogs(chain, height, async () => undefined)).transactions.map((one) => {
    if (one.verdict !== 'verified') throw new VerdictError(one);
    return one;
  });
  const logs = all.flatMap(({ value }) => value.logs);
  return proven(
    logs.map(({ address, topics, data }) => ({
      address: hexBytes(address),
      topics: topics.map(hexBytes),
      data: hexBytes(data),
    })),
    (await readExecuted(chain, height)).why,
    ...all.map(({ why }) => why),
  );
}
