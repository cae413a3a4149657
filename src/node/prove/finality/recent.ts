/** Which blocks sent messages lately. Counters in proven state tell, with no index. */
import type { Envelope } from '../../../core/ipc/envelope.ts';
import { batchHeightOf, readQueued } from '../../../core/ipc/gateway.ts';
import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Parent } from '../../client/parent.ts';
import { stateAfter } from '../reads/state.ts';
import type { ParentLink } from './link.ts';
import { subnetHeightOf } from './milestones.ts';
import { readOnParent } from './on-parent.ts';
import { firstHeight } from './search.ts';
import { gatewayOf } from './subnet.ts';

const BATCHES_SEARCHED = 64;
const BATCHES_AT_ONCE = 8;
const MAX_MESSAGES_READ = 200;

/** The subnet blocks that queued the newest `limit` bottom-up messages that are `wanted`. The gateway keeps every batch. */
export async function blocksSendingUp(
  link: ParentLink,
  wanted: (envelope: Envelope) => boolean,
  limit: number,
): Promise<number[]> {
  const { height, period, sentUp } = link.subnet.value;
  const gateway = gatewayOf((await stateAfter(link.chain, height)).value);
  const batches = Array.from({ length: BATCHES_SEARCHED }, (_, i) => batchHeightOf(height, period) - i * period).filter(
    (batch) => batch > 0,
  );
  const found: { batch: number; envelope: Envelope }[] = [];
  for (
    let [at, read] = [0, 0];
    at < batches.length && read < Math.min(sentUp, MAX_MESSAGES_READ) && found.length < limit;
    at += BATCHES_AT_ONCE
  ) {
    const some = batches.slice(at, at + BATCHES_AT_ONCE);
    const queues = await Promise.all(some.map((batch) => readQueued(gateway, batch, MAX_MESSAGES_READ - read)));
    read += queues.flat().length;
    found.push(
      ...queues.flatMap((queue, i) =>
        queue
          .filter(wanted)
          .reverse()
          .map((envelope) => ({ batch: some[i] as number, envelope })),
      ),
    );
  }
  const heights = found
    .slice(0, limit)
    .map(({ batch, envelope }) =>
      subnetHeightOf(link, 'sentUp', Number(envelope.localNonce) + 1, { floor: batch - period - 1, top: batch - 1 }),
    );
  return (await Promise.all(heights)).filter((at) => at !== undefined);
}

/** The newest `limit` parent blocks above `floor` and up to `top` that sent something to the subnet `id`, newest first. */
export async function blocksSendingDown(
  parent: Parent,
  id: SubnetId,
  { floor, top }: { floor: number; top: number },
  limit: number,
): Promise<number[]> {
  const countAfter = async (height: number): Promise<number> => (await readOnParent(parent, id, height)).value.sentDown;
  const heights: number[] = [];
  for (let newest = top; newest > floor && heights.length < limit; ) {
    const count = await countAfter(newest);
    const at = count
      ? await firstHeight(floor - 1, newest, async (height) => (await countAfter(height)) >= count)
      : undefined;
    if (at === undefined || at <= floor) break;
    heights.push(at);
    newest = at - 1;
  }
  return heights;
}
