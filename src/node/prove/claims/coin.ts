import { type Coin, FIL } from '../../../core/ipc/coin.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { readSubnet } from '../finality/subnet.ts';
import type { ClaimContext } from './claim.ts';

/** A verified result holds no source's word, so a coin that is not proven is left out. */
export const provenCoin = (coin: Coin | undefined): Coin | undefined =>
  coin && coin.kind !== 'unknown' && !coin.unverified ? coin : undefined;

/** The `coin` of a result that has amounts. Ask for it last: an older evidence file holds nothing of it. */
export async function claimCoin(context: ClaimContext): Promise<Coin | undefined> {
  const parent = await ifAvailable(context.parentIfAny());
  const chain = await context.chain();
  // What reads a parent is large, and a balance alone needs none of it.
  if (parent) return provenCoin(await (await import('../finality/supply.ts')).coinOf(chain, parent, context.relatives));
  return (await ifAvailable(readSubnet(chain)))?.value.id.route.length === 0 ? FIL : undefined;
}
