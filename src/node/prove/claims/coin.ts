import type { Coin } from '../../../core/ipc/coin.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { coinOf } from '../finality/supply.ts';
import type { ClaimContext } from './claim.ts';

/** A verified result holds no source's word, so a coin that is not proven is left out. */
export const provenCoin = (coin: Coin | undefined): Coin | undefined =>
  coin && coin.kind !== 'unknown' && !coin.unverified ? coin : undefined;

/** The `coin` of a result that has amounts. Ask for it last: an older evidence file holds nothing of it. */
export async function claimCoin(context: ClaimContext): Promise<Coin | undefined> {
  const parent = await ifAvailable(context.parentIfAny());
  return provenCoin(await coinOf(await context.chain(), parent, context.relatives));
}
