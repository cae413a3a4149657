/** What the validators' gossiped votes on parent finality prove. */
import { ethHex } from '../../../core/bytes.ts';
import { requireVotedHash } from '../../../core/ipc/votes.ts';
import { type Proven, proven, type Step, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';

/** Whether the parent has the block that was voted for. */
export async function proveVotedBlock(
  parent: Chain | undefined,
  height: number,
  hash: string,
): Promise<Proven<string>> {
  if (!parent)
    throw unverified('no-parent', 'No CometBFT parent is followed, so the block cannot be compared with it.');
  const { value, why } = await parent.header(height);
  return proven(hash, why, requireVotedHash(height, hash, ethHex(value.hash)));
}

/** That a tally counts only validators of block `height`. `named` proves which subnet the votes name. */
export async function proveVoters(chain: Chain, height: number, named: readonly Step[]): Promise<Proven<number>> {
  const block = await chain.lightBlock(Math.max(height, chain.trust.height));
  return proven(height, block.why, named, {
    check: 'vote-envelopes',
    message: `Each vote names this subnet, and is signed by a validator of block ${height}.`,
  });
}
