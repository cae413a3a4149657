import { countHeights, type Ranges, removeRange } from '../../../node/facade/basics.ts';
import type { SessionNode } from '../../session/session.ts';

/** Which heights of a chain are verified, and how many more will be. */
export interface Coverage {
  /** The span that is or will be verified. */
  readonly from: number;
  readonly to: number;
  readonly stored: Ranges;
  /** Verified, and since dropped from storage. */
  readonly pruned: Ranges;
  /** Headers that the node still means to verify. */
  readonly left: number;
}

export function coverageOf({ node, store }: SessionNode): Coverage | undefined {
  const { tip, verified, claimedHeight = 0 } = node.status();
  if (!tip) return undefined;
  const stored = store.heights();
  const pruned = stored.reduce((rest, [from, to]) => removeRange(rest, from, to), verified);
  const served = Math.min(tip.height, ...node.sources.candidates().flatMap(({ status }) => status?.earliest ?? []));
  const lowest = stored[0]?.[0] ?? tip.height;
  const missing = (from: number, to: number): number =>
    Math.max(0, to - from + 1 - countHeights(removeRange(removeRange(stored, 0, from - 1), to + 1, Infinity)));

  const room = store.room();
  const gaps = missing(Math.max(lowest, served), tip.height);
  const older = Math.min(missing(Math.max(1, served), lowest), Math.max(0, room - gaps));
  // Filling a gap pushes the lowest heights out, until the run that ends at the tip is all there is.
  const fillable = Math.min(gaps, room + countHeights(stored.slice(0, -1)));
  const to = Math.max(tip.height, claimedHeight);
  const from = Math.min(lowest - older, verified[0]?.[0] ?? lowest);
  return { from, to, stored, pruned, left: fillable + older + Math.min(to - tip.height, room + countHeights(stored)) };
}
