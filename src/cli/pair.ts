import type { Reading } from '../core/reading.ts';
import { InputError } from '../core/verdict.ts';
import type { Claim, ClaimArgs, JsonObject } from '../node/prove/claims/claim.ts';
import { withContext } from '../node/prove/claims/context.ts';
import { openPair, type Pair } from '../node/prove/claims/finality.ts';
import type { ReadingFlags } from './flags.ts';
import { Exit, print, printFailure, report } from './output.ts';
import { type ForeignParentFlags, hasForeignParent } from './parent-flags.ts';
import { runClaim, withNetwork } from './reading.ts';

export interface PairFlags extends ReadingFlags, ForeignParentFlags {
  readonly subnet?: string;
}

/** Like `runClaim`, but what is unverified is still printed, under that verdict. */
export async function runReading<T extends JsonObject>(
  claim: Claim<T>,
  args: ClaimArgs,
  flags: PairFlags,
  read: (pair: Pair) => Promise<Reading<T>>,
): Promise<void> {
  if (flags.export !== undefined && hasForeignParent(flags)) {
    throw new InputError('--export needs a CometBFT parent: an evidence file holds no Filecoin or Ethereum data.');
  }
  if (flags.export !== undefined) return runClaim(claim, args, flags);
  const reading = await withNetwork(flags, async (network) => {
    const foreign = hasForeignParent(flags)
      ? await (await import('./parent.ts')).openForeignParent(flags, network)
      : undefined;
    try {
      return await withContext(network, async (context) => read(await openPair(context, args, foreign?.parent)));
    } finally {
      await foreign?.close();
    }
  });
  if (reading.verdict === 'verified' || !('value' in reading)) return report(reading, claim.describe, flags);
  const { value, ...failure } = reading as Exclude<Reading<T>, { verdict: 'verified' }>;
  if (flags.json) print(JSON.stringify({ ...failure, ...value }));
  else for (const line of claim.describe(value)) print(line);
  throw new Exit(printFailure(failure, {}));
}
