import type { Answer } from '../../../core/reading.ts';
import type { Claim, ClaimArgs, ClaimContext, JsonObject } from './claim.ts';

/** Proves a claim, under the rules that hold for every one. */
export function answer<T extends JsonObject>(
  context: ClaimContext,
  claim: Claim<T>,
  args: ClaimArgs,
): Promise<Answer<T>> {
  return claim.prove(context, args);
}
