/** What a validator signs: CometBFT's `CanonicalVote` behind its length. */
import { blockIdProto, bytesProto, chainIdBytes, proto, timedProto } from './protobuf.ts';
import { type Commit, FOR_BLOCK, type Vote } from './types.ts';

const PRECOMMIT = 2;

/** The votes of one commit differ only in their time, and in whether they name the block. */
export function signBytesOf(chainId: string, commit: Commit): (vote: Vote) => Uint8Array {
  const start = proto().integer(1, PRECOMMIT).fixed64(2, commit.height).fixed64(3, commit.round);
  const forNil = start.finish();
  const forBlock = start.message(4, blockIdProto(commit.blockId)).finish();
  const end = bytesProto(6, chainIdBytes(chainId));
  return ({ flag, time }) => timedProto(flag === FOR_BLOCK ? forBlock : forNil, 5, time, end);
}

export const voteSignBytes = (chainId: string, commit: Commit, vote: Vote): Uint8Array =>
  signBytesOf(chainId, commit)(vote);
