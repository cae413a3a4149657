/** Which messages were sent lately. Proven state tells, with no index. */
import type { Envelope } from '../../../core/ipc/envelope.ts';
import { batchHeightOf, readQueued } from '../../../core/ipc/gateway.ts';
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Parent } from '../../client/parent.ts';
import { stateAfter } from '../reads/state.ts';
import { chainOf } from './fendermint-parent.ts';
import type { Clue } from './guess.ts';
import type { ParentLink } from './link.ts';
import { readOnParent, readSideIn } from './on-parent.ts';
import { firstHeight } from './search.ts';
import { gatewayOf } from './subnet.ts';

const BATCHES_SEARCHED = 64;
const BATCHES_AT_ONCE = 8;
const MAX_MESSAGES_READ = 200;

export interface Queued {
  readonly batch: number;
  readonly envelope: Envelope;
}

/** The newest `limit` bottom-up messages that are `wanted`, and how many were read for them. The gateway keeps every batch. */
export async function queuedLately(
  link: ParentLink,
  wanted: (envelope: Envelope) => boolean,
  limit: number,
): Promise<{ found: Queued[]; read: number }> {
  const { height, period, sentUp } = link.subnet.value;
  const gateway = gatewayOf((await stateAfter(link.chain, height)).value);
  const batches = Array.from({ length: BATCHES_SEARCHED }, (_, i) => batchHeightOf(height, period) - i * period).filter(
    (batch) => batch > 0,
  );
  const found: Queued[] = [];
  let read = 0;
  for (let at = 0; at < batches.length && read < Math.min(sentUp, MAX_MESSAGES_READ); at += BATCHES_AT_ONCE) {
    const some = batches.slice(at, at + BATCHES_AT_ONCE);
    const queues = await Promise.all(some.map((batch) => readQueued(gateway, batch, MAX_MESSAGES_READ - read)));
    for (const [i, queue] of queues.entries()) {
      for (const envelope of queue.reverse()) {
        read++;
        if (wanted(envelope)) found.push({ batch: some[i] as number, envelope });
        if (found.length === limit) return { found, read };
      }
    }
  }
  return { found, read };
}

/** The newest `limit` parent blocks above `floor` and up to `top` that sent something to the subnet `id`, as far as states are kept. */
export async function* sendingDown(
  parent: Parent,
  id: SubnetId,
  { floor, top }: { floor: number; top: number },
  limit: number,
): AsyncGenerator<number> {
  const countAfter = async (height: number): Promise<number> => (await readOnParent(parent, id, height)).value.sentDown;
  for (let [newest, found] = [top, 0]; newest > floor && found < limit; found++) {
    const count = await countAfter(newest);
    const reached = async (height: number): Promise<boolean> => (await countAfter(height)) >= count;
    const clue: Clue = {
      chain: chainOf(parent),
      name: `${formatSubnetId(id)} sentDown ${count}`,
      holds: async (state) => (await readSideIn(state, id)).sentDown >= count,
    };
    const at = count ? await firstHeight(floor - 1, newest, reached, parent, clue) : undefined;
    if (at === undefined || at <= floor) return;
    yield at;
    newest = at - 1;
  }
}

/** The same as a list, newest first. */
export async function blocksSendingDown(...search: Parameters<typeof sendingDown>): Promise<number[]> {
  const heights: number[] = [];
  for await (const height of sendingDown(...search)) heights.push(height);
  return heights;
}
