/** A subnet under a subnet is only as final as its parent is in the chain above that. */
import { parentSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { VerdictError } from '../../../core/verdict.ts';
import type { Relatives } from '../../client/relatives.ts';
import { finalAsOf, NO_ANCESTOR, parentFinalOf } from './ladder.ts';
import { type ParentLink, readLink } from './link.ts';
import { readOnParent } from './on-parent.ts';

/** The links above one, nearest first, as far up as there are sources. */
export async function linksAbove(link: ParentLink, relatives: Relatives): Promise<ParentLink[]> {
  const { parentId } = link.onParent.value;
  const aboveId = parentSubnetId(parentId);
  const [chain, parent] = aboveId ? [await relatives.chain(parentId), await relatives.parent(aboveId)] : [];
  if (!chain || !parent) return [];
  const next = await readLink(chain, parent);
  return [next, ...(await linksAbove(next, relatives))];
}

/** The newest block of the first link's subnet that is final in the root, or zero. `undefined` if the links end below it. */
export async function rootFinalOf([link, ...above]: readonly ParentLink[]): Promise<Reading<number> | undefined> {
  if (!link) return undefined;
  const { id, parentId, genesisEpoch, height } = link.onParent.value;
  if (!parentId.route.length) return parentFinalOf(link);
  const final = await rootFinalOf(above);
  if (!final) return undefined;
  if (final.value <= genesisEpoch) return derive(0, [link.onParent, final]);
  return finalAsOf(link, await readOnParent(link.parent, id, Math.min(height, final.value)), final);
}

export async function readRootFinal(link: ParentLink, relatives: Relatives): Promise<Reading<number>> {
  const final = await rootFinalOf([link, ...(await linksAbove(link, relatives))]);
  if (!final) throw new VerdictError(NO_ANCESTOR);
  return final;
}
