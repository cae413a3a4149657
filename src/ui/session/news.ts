import type { NodeStatus } from '../../node/facade/basics.ts';

export interface Statuses {
  readonly status: NodeStatus;
  readonly parentStatus?: NodeStatus;
}

const outlineOf = ({ phase, problem, verified, sources, tip }: NodeStatus): unknown[] => [
  phase,
  problem?.reason,
  !tip,
  verified.map(([from]) => from),
  sources.map(({ state, height }) => [state, !height]),
];

/** What must be shown at once when it changes. Counters, and the next block of a parent that is followed, can wait. */
export const newsOf = ({ status, parentStatus }: Statuses): string =>
  JSON.stringify([status.tip?.height, outlineOf(status), parentStatus && outlineOf(parentStatus)]);
