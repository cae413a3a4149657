import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading, requireProven } from '../../../core/reading.ts';
import { InputError, type Proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { parentFinalOf } from '../finality/ladder.ts';
import { figuresOf, readLink } from '../finality/link.ts';
import { readSubnet, requireSubnetId } from '../finality/subnet.ts';
import { trustFromParent } from '../finality/tree.ts';
import type { Claim, ClaimArgs, ClaimContext } from './claim.ts';

export interface Pair {
  readonly chain: Chain;
  readonly parent: Parent;
  /** How the subnet's trust root was proven, where the checker gave none. */
  readonly rooted: readonly Proven<unknown>[];
}

/** The subnet and its parent. Without a trust root for the subnet, the parent vouches for one. */
export async function openPair(context: ClaimContext, { subnet }: ClaimArgs, foreign?: Parent): Promise<Pair> {
  const id = subnet === undefined ? undefined : parseSubnetId(subnet);
  if (!id && !context.hasTrust)
    throw new InputError('Name the subnet with --subnet ID, or give its own trust root with --trust.');
  const parent = foreign ?? fendermintParent(await context.parent());
  const root = id && !context.hasTrust ? await trustFromParent(parent, id, context.untrusted) : undefined;
  const chain = await (root ? context.chainFrom(root.value) : context.chain());
  const rooted = root ? [root] : [];
  requireSubnetId((await readSubnet(chain)).value.id, id);
  return { chain, parent, rooted };
}

export type FinalityResult = ReturnType<typeof figuresOf> & { subnet: string; parentFinal: number };

export async function readFinality({ chain, parent, rooted }: Pair): Promise<Reading<FinalityResult>> {
  const link = await readLink(chain, parent);
  const final = await parentFinalOf(link);
  const result = { subnet: formatSubnetId(link.subnet.value.id), ...figuresOf(link), parentFinal: final.value };
  return derive(result, [...rooted, link.onParent, final]);
}

/** How far a subnet's blocks and messages have come, each side at its newest provable state. */
export const finalityClaim: Claim<FinalityResult> = {
  kind: 'finality',
  prove: async (context, args) => requireProven(await readFinality(await openPair(context, args))),
  describe: (figures) => [
    `${figures.subnet} is ${figures.parentFinal ? `parent-final up to block ${figures.parentFinal}` : 'not yet parent-final at any block'}`,
    `committed        ${figures.committed}`,
    `checkpointed     ${figures.checkpointed}`,
    `submitted        ${figures.submitted}`,
    `recorded         ${figures.recorded}`,
    `parent finality  ${figures.parentFinality} of ${figures.parentHeight}`,
    `messages         ${figures.pendingMessages} waiting to go up, ${figures.pendingTopDown} to come down`,
  ],
};
