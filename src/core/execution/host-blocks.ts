import type { CID } from 'multiformats/cid';
import type { BlockGetter } from '../ipld.ts';
import type { Host } from '../replay/job.ts';
import type { Meter } from '../replay/meter.ts';
import { VerdictError } from '../verdict.ts';

/** A decoded block is several times its bytes. */
const MEMORY_PER_BYTE = 4;

/** Asks a job's host for each block once, and counts it against the job's memory. */
export function blockGetter(host: Pick<Host, 'block'>, meter: Meter): BlockGetter {
  const blocks = new Map<string, Promise<Uint8Array>>();
  const fetch = async (cid: CID): Promise<Uint8Array> => {
    const answer = await host.block(cid.bytes);
    if ('verdict' in answer) throw new VerdictError(answer);
    meter.allocate(MEMORY_PER_BYTE * answer.length);
    await meter.check(true);
    return answer;
  };
  return (cid) => {
    const key = cid.toString();
    const block = blocks.get(key) ?? fetch(cid);
    blocks.set(key, block);
    return block;
  };
}
