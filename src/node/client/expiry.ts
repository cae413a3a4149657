import type { NodeStatus } from './status.ts';

/** Whether less than half of the trusting period is left in a node's tip: by default, a week before it runs out. */
export const expiresSoon = ({ trustedUntil }: NodeStatus, now: number, trustingPeriodMs: number): boolean =>
  trustedUntil !== undefined && trustedUntil - now < trustingPeriodMs / 2;

/** The tip of such a node may be an old one from its store, which says nothing yet. */
export const isCatchingUp = ({ phase }: NodeStatus): boolean => phase === 'starting' || phase === 'syncing';
