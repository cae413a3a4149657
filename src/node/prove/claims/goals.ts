/** What a script may take for success. Nothing that is unknown or unproven counts as one. */
import type { Answer } from '../../../core/reading.ts';
import type { Failure, Reason } from '../../../core/verdict.ts';
import type { FinalityResult } from './finality.ts';
import type { MessageResult, TrackedMessage } from './message.ts';
import type { RungResult } from './rung.ts';

/** Why a goal was not met. With `verified`, that is proven: the message failed, or an alarm is raised. */
export type Shortfall = Pick<Failure, 'reason' | 'message'> & { readonly verdict: Failure['verdict'] | 'verified' };

export type Goal<T> = (answer: Answer<T> | Failure) => 'met' | 'not yet' | Shortfall;

/** No later block mends these. */
const LASTING: ReadonlySet<Reason> = new Set([
  'fork-detected',
  'legacy-app-hash',
  'no-message',
  'no-parent',
  'subnet-not-named',
  'trust-expired',
]);

const shortfallOf = ({ verdict, reason, message }: Failure): Shortfall => ({ verdict, reason, message });

const unlessLasting = (failure: Failure): 'not yet' | Shortfall =>
  failure.verdict === 'refuted' || LASTING.has(failure.reason) ? shortfallOf(failure) : 'not yet';

export const rungReached: Goal<RungResult> = (answer) => {
  if (answer.verdict !== 'verified') return unlessLasting(answer);
  return answer.value.rungs.every(({ state }) => state === 'reached') ? 'met' : 'not yet';
};

/** The hops there end where its result is sent back. */
function hasArrivedFinally({ hops }: TrackedMessage): boolean {
  const answered = hops.findIndex(({ hop }) => hop === 'answered');
  return answered > 0 && hops.slice(0, answered).every(({ state }) => state === 'reached');
}

const isOver = ({ state, hops }: TrackedMessage): boolean =>
  state === 'done' && hops.every((hop) => hop.state === 'reached');

/** Every message of a transaction provably succeeded at its recipient, in a final block. A refund is no success. */
export const delivered: Goal<MessageResult> = (answer) => {
  if (!('value' in answer) || answer.verdict === 'refuted') return unlessLasting(answer as Failure);
  const { messages } = answer.value;
  const failed = messages.find(({ outcome, outcomeVerdict }) => outcomeVerdict === 'verified' && outcome !== 'ok');
  if (failed) return { verdict: 'verified', reason: 'message-failed', message: failed.summary.join(' ') };
  if (!messages.length) return 'not yet';
  if (answer.verdict === 'verified')
    return messages.every((one) => one.outcome === 'ok' && hasArrivedFinally(one)) ? 'met' : 'not yet';
  // Once every result is back, no block will prove more. A source may yet catch up, or give what it withheld.
  const mayMend = answer.reason === 'tip-too-old' || answer.value.missing !== undefined;
  return messages.every(isOver) && !mayMend ? shortfallOf(answer) : unlessLasting(answer);
};

/** Why a subnet does not count as healthy: a raised alarm, else a check that is unknown. A raised warning passes. */
export function alarmIn({ checkDetails }: FinalityResult): Shortfall | undefined {
  const checks = Object.entries(checkDetails);
  const alarms = checks.filter(([, { severity }]) => severity === 'alarm');
  const unknown = checks.filter(([, { outcome }]) => outcome === 'unknown');
  const codes = (among: typeof checks): string => among.map(([code]) => code).join(', ');
  if (alarms.length) {
    const verdict = alarms.some(([, { reason }]) => reason === undefined) ? 'verified' : 'unverified';
    return { verdict, reason: 'alarm-raised', message: `Raised: ${codes(alarms)}.` };
  }
  if (!unknown.length) return undefined;
  return { verdict: 'unavailable', reason: 'check-unknown', message: `Could not be judged: ${codes(unknown)}.` };
}
