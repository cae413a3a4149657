import type { NodeStatus } from '../node/facade/basics.ts';

/** A node at a busy chain's tip is often a few blocks behind what its sources claim. */
const NEAR_BLOCKS = 10;

/** A chain that has halted is still served truthfully, so it is its checks that tell of it. */
function isReady({ phase, tip, claimedHeight = Number.POSITIVE_INFINITY }: NodeStatus): boolean {
  if (phase === 'syncing') return tip !== undefined && claimedHeight - tip.height <= NEAR_BLOCKS;
  return ['following', 'idle', 'halted', 'frozen'].includes(phase);
}

/** The lines of `/readyz` for the nodes of a fleet. A problem's sentence may name a source, so only its code is given. */
export const unreadyAmong = (nodes: ReadonlyMap<string, { status(): NodeStatus }>): string[] =>
  [...nodes].flatMap(([role, node]) => {
    const status = node.status();
    return isReady(status) ? [] : `${role}: ${status.phase}${status.problem ? ` (${status.problem.reason})` : ''}`;
  });
