import { type Failure, InputError, messageOf, VerdictError } from '../../core/verdict.ts';
import { shortenPeers } from '../../node/facade/basics.ts';

/** The reason that `toFailure` gives to a user's mistake, which is no verdict on any source. */
export const BAD_INPUT = 'bad-input';

/** Any error as something that `Problem` can show. */
export function toFailure(error: unknown): Failure {
  if (error instanceof VerdictError) return { ...error.failure, message: shortenPeers(error.failure.message) };
  if (error instanceof InputError) return { verdict: 'unavailable', reason: BAD_INPUT, message: error.message };
  console.error(error);
  return { verdict: 'unavailable', reason: 'internal-error', message: `Sextant failed: ${messageOf(error)}` };
}
