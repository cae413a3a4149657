/** A client's waits and subscriptions. */

import { DIAGNOSIS_CODES, type DiagnosisCode } from '../core/ipc/diagnosis.ts';
import type { Answer } from '../core/reading.ts';
import { type Failure, InputError, messageOf } from '../core/verdict.ts';
import type { Claim, ClaimArgs, JsonObject } from '../node/facade/claims.ts';
import type { Result } from '../node/facade/explorer.ts';
import { delivered, type Goal, rungReached } from '../node/facade/explorer.ts';
import type { FinalityResult } from '../node/facade/finality.ts';
import { type Patience, waitUntil } from '../node/facade/library.ts';
import { loadFinalityClaim, loadMessageClaim, loadRungClaim } from '../node/facade/on-demand.ts';
import { duration } from './options.ts';
import { argsOf, requireKnown } from './questions.ts';
import type { Session } from './session.ts';
import type { CheckChange, WaitOptions } from './types.ts';
import { WaitError } from './wait-error.ts';

/** A broken listener must not end what it listens to. */
function tell<T>(listener: ((news: T) => void) | undefined, news: T): void {
  try {
    listener?.(news);
  } catch (error) {
    console.error(error);
  }
}

async function reach<T extends JsonObject>(
  session: Session,
  claim: Pick<Claim<T>, 'kind' | 'prove' | 'tips'>,
  args: ClaimArgs,
  goal: Goal<T>,
  options: WaitOptions<T>,
): Promise<Result<T>> {
  requireKnown(options, ['timeout', 'interval', 'signal', 'onUpdate']);
  const told: Goal<T> = (answer) => {
    tell(options.onUpdate, session.result(answer));
    return goal(answer);
  };
  const { last, shortfall } = await waitUntil(() => session.answer(claim, args), told, {
    timeoutMs: duration(options.timeout, 'timeout'),
    intervalMs: duration(options.interval, 'interval'),
    signals: [session.signal, options.signal],
  });
  const result = last && session.result(last);
  if (shortfall) throw new WaitError(shortfall.reason, shortfall.message, result as WaitError['result']);
  return result as Result<T>;
}

export async function waitFor(session: Session, goal: object, options: WaitOptions<object> = {}): Promise<unknown> {
  if (goal instanceof Object && 'message' in goal) {
    requireKnown(goal, ['message']);
    const { arrivalArgs, messageClaim } = await loadMessageClaim();
    return reach(session, messageClaim, arrivalArgs(String(goal.message)), delivered, options);
  }
  if (!(goal instanceof Object && 'height' in goal))
    throw new TypeError('waitFor takes { message: TRANSACTION_HASH } or { height, rung }.');
  requireKnown(goal, ['height', 'rung']);
  const { height, rung = 'parent-final' } = argsOf(goal);
  const { rungClaim } = await loadRungClaim();
  return reach(session, rungClaim, { height, rung }, rungReached, options);
}

type Finality = Result<FinalityResult>;

/** Whatever goes wrong is told as a result, since silence would pass for health. */
async function readFinality(session: Session): Promise<Answer<FinalityResult> | Failure> {
  try {
    return await session.answer((await loadFinalityClaim()).finalityClaim, {});
  } catch (error) {
    const reason = error instanceof InputError ? 'bad-input' : 'internal-error';
    return { verdict: 'unavailable', reason, message: messageOf(error) };
  }
}

async function eachFinality(session: Session, patience: Patience, hear: (result: Finality) => void): Promise<void> {
  const never: Goal<FinalityResult> = (answer) => {
    hear(session.result(answer));
    return 'not yet';
  };
  await waitUntil(() => readFinality(session), never, patience);
}

/** Ages, and the sentences that quote them, differ at every reading. */
function gistOf(result: Finality): string {
  const aging = { tipAge: 0, parentTipAge: 0, checkDetails: 0, message: 0, facts: 0, why: 0 };
  return JSON.stringify({ ...result, ...aging, warnings: result.warnings?.map(({ reason }) => reason) });
}

export function watchFinality(session: Session, listener: (result: Finality) => void, patience: Patience) {
  let told: string | undefined;
  return eachFinality(session, patience, (result) => {
    const before = told;
    told = gistOf(result);
    if (told !== before) tell(listener, result);
  });
}

/** Re-execution is checked only where it is audited, which a client does not do. */
const CHECKED = DIAGNOSIS_CODES.filter((code) => code !== 'execution-mismatch');

function checksIn(result: Finality): CheckChange[] {
  if (result.checkDetails)
    return Object.entries(result.checkDetails).map(([code, check]) => ({ code: code as DiagnosisCode, ...check }));
  const { reason, message: detail } = result as Failure;
  return CHECKED.map((code) => ({ code, outcome: 'unknown', reason, detail }));
}

export function watchChecks(session: Session, listener: (change: CheckChange) => void, patience: Patience) {
  const told = new Map<DiagnosisCode, CheckChange['outcome']>();
  return eachFinality(session, patience, (result) => {
    for (const check of checksIn(result)) {
      if (told.get(check.code) === check.outcome || patience.signals?.some((signal) => signal?.aborted)) continue;
      told.set(check.code, check.outcome);
      tell(listener, check);
    }
  });
}
