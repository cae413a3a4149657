import { msFromNanos } from '../../../core/cometbft/time.ts';
import { orFailure } from '../../../core/reading.ts';
import type { TrustRoot } from '../../../node/facade/basics.ts';
import { atOrBelow } from '../../../node/facade/basics.ts';
import type { LightNode } from '../../../node/facade/network.ts';
import { earliestOf } from '../../../node/facade/network.ts';

/** Visitors with one root share their proofs, so it changes seldom, and still has most of its period left. */
const RENEW_AT_SHARE = 1 / 4;

/** Gives the root for new visitors: the operator's while it is young, and then a header that `node` has verified. */
export function freshRoots(node: LightNode): () => Promise<TrustRoot> {
  let root = node.trust;
  let time: number | undefined;

  /** A root that the store no longer holds is not worth the walk back to it. */
  async function timeOfOwn(): Promise<number | undefined> {
    const { height } = node.trust;
    const header = atOrBelow(node.status().verified, height) === height && (await orFailure(node.header(height)));
    return header && header.verdict === 'verified' ? msFromNanos(header.value.header.time) : undefined;
  }

  return async () => {
    // The root on offer may lie on either branch.
    if (node.status().phase === 'forked') return node.trust;
    time ??= await timeOfOwn();
    const earliest = earliestOf(node.sources.standings());
    const isPruned = Number.isFinite(earliest) && root.height < earliest;
    if (time !== undefined && !isPruned && node.now() - time < node.trustingPeriodMs * RENEW_AT_SHARE) return root;
    const tip = await orFailure(node.tip());
    if (tip.verdict === 'verified') {
      root = { height: tip.value.header.height, hash: tip.value.hash };
      time = msFromNanos(tip.value.header.time);
    }
    return root;
  };
}
