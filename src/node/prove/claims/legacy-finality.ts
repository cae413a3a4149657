import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { type Answer, hasValue, ifAvailable, mapValue, orFailure } from '../../../core/reading.ts';
import { NOT_NAMED } from '../finality/ladder.ts';
import { readLegacyLink } from '../finality/legacy.ts';
import { readLegacyFigures } from '../finality/legacy-figures.ts';
import { readVersion } from '../finality/version.ts';
import type { ClaimContext } from './claim.ts';
import { type Traits, withTraits } from './traits.ts';

/** `finality` for a subnet of a tagged release: `known`, with the figures that need none of its state. */
export async function legacyFinality<T extends Traits>(context: ClaimContext, known: T): Promise<Answer<T>> {
  const [chain, parent] = [await context.chain(), await context.parent()];
  const id = context.subnetId === undefined ? undefined : parseSubnetId(context.subnetId);
  const link = id ? await orFailure(readLegacyLink(chain, parent, id)) : NOT_NAMED;
  if ('verdict' in link) {
    const committed = (await chain.tip()).value.header.height;
    return { ...link, value: { ...known, committed, version: (await ifAvailable(readVersion(chain)))?.value } };
  }
  const figures = await orFailure(readLegacyFigures(link));
  const named = { ...known, subnet: formatSubnetId(link.onParent.value.id) };
  const answer = hasValue(figures)
    ? mapValue(figures, (read) => ({ ...named, ...read }))
    : { ...figures, value: named };
  return withTraits(answer, link, context.relatives);
}
