/**
 * What a light block can prove about itself: the commit names this header, the header names this
 * validator set, and every vote is signed. Whether those validators deserve trust is `verify.ts`.
 */
import { equalBytes, upperHex } from '../bytes.ts';
import type { SignatureCheck, SignatureVerifier } from '../signatures.ts';
import { type Failure, failureOf, refuted } from '../verdict.ts';
import { headerHash } from './hashes.ts';
import { signBytesOf } from './sign-bytes.ts';
import { ABSENT, type Commit, FOR_BLOCK, type SignedHeader, type Validator } from './types.ts';
import { checkValidatorSet, requireValidatorsHash, totalPower } from './validators.ts';

export { voteSignBytes } from './sign-bytes.ts';

/** Every vote of the commit has a good signature. The tally may still fall short of a quorum. */
export interface CommitReport {
  readonly hash: Uint8Array;
  /** The power that voted for the block. Nil votes do not count. */
  readonly signedPower: bigint;
  readonly totalPower: bigint;
}

function checkShape(
  { header, commit }: SignedHeader,
  validators: readonly Validator[],
  setHash: Uint8Array,
  verifier: SignatureVerifier,
): Uint8Array {
  const { height } = header;
  const hash = headerHash(header, verifier.merkleRoot);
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

function addChecks(checks: SignatureCheck[], { header, commit }: SignedHeader, validators: readonly Validator[]): void {
  const signBytes = signBytesOf(header.chainId, commit);
  commit.votes.forEach((vote, position) => {
    if (vote.flag === ABSENT) return;
    checks.push({ key: (validators[position] as Validator).key, message: signBytes(vote), signature: vote.signature });
  });
}

/** From `first` on, `holds` has an entry for each vote that is not absent. */
function tally(commit: Commit, validators: readonly Validator[], holds: readonly boolean[], first: number): bigint {
  let signed = 0n;
  let next = first;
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

export function attempt<T>(check: () => T): T | Failure {
  try {
    return check();
  } catch (error) {
    return failureOf(error);
  }
}

export type CommitChecker = (headers: readonly SignedHeader[]) => (CommitReport | Failure)[];

/** Checks a set once, for any number of calls with headers that claim it. Each call is one batch of signatures. */
export function commitChecker(validators: readonly Validator[], verifier: SignatureVerifier): CommitChecker {
  const setHash = attempt(() => checkValidatorSet(validators));
  if ('verdict' in setHash) return (headers) => headers.map(() => setHash);
  const total = totalPower(validators);
  return (headers) => {
    const checks: SignatureCheck[] = [];
    const shaped = headers.map((signed) =>
      attempt(() => {
        const entry = {
          commit: signed.commit,
          hash: checkShape(signed, validators, setHash, verifier),
          first: checks.length,
        };
        addChecks(checks, signed, validators);
        return entry;
      }),
    );
    const holds = verifier.verify(checks);
    return shaped.map((entry) => {
      if ('verdict' in entry) return entry;
      const { commit, hash, first } = entry;
      return attempt(() => ({ hash, signedPower: tally(commit, validators, holds, first), totalPower: total }));
    });
  };
}

export function checkCommits(
  validators: readonly Validator[],
  headers: readonly SignedHeader[],
  verifier: SignatureVerifier,
): (CommitReport | Failure)[] {
  return commitChecker(validators, verifier)(headers);
}
