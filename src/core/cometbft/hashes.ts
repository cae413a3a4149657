/** The hashes that a header commits to, as `types/` of CometBFT computes them. */
import { ripemd160 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, NO_BYTES } from '../bytes.ts';
import { blockIdProto, bytesProto, chainIdBytes, proto, timestampProto } from './protobuf.ts';
import { ABSENT, type Commit, type Header, type PublicKey, type TransactionResult, type Validator } from './types.ts';

const LEAF = Uint8Array.of(0);
const INNER = Uint8Array.of(1);

/** RFC 6962's tree. Pairing from the left and carrying an odd node up gives its split at a power of two. */
export function merkleRoot(leaves: readonly Uint8Array[]): Uint8Array {
  let level: Uint8Array[] = leaves.map((leaf) => sha256(concatBytes(LEAF, leaf)));
  while (level.length > 1) {
    const above: Uint8Array[] = [];
    for (let i = 0; i < level.length; i += 2) {
      const [left, right] = [level[i] as Uint8Array, level[i + 1]];
      above.push(right ? sha256(concatBytes(INNER, left, right)) : left);
    }
    level = above;
  }
  return level[0] ?? sha256(NO_BYTES);
}

export function headerHash(header: Header, rootOf: typeof merkleRoot = merkleRoot): Uint8Array {
  const wrapped = (bytes: Uint8Array): Uint8Array => bytesProto(1, bytes);
  return rootOf([
    proto().integer(1, header.blockVersion).integer(2, header.appVersion).finish(),
    wrapped(chainIdBytes(header.chainId)),
    proto().integer(1, header.height).finish(),
    timestampProto(header.time).finish(),
    blockIdProto(header.lastBlockId).finish(),
    wrapped(header.lastCommitHash),
    wrapped(header.dataHash),
    wrapped(header.validatorsHash),
    wrapped(header.nextValidatorsHash),
    wrapped(header.consensusHash),
    wrapped(header.appHash),
    wrapped(header.lastResultsHash),
    wrapped(header.evidenceHash),
    wrapped(header.proposerAddress),
  ]);
}

export function validatorsHash(validators: readonly Validator[]): Uint8Array {
  return merkleRoot(
    validators.map(({ key, power }) =>
      proto()
        .message(1, proto().bytes(key.type === 'ed25519' ? 1 : 2, key.bytes))
        .integer(2, power)
        .finish(),
    ),
  );
}

export function validatorAddress(key: PublicKey): Uint8Array {
  const digest = sha256(key.bytes);
  return key.type === 'ed25519' ? digest.slice(0, 20) : ripemd160(digest);
}

/** CometBFT's id of a transaction. Its Ethereum hash is another. */
export const transactionHash = (bytes: Uint8Array): Uint8Array => sha256(bytes);

export function dataHash(transactions: readonly Uint8Array[]): Uint8Array {
  return merkleRoot(transactions.map(transactionHash));
}

export function resultsHash(results: readonly TransactionResult[]): Uint8Array {
  return merkleRoot(
    results.map(({ code, data, gasWanted, gasUsed }) =>
      proto().integer(1, code).bytes(2, data).integer(5, gasWanted).integer(6, gasUsed).finish(),
    ),
  );
}

/** What the next header holds as `lastCommitHash`, if this is the commit that the chain kept. */
export function commitHash(commit: Commit, validators: readonly Validator[]): Uint8Array {
  return merkleRoot(
    commit.votes.map(({ flag, time, signature }, position) =>
      proto()
        .integer(1, flag)
        .bytes(2, flag === ABSENT ? NO_BYTES : (validators[position]?.address ?? NO_BYTES))
        .message(3, timestampProto(time))
        .bytes(4, signature)
        .finish(),
    ),
  );
}
