/** Asks one question again and again, for the library and for `--wait`. */
import { type Answer, orFailure } from '../../core/reading.ts';
import { type Failure, InputError } from '../../core/verdict.ts';
import { realTimer } from '../platform/clock.ts';
import { until } from '../platform/timing.ts';
import { answer } from '../prove/claims/answer.ts';
import type { Claim, ClaimArgs, JsonObject } from '../prove/claims/claim.ts';
import type { Goal, Shortfall } from '../prove/claims/goals.ts';
import type { Fleet } from '../prove/fleet.ts';

const INTERVAL_MS = 3000;
/** A timer cannot hold much more. */
const LONGEST_WAIT_MS = 24 * 86_400_000;

/** Answers as of the tips that the sources have now, however long the fleet has been open. */
export function answerNow<T extends JsonObject>(
  fleet: Fleet,
  claim: Pick<Claim<T>, 'kind' | 'prove' | 'tips'>,
  args: ClaimArgs,
): Promise<Answer<T> | Failure> {
  for (const node of fleet.nodes.values()) node.forgetTip();
  return orFailure(answer(fleet, claim, args));
}

export interface Patience {
  readonly timeoutMs?: number;
  readonly intervalMs?: number;
  /** Any of them cancels the wait. */
  readonly signals?: readonly (AbortSignal | undefined)[];
}

export interface Waited<T> {
  /** The last answer, if there was one. */
  readonly last?: Answer<T> | Failure;
  /** Absent only if the goal was met. */
  readonly shortfall?: Shortfall;
}

const TIMED_OUT: Shortfall = {
  verdict: 'unavailable',
  reason: 'wait-timeout',
  message: 'The time ran out before it was proven. It may still happen.',
};
const CANCELLED: Shortfall = { verdict: 'unavailable', reason: 'cancelled', message: 'The wait was cancelled.' };

/** Reads until the goal is met or cannot be, the time is up, or it is cancelled. */
export async function waitUntil<T>(
  read: () => Promise<Answer<T> | Failure>,
  goal: Goal<T>,
  { timeoutMs, intervalMs = INTERVAL_MS, signals = [] }: Patience,
): Promise<Waited<T>> {
  if (Math.max(timeoutMs ?? 0, intervalMs) > LONGEST_WAIT_MS)
    throw new InputError('A timeout or an interval is at most 24 days. Without a timeout, a wait has no end.');
  const ending = new AbortController();
  const over = ending.signal;
  const callOff = timeoutMs === undefined ? undefined : realTimer.after(timeoutMs, () => ending.abort(TIMED_OUT));
  const cancel = (): void => ending.abort(CANCELLED);
  for (const signal of signals) {
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
  }
  let last: Waited<T>['last'];
  try {
    while (!over.aborted) {
      last = await until(read(), over, () => over.reason);
      const found = goal(last);
      if (found !== 'not yet') return { last, shortfall: found === 'met' ? undefined : found };
      await realTimer.sleep(intervalMs, over);
    }
  } catch (error) {
    if (!over.aborted) throw error;
  } finally {
    callOff?.();
    for (const signal of signals) signal?.removeEventListener('abort', cancel);
  }
  return { last, shortfall: over.reason };
}
