/**
 * When a trusted header vouches for a later one: CometBFT's light-client verification
 * (`spec/light-client/verification`), for a block whose own commit `commit.ts` has checked.
 */
import { equalBytes, upperHex } from '../bytes.ts';
import { refuted, unverified } from '../verdict.ts';
import type { CommitReport } from './commit.ts';
import { headerHash } from './hashes.ts';
import { formatSecond, nanosFromMs } from './time.ts';
import { FOR_BLOCK, type Header, type LightBlock, type Nanos, type Validator } from './types.ts';
import { isQuorum, totalPower } from './validators.ts';

export interface TrustRules {
  readonly now: Nanos;
  readonly trustingPeriod: Nanos;
  readonly clockDrift: Nanos;
}

/** A light block that holds together, whoever its validators are. */
export type SignedBlock = LightBlock & CommitReport;

/** How much of a trusted set signed a later block. */
export interface Overlap {
  readonly signed: bigint;
  readonly total: bigint;
}

export const NOT_ENOUGH_TRUST = 'not-enough-trust';

/** A subnet's genesis time is its parent's height read as seconds, which lands in the early 1970s. */
const PARENT_HEIGHT_ERA = nanosFromMs(Date.UTC(1980, 0));

export const hasGenesisTime = (header: Header): boolean => header.time < PARENT_HEIGHT_ERA;

export function isExpired(header: Header, rules: TrustRules): boolean {
  return header.time + rules.trustingPeriod <= rules.now;
}

export function requireUnexpired(header: Header, rules: TrustRules): void {
  if (!isExpired(header, rules)) return;
  const { height } = header;
  const expiredAt = formatSecond(header.time + rules.trustingPeriod);
  const message =
    height === 1 && hasGenesisTime(header)
      ? "Block 1 of a subnet is dated 1970, because its genesis time is the parent's height, so as a trust root it has always expired: use a later block, a recent one."
      : `Trust in block ${height} expired at ${expiredAt}, the end of its trusting period: get a newer trust root.`;
  throw unverified('trust-expired', message, { height, expiredAt });
}

export function requireQuorum({ header: { height }, signedPower, totalPower: total }: SignedBlock): void {
  if (isQuorum(signedPower, total)) return;
  throw refuted(
    'signature-quorum-missing',
    `The signatures on block ${height} hold ${signedPower} of ${total} voting power, and more than two thirds are needed.`,
    { height, signedPower: String(signedPower), totalPower: String(total) },
  );
}

function requireSuccession(trusted: Header, header: Header, rules: TrustRules): void {
  const { height } = header;
  requireUnexpired(trusted, rules);
  if (header.chainId !== trusted.chainId) {
    throw refuted(
      'chain-id-mismatch',
      `Header ${height} belongs to chain ${JSON.stringify(header.chainId)}, not to ${JSON.stringify(trusted.chainId)}.`,
      { height },
    );
  }
  if (height <= trusted.height) {
    throw refuted('header-height-mismatch', `Header ${height} is not above trusted header ${trusted.height}.`, {
      height,
    });
  }
  if (header.time <= trusted.time) {
    throw refuted('header-time-not-increasing', `Header ${height} is not dated after header ${trusted.height}.`, {
      height,
    });
  }
  if (header.time >= rules.now + rules.clockDrift) {
    // The local clock may be what is wrong, so nobody is blamed.
    throw unverified(
      'header-from-future',
      `Header ${height} is dated ${formatSecond(header.time)}, later than this clock (${formatSecond(rules.now)}): check the clock.`,
      { height },
    );
  }
}

/** The next block: its validators must be the ones that the trusted header announced. */
export function verifyAdjacent(trusted: Header, block: SignedBlock, rules: TrustRules): void {
  const { height, validatorsHash } = block.header;
  requireSuccession(trusted, block.header, rules);
  if (height !== trusted.height + 1) throw new RangeError(`Block ${height} does not follow block ${trusted.height}`);
  if (!equalBytes(validatorsHash, trusted.nextValidatorsHash)) {
    throw refuted(
      'validator-set-unannounced',
      `The validator set of block ${height} is not the one that block ${trusted.height} announced.`,
      { height, expected: upperHex(trusted.nextValidatorsHash), actual: upperHex(validatorsHash) },
    );
  }
  requireQuorum(block);
}

/** The members of `set` whose key voted for the block. Each counts once, however often it is listed there. */
export function signersAmong(set: readonly Validator[], block: LightBlock): Validator[] {
  const keyOf = ({ key }: Validator): string => key.type + upperHex(key.bytes);
  const signers = new Set(block.validators.filter((_, at) => block.commit.votes[at]?.flag === FOR_BLOCK).map(keyOf));
  return set.filter((validator) => signers.has(keyOf(validator)));
}

/**
 * A later block: more than a third of the trusted header's *next* set must have signed it, so that
 * at least one honest validator did. The caller has checked that set against `nextValidatorsHash`.
 */
export function verifySkipping(
  trusted: Header,
  trustedNext: readonly Validator[],
  block: SignedBlock,
  rules: TrustRules,
): Overlap {
  const { height } = block.header;
  requireSuccession(trusted, block.header, rules);
  const overlap = { signed: totalPower(signersAmong(trustedNext, block)), total: totalPower(trustedNext) };
  if (3n * overlap.signed <= overlap.total) {
    throw unverified(
      NOT_ENOUGH_TRUST,
      `Validators trusted from block ${trusted.height} signed block ${height} with ${overlap.signed} of ${overlap.total} power, and more than a third is needed.`,
      { height, signedPower: String(overlap.signed), totalPower: String(overlap.total) },
    );
  }
  requireQuorum(block);
  return overlap;
}

/** The block before a trusted one, by the hash that the trusted header holds. Returns that hash. */
export function verifyBackwards(trusted: Header, header: Header, hash: Uint8Array = headerHash(header)): Uint8Array {
  if (equalBytes(hash, trusted.lastBlockId.hash)) return hash;
  const height = trusted.height - 1;
  throw refuted(
    'header-link-mismatch',
    `The header given for block ${height} is not the one that block ${trusted.height} names.`,
    { height, expected: upperHex(trusted.lastBlockId.hash), actual: upperHex(hash) },
  );
}
