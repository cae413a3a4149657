import './in-worker.ts';
import { parseHex } from '../../../core/bytes.ts';
import type { Log } from '../../../core/ipc/logs.ts';
import { mapValue } from '../../../core/reading.ts';
import type { EmittedLog } from '../../../core/replay/execution.ts';
import type { Proven } from '../../../core/verdict.ts';
import type { Chain } from '../../../node/facade/basics.ts';
import { transactionAt } from '../../../node/facade/explorer.ts';
import { readLogs } from '../../../node/facade/replay.ts';

export const binaryLog = ({ address, topics, data }: EmittedLog): Log => ({
  address: parseHex(address),
  topics: topics.map((topic) => parseHex(topic)),
  data: parseHex(data),
});

/** A transaction's logs, proven by replaying it. */
export async function provenLogs(
  chain: Chain,
  height: number,
  index: number,
  signal?: AbortSignal,
): Promise<Proven<Log[]>> {
  const logs = await readLogs(chain, await transactionAt(chain, height, index), { signal });
  return mapValue(logs, (emitted) => emitted.map(binaryLog));
}
