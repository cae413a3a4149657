/**
 * A checkpoint as the parent sees it: the argument of `submitBottomUpCheckpoint`, and the checks
 * that `CometbftLightClient.verifyValidatorsQuorum` makes of it.
 */
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, equalBytes, ethHex, type Hex, upperHex, utf8ToBytes } from '../bytes.ts';
import { headerHash } from '../cometbft/hashes.ts';
import { blockIdProto, proto, timestampProto } from '../cometbft/protobuf.ts';
import { type BlockId, type Commit, FOR_BLOCK, type Header, type Nanos, type Validator } from '../cometbft/types.ts';
import { isQuorum } from '../cometbft/validators.ts';
import { ethAddressOfKey } from '../fvm/address.ts';
import { refuted, unverified } from '../verdict.ts';
import { abiCodec, hexBytes } from './abi.ts';
import { ethAddressOfValidator } from './validator-keys.ts';
import type { ActiveValidator, ConfirmedSet } from './validator-storage.ts';

type AbiTime = readonly [seconds: bigint, nanos: number];
type AbiBlockId = readonly [hash: Hex, parts: readonly [total: number, hash: Hex]];
type AbiHeader = readonly [readonly [bigint, bigint], string, bigint, AbiTime, AbiBlockId, ...Hex[]];
type AbiCertificate = readonly [bitmap: bigint, signatures: readonly (readonly [AbiTime, Hex])[]];
type AbiVote = readonly [type: number, height: bigint, round: bigint, AbiBlockId, AbiTime, chainId: string];

const TIME = '(int64, int32)';
const BLOCK_ID = '(bytes, (uint32, bytes))';
const CALL = abiCodec<[Hex]>('bytes');
const SELECTOR = CALL.signatureHash('submitBottomUpCheckpoint').subarray(0, 4);
const ARGUMENT = abiCodec<[AbiHeader, AbiCertificate, AbiVote]>(
  `((uint64, uint64), string, int64, ${TIME}, ${BLOCK_ID}${', bytes'.repeat(9)}), (uint256, (${TIME}, bytes)[]), (uint8, int64, int64, ${BLOCK_ID}, ${TIME}, string)`,
);

export interface Submission {
  /** The header after the checkpoint's block. The contract puts its own chain id in it. */
  readonly header: Header;
  /** Bit i stands for the i-th validator in the parent's order, which is not CometBFT's. */
  readonly bitmap: bigint;
  readonly signatures: readonly { readonly time: Nanos; readonly signature: Uint8Array }[];
  readonly vote: { readonly type: number; readonly height: number; readonly round: number; readonly blockId: BlockId };
}

const timeOf = ([seconds, nanos]: AbiTime): Nanos => seconds * 1_000_000_000n + BigInt(nanos);
const blockIdOf = ([hash, [partsTotal, partsHash]]: AbiBlockId): BlockId => ({
  hash: hexBytes(hash),
  partsTotal,
  partsHash: hexBytes(partsHash),
});

/** `undefined` if the call data is not a `submitBottomUpCheckpoint`. */
export function decodeSubmission(input: Uint8Array): Submission | undefined {
  const argument = equalBytes(input.subarray(0, 4), SELECTOR) ? CALL.decode(input.subarray(4))?.[0] : undefined;
  const decoded = argument && ARGUMENT.decode(hexBytes(argument));
  if (!decoded) return undefined;
  const [[[blockVersion, appVersion], chainId, height, time, lastBlockId, ...hashes], [bitmap, signatures], vote] =
    decoded;
  const hash = (index: number): Uint8Array => hexBytes(hashes[index] as Hex);
  return {
    header: {
      blockVersion,
      appVersion,
      chainId,
      height: Number(height),
      time: timeOf(time),
      lastBlockId: blockIdOf(lastBlockId),
      lastCommitHash: hash(0),
      dataHash: hash(1),
      validatorsHash: hash(2),
      nextValidatorsHash: hash(3),
      consensusHash: hash(4),
      appHash: hash(5),
      lastResultsHash: hash(6),
      evidenceHash: hash(7),
      proposerAddress: hash(8),
    },
    bitmap,
    signatures: signatures.map(([at, signature]) => ({ time: timeOf(at), signature: hexBytes(signature) })),
    vote: { type: vote[0], height: Number(vote[1]), round: Number(vote[2]), blockId: blockIdOf(vote[3]) },
  };
}

/** The contract ignores a recovery byte, tries both, and refuses a high s. */
function signedBy(digest: Uint8Array, signature: Uint8Array, signer: Hex): boolean {
  if (signature.length !== 64 && signature.length !== 65) return false;
  return [0, 1].some((recovery) => {
    try {
      const parsed = secp256k1.Signature.fromBytes(
        concatBytes(Uint8Array.of(recovery), signature.subarray(0, 64)),
        'recovered',
      );
      return !parsed.hasHighS() && ethHex(ethAddressOfKey(parsed.recoverPublicKey(digest).toBytes(false))) === signer;
    } catch {
      return false;
    }
  });
}

/** Signers, weighed by the power that the parent has confirmed for them. */
export interface Tally {
  /** In the parent's order. */
  readonly validators: readonly (ActiveValidator & { readonly signed: boolean })[];
  readonly signedPower: bigint;
  readonly totalPower: bigint;
}

function tally({ active, totalPower }: ConfirmedSet, hasSigned: (address: Hex, position: number) => boolean): Tally {
  const validators = active.map((validator, position) => ({
    ...validator,
    signed: hasSigned(validator.address, position),
  }));
  const signedPower = validators.reduce((sum, { signed, power }) => (signed ? sum + power : sum), 0n);
  return { validators, signedPower, totalPower };
}

export const powersOf = ({ signedPower, totalPower }: Tally) => ({
  signedPower: `${signedPower}`,
  totalPower: `${totalPower}`,
});

/** Requires the parent's quorum in a commit of the subnet, whose signatures by `validators` have been checked. */
export function requireParentQuorum(commit: Commit, validators: readonly Validator[], set: ConfirmedSet): Tally {
  const voters = validators.filter((_, position) => commit.votes[position]?.flag === FOR_BLOCK);
  const signers = new Set(voters.map(({ key }) => ethAddressOfValidator(key)));
  const counted = tally(set, (address) => signers.has(address));
  if (isQuorum(counted.signedPower, counted.totalPower)) return counted;
  throw unverified(
    'parent-validators-no-quorum',
    `Block ${commit.height} is not signed by more than 2/3 of the power that the parent has confirmed for this subnet.`,
    { height: commit.height, ...powersOf(counted) },
  );
}

export interface Certificate extends Tally {
  /** Of the header, with the parent's chain id for the subnet. */
  readonly hash: Uint8Array;
}

/** Checks a submission against the chain id and validators that the parent holds for the subnet. */
export function checkCertificate(submission: Submission, chainId: string, set: ConfirmedSet): Certificate {
  const { header, bitmap, signatures, vote } = submission;
  const height = header.height - 1;
  const hash = headerHash({ ...header, chainId });
  if (vote.height !== header.height) {
    throw refuted('certificate-height-mismatch', `The votes for checkpoint ${height} are for another height.`, {
      height,
    });
  }
  if (!equalBytes(hash, vote.blockId.hash)) {
    throw refuted(
      'certificate-header-mismatch',
      `The header submitted for checkpoint ${height} is not the one voted for.`,
      {
        height,
        expected: upperHex(vote.blockId.hash),
        actual: upperHex(hash),
      },
    );
  }
  let next = 0;
  const counted = tally(set, (address, position) => {
    // The contract counts the validators in eight bits.
    const signed = position < set.active.length % 256 && (bitmap >> BigInt(position)) % 2n === 1n;
    if (!signed) return false;
    const given = signatures[next++];
    const message =
      given &&
      proto()
        .integer(1, vote.type)
        .fixed64(2, vote.height)
        .fixed64(3, vote.round)
        .message(4, blockIdProto(vote.blockId))
        .message(5, timestampProto(given.time))
        .bytes(6, utf8ToBytes(chainId))
        .finishDelimited();
    if (message && signedBy(sha256(message), given.signature, address)) return true;
    throw refuted(
      'certificate-signature-invalid',
      `The certificate of checkpoint ${height} has no valid signature for validator ${address}.`,
      { height, validator: address },
    );
  });
  if (isQuorum(counted.signedPower, counted.totalPower)) return { hash, ...counted };
  throw refuted(
    'certificate-no-quorum',
    `The signers of checkpoint ${height} hold no more than 2/3 of the power that the parent has confirmed.`,
    { height, ...powersOf(counted) },
  );
}
