/**
 * What a light block can prove about itself: the commit names this header, the header names this
 * validator set, and every vote is signed. Whether those validators deserve trust is `verify.ts`.
 */
import { equalBytes, upperHex, utf8ToBytes } from '../bytes.ts';
import type { SignatureCheck, SignatureVerifier } from '../signatures.ts';
import { type Failure, failureOf, refuted } from '../verdict.ts';
import { headerHash } from './hashes.ts';
import { blockIdProto, proto, timestampProto } from './protobuf.ts';
import { ABSENT, type Commit, FOR_BLOCK, type SignedHeader, type Validator, type Vote } from './types.ts';
import { checkValidatorSet, requireValidatorsHash, totalPower } from './validators.ts';

const PRECOMMIT = 2;

/** Every vote of the commit has a good signature. The tally may still fall short of a quorum. */
export interface CommitReport {
  readonly hash: Uint8Array;
  /** The power that voted for the block. Nil votes do not count. */
  readonly signedPower: bigint;
  readonly totalPower: bigint;
}

export function voteSignBytes(chainId: string, commit: Commit, vote: Vote): Uint8Array {
  const message = proto().integer(1, PRECOMMIT).fixed64(2, commit.height).fixed64(3, commit.round);
  if (vote.flag === FOR_BLOCK) message.message(4, blockIdProto(commit.blockId));
  return message.message(5, timestampProto(vote.time)).bytes(6, utf8ToBytes(chainId)).finishDelimited();
}

function checkShape(
  { header, commit }: SignedHeader,
  validators: readonly Validator[],
  setHash: Uint8Array,
): Uint8Array {
  const { height } = header;
  const hash = headerHash(header);
  if (!equalBytes(hash, commit.blockId.hash)) {
    throw refuted('header-hash-mismatch', `Header ${height} does not hash to the block id that its commit signs.`, {
      height,
      expected: upperHex(commit.blockId.hash),
      actual: upperHex(hash),
    });
  }
  if (commit.height !== height) {
    throw refuted('commit-height-mismatch', `Header ${height} came with a commit for height ${commit.height}.`, {
      height,
    });
  }
  requireValidatorsHash(setHash, header.validatorsHash, height);
  if (commit.votes.length !== validators.length) {
    const counts = `${commit.votes.length} signatures for ${validators.length} validators`;
    throw refuted('signature-count-mismatch', `The commit of block ${height} has ${counts}.`, { height });
  }
  commit.votes.forEach(({ flag, address, signature }, position) => {
    if (flag === ABSENT && signature.length) {
      throw refuted(
        'signature-on-absent-vote',
        `Vote ${position + 1} of block ${height} is marked absent, yet has a signature.`,
        { height },
      );
    }
    if (flag === ABSENT || !address.length || equalBytes(address, (validators[position] as Validator).address)) return;
    throw refuted(
      'signature-validator-mismatch',
      `Signature ${position + 1} of block ${height} names another validator than the one at its place.`,
      { height, validator: upperHex(address) },
    );
  });
  return hash;
}

function signatureChecks({ header, commit }: SignedHeader, validators: readonly Validator[]): SignatureCheck[] {
  return commit.votes.flatMap((vote, position) => {
    if (vote.flag === ABSENT) return [];
    const { key } = validators[position] as Validator;
    return { key, message: voteSignBytes(header.chainId, commit, vote), signature: vote.signature };
  });
}

/** `holds` has an entry for each vote that is not absent. */
function tally(commit: Commit, validators: readonly Validator[], holds: readonly boolean[]): bigint {
  let signed = 0n;
  let next = 0;
  commit.votes.forEach(({ flag }, position) => {
    if (flag === ABSENT) return;
    const { address, power } = validators[position] as Validator;
    if (holds[next++] !== true) {
      const facts = { height: commit.height, validator: upperHex(address) };
      throw refuted(
        'signature-invalid',
        `The signature of validator ${facts.validator} on block ${facts.height} is not valid.`,
        facts,
      );
    }
    if (flag === FOR_BLOCK) signed += power;
  });
  return signed;
}

function attempt<T>(check: () => T): T | Failure {
  try {
    return check();
  } catch (error) {
    return failureOf(error);
  }
}

/** Checks headers that claim one validator set, with all their signatures in one batch. */
export function checkCommits(
  validators: readonly Validator[],
  headers: readonly SignedHeader[],
  verifier: SignatureVerifier,
): (CommitReport | Failure)[] {
  const setHash = attempt(() => checkValidatorSet(validators));
  if ('verdict' in setHash) return headers.map(() => setHash);
  const shaped = headers.map((signed) =>
    attempt(() => ({
      commit: signed.commit,
      hash: checkShape(signed, validators, setHash),
      checks: signatureChecks(signed, validators),
    })),
  );
  const holds = verifier.verify(shaped.flatMap((entry) => ('verdict' in entry ? [] : entry.checks)));
  const total = totalPower(validators);
  let used = 0;
  return shaped.map((entry) => {
    if ('verdict' in entry) return entry;
    const own = holds.slice(used, used + entry.checks.length);
    used += own.length;
    return attempt(() => ({ hash: entry.hash, signedPower: tally(entry.commit, validators, own), totalPower: total }));
  });
}
