import { derive, type Reading } from '../../../core/reading.ts';
import { unverified } from '../../../core/verdict.ts';
import { compareFinality, type ParentLink } from '../finality/link.ts';
import { readSubnet } from '../finality/subnet.ts';

/**
 * That the subnet's block `height` applied what the parent's block `at` sent. Nonces alone do not
 * show it: a subnet that followed a block since reorganised has used them for other messages. So one
 * step must have taken all of them, and must name a block of this very parent. Where no state tells
 * the height, the newest step stands in for it.
 */
export async function provenApplied(
  link: ParentLink,
  height: number | undefined,
  at: number,
  nonces: Reading<{ from: number; to: number }>,
): Promise<Reading<undefined>> {
  const after = height === undefined ? link.subnet : await readSubnet(link.chain, height);
  const before = height !== undefined && height > 1 ? await readSubnet(link.chain, height - 1) : undefined;
  const named = await compareFinality(link, after);
  if (named.value.height < at || (before?.value.appliedDown ?? 0) > nonces.value.from) {
    throw unverified(
      'top-down-nonce-gap',
      `The subnet used the nonces of parent block ${at} in a step that does not cover that block.`,
    );
  }
  return derive(undefined, [link.onParent, nonces, named], {
    check: 'top-down-applied',
    message: `With that step the subnet had applied ${after.value.appliedDown} top-down messages in order, and so all that parent block ${at} sent.`,
  });
}
