/** What the parent holds of a subnet, in whichever release's layout: how recent it is, and whether it has changed. */
import type { AsOf } from '../../../core/ipc/health.ts';
import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import type { Parent } from '../../client/parent.ts';
import { asOf, blockOf, isIdle, type Moment, need, TRAILING } from './moment.ts';
import { movedWithin } from './moved.ts';

export interface Held {
  readonly id: SubnetId;
  readonly height: number;
  readonly genesisEpoch: number;
  readonly period: number;
}

interface Holding<Side extends Held = Held> {
  readonly parent: Parent;
  readonly onParent: Reading<Side>;
}

export async function heldAsOf({ above }: Moment, { parent, onParent }: Holding): Promise<AsOf> {
  const block = await blockOf(parent, onParent.value.height);
  return asOf(above, derive(block.value, [onParent]), parent.kind === 'f3' ? TRAILING : 1);
}

/** The link to judge the present by. Where the proven state is stale, an unproven one can still raise an alarm. */
export async function recentLink<Link extends Holding>(
  moment: Moment,
  link: Link,
  read: (parent: Parent, id: SubnetId, height: number) => Promise<Reading<Link['onParent']['value']>>,
): Promise<{ link: Link; held: AsOf }> {
  const held = await heldAsOf(moment, link);
  const newest = need(moment.above.head).value.height - 1;
  if (moment.now <= held.staleAt || newest <= held.height) return { link, held };
  const side = await read(link.parent, link.onParent.value.id, newest);
  const recent = { ...link, onParent: derive(side.value, [side, link.onParent]) };
  return { link: recent, held: await heldAsOf(moment, recent) };
}

/** How long an idle parent has made no block. That time counts as waiting, though no height shows it. */
export const restOf = ({ above }: Moment): number => (isIdle(above) ? above.heardAt - need(above.head).value.time : 0);

/** Whether the parent's side was otherwise within the last `ms`. Before the subnet was registered, it was. */
export async function changedWithin(
  moment: Moment,
  { height, genesisEpoch }: Held,
  ms: number,
  differsAt: (height: number) => Promise<boolean>,
): Promise<boolean> {
  const span = Math.ceil((ms - restOf(moment)) / need(moment.above.intervalMs));
  return span > 0 && movedWithin(span, async (back) => height - back < genesisEpoch || differsAt(height - back));
}
