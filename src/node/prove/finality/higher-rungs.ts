/** Where the parent is a subnet too, the block of it that took the last step climbs a ladder of its own. */
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, orFailure } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Ladder, Rung, RungName } from './ladder.ts';

/** For each subnet from `id` up, the rungs that wait for the level below, or that a failure leaves unknown. */
function blocked(id: SubnetId, failure?: Failure): Rung[] {
  const above = parentSubnetId(id);
  if (!above) return [];
  const on = (chain: SubnetId, name: RungName): Rung => ({
    name,
    chain: formatSubnetId(chain),
    higher: true,
    ...(failure
      ? { state: 'unknown', text: failure.message, evidence: failure }
      : { state: 'waiting', text: 'Waits for the level below.' }),
  });
  return [on(id, 'checkpointed'), on(above, 'submitted'), on(above, 'parent-final'), ...blocked(above, failure)];
}

/** The rungs that follow `below`, the last on the chain `id`. `climb` gives that chain's ladder under its own parent. */
export async function higherRungs(
  id: SubnetId,
  below: Rung,
  climb: (above: SubnetId, height: number | undefined) => Promise<Ladder | Failure>,
): Promise<Rung[]> {
  const above = parentSubnetId(id);
  if (!above || below.state !== 'reached') return blocked(id, below.state === 'unknown' ? below.evidence : undefined);
  const ladder = await orFailure(climb(above, below.height));
  if ('verdict' in ladder) return blocked(id, ladder);
  return ladder.rungs.slice(1).map((rung) => ({
    ...rung,
    higher: true,
    ...(rung.state === 'reached' && { evidence: derive(undefined, [below.evidence, rung.evidence]) }),
  })) as Rung[];
}
