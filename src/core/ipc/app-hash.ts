/**
 * Fendermint's app hash is Keccak-256 of a breakdown: the state root and, after a checkpoint block,
 * three commitments. A source supplies the parts, and they count only once they hash to it.
 */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, equalBytes, ethHex, type Hex, upperHex } from '../bytes.ts';
import { refuted, unverified } from '../verdict.ts';
import { abiCodec } from './abi.ts';

export interface Commitments {
  readonly totalMessages: bigint;
  readonly messagesRoot: Hex;
  /** The last validator change that the checkpoint confirms, or zero for none. */
  readonly nextConfigurationNumber: bigint;
  readonly activeValidators: bigint;
  readonly blocksCommitted: bigint;
  readonly activityRoot: Hex;
}

const ZERO_ROOT = ethHex(new Uint8Array(32));

/** What the app hash holds after any block that is no checkpoint. */
export const NO_COMMITMENTS: Commitments = {
  totalMessages: 0n,
  messagesRoot: ZERO_ROOT,
  nextConfigurationNumber: 0n,
  activeValidators: 0n,
  blocksCommitted: 0n,
  activityRoot: ZERO_ROOT,
};

export const BREAKDOWN_TYPE = '(bytes, (uint64, bytes32), uint64, (((uint64, uint64), bytes32)))';
export type AbiBreakdown = readonly [
  stateRoot: Hex,
  batch: readonly [bigint, Hex],
  nextConfigurationNumber: bigint,
  activity: readonly [readonly [readonly [bigint, bigint], Hex]],
];

const BREAKDOWN = abiCodec<[AbiBreakdown]>(BREAKDOWN_TYPE);

export function commitmentsOf([, batch, nextConfigurationNumber, [[stats, activityRoot]]]: AbiBreakdown): Commitments {
  const [[totalMessages, messagesRoot], [activeValidators, blocksCommitted]] = [batch, stats];
  return { totalMessages, messagesRoot, nextConfigurationNumber, activeValidators, blocksCommitted, activityRoot };
}

export const breakdownOf = (stateRoot: Uint8Array, parts: Commitments): AbiBreakdown => [
  ethHex(stateRoot),
  [parts.totalMessages, parts.messagesRoot],
  parts.nextConfigurationNumber,
  [[[parts.activeValidators, parts.blocksCommitted], parts.activityRoot]],
];

const encodeBreakdown = (stateRoot: Uint8Array, parts: Commitments): Uint8Array =>
  BREAKDOWN.encode([breakdownOf(stateRoot, parts)]);

export const appHashOf = (stateRoot: Uint8Array, commitments: Commitments = NO_COMMITMENTS): Uint8Array =>
  keccak_256(encodeBreakdown(stateRoot, commitments));

/** CIDv1, dag-cbor, BLAKE2b-256. */
const LEGACY_PREFIX = Uint8Array.of(0x01, 0x71, 0xa0, 0xe4, 0x02, 0x20);

export type AppHashForm = 'keccak' | 'cid' | 'unknown';

export function appHashFormOf(appHash: Uint8Array): AppHashForm {
  if (appHash.length === 32) return 'keccak';
  return appHash.length === 38 && equalBytes(appHash.subarray(0, 6), LEGACY_PREFIX) ? 'cid' : 'unknown';
}

/** Requires an app hash, from the header after block `height`, that Sextant can break down. */
export function requireKnownAppHash(appHash: Uint8Array, height: number): void {
  const form = appHashFormOf(appHash);
  if (form === 'keccak') return;
  const facts = { height, appHash: upperHex(appHash) };
  if (form === 'cid') {
    throw unverified(
      'legacy-app-hash',
      `This subnet runs an older IPC release, whose 38-byte app hash leads to no state that a node serves. Its blocks verify, and so does what its parent holds of it.`,
      facts,
    );
  }
  throw unverified(
    'app-hash-unknown',
    `The app hash after block ${height} has ${appHash.length} bytes, so this chain is not an IPC subnet of a version that Sextant knows.`,
    facts,
  );
}

/** How far from zero, and from the claimed number, the true configuration number is looked for. */
const CONFIGURATION_SEARCH = 1024n;
/** It follows the tuple's offset, the state root's offset and the two words of the batch. */
const CONFIGURATION_OFFSET = 4 * 32;

/**
 * Refutes the configuration number if another one gives the app hash. One hash cannot say which of
 * its inputs was altered, but this input is small enough to try out.
 */
export function refuteConfigurationNumber(
  appHash: Uint8Array,
  height: number,
  stateRoot: Uint8Array,
  claimed: Commitments,
): void {
  const given = claimed.nextConfigurationNumber;
  const encoded = encodeBreakdown(stateRoot, claimed);
  for (let step = 0n; step < CONFIGURATION_SEARCH; step++) {
    for (const number of [step, given + step, given - step]) {
      encoded.set(bigIntToBytes(BigInt.asUintN(64, number), 32), CONFIGURATION_OFFSET);
      if (!equalBytes(keccak_256(encoded), appHash)) continue;
      throw refuted(
        'configuration-number-mismatch',
        `The configuration number given for checkpoint ${height} is ${given}, but its app hash commits to ${number}.`,
        { height, expected: `${number}`, actual: `${given}` },
      );
    }
  }
}
