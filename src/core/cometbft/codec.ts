/** CometBFT's data in Sextant's binary form. Changing it changes the wire, store and archive formats. */
import { equalBytes, NO_BYTES } from '../bytes.ts';
import {
  bytes,
  bytesUpTo,
  type Codec,
  int64,
  list,
  malformed,
  mapped,
  oneOf,
  type Reader,
  struct,
  text,
  uint32,
  uint64,
  type Writer,
} from '../codec.ts';
import { merkleRoot, validatorAddress } from './hashes.ts';
import { MAX_CHAIN_ID_BYTES, MAX_FIELD_BYTES, MAX_ITEMS, MAX_VALIDATORS } from './limits.ts';
import { chainIdBytes, chainIdText, splitTime } from './protobuf.ts';
import { LAST_TIME, ZERO_TIME } from './time.ts';
import {
  ABSENT,
  type AbciEvent,
  type BlockId,
  type BlockResults,
  type Commit,
  type Header,
  type KeyType,
  type Nanos,
  type PublicKey,
  type SignedHeader,
  type TransactionResult,
  type Validator,
  type Vote,
  type VoteFlag,
} from './types.ts';

const field = bytesUpTo(MAX_FIELD_BYTES);
const EMPTY_ROOT = merkleRoot([]);

/** A hash that is often a known one: 0 for that, else its length plus one and its bytes. */
function writeHash(out: Writer, hash: Uint8Array, likely: Uint8Array): void {
  const known = equalBytes(hash, likely);
  out.uint(known ? 0 : hash.length + 1);
  if (!known) out.raw(hash);
}

function readHash(input: Reader, likely: Uint8Array): Uint8Array {
  const tag = input.uint(MAX_FIELD_BYTES + 1);
  return tag ? input.raw(tag - 1) : likely;
}

function inRange(time: Nanos): Nanos {
  if (time < ZERO_TIME || time > LAST_TIME) throw malformed('a time lies outside the years 1 to 9999');
  return time;
}

/** Seconds since year 1, then nanoseconds. */
const time: Codec<Nanos> = {
  write(out, value) {
    for (const part of splitTime(value - ZERO_TIME)) out.uint(part);
  },
  read: (input) => inRange(ZERO_TIME + BigInt(input.uint()) * 1_000_000_000n + BigInt(input.uint(999_999_999))),
};

const blockId = struct<BlockId>({ hash: field, partsTotal: uint32, partsHash: field });
const chainId = mapped(bytesUpTo(MAX_CHAIN_ID_BYTES), chainIdBytes, chainIdText);

export const headerCodec: Codec<Header> = {
  write(out, header) {
    uint64.write(out, header.blockVersion);
    uint64.write(out, header.appVersion);
    chainId.write(out, header.chainId);
    out.uint(header.height);
    time.write(out, header.time);
    blockId.write(out, header.lastBlockId);
    field.write(out, header.validatorsHash);
    writeHash(out, header.nextValidatorsHash, header.validatorsHash);
    writeHash(out, header.lastCommitHash, EMPTY_ROOT);
    writeHash(out, header.dataHash, EMPTY_ROOT);
    writeHash(out, header.lastResultsHash, EMPTY_ROOT);
    writeHash(out, header.evidenceHash, EMPTY_ROOT);
    field.write(out, header.consensusHash);
    field.write(out, header.appHash);
    field.write(out, header.proposerAddress);
  },
  read(input) {
    let validatorsHash: Uint8Array;
    return {
      blockVersion: uint64.read(input),
      appVersion: uint64.read(input),
      chainId: chainId.read(input),
      height: input.uint(),
      time: time.read(input),
      lastBlockId: blockId.read(input),
      // biome-ignore lint/suspicious/noAssignInExpressions: the fields are read in order, and the next needs this one
      validatorsHash: (validatorsHash = field.read(input)),
      nextValidatorsHash: readHash(input, validatorsHash),
      lastCommitHash: readHash(input, EMPTY_ROOT),
      dataHash: readHash(input, EMPTY_ROOT),
      lastResultsHash: readHash(input, EMPTY_ROOT),
      evidenceHash: readHash(input, EMPTY_ROOT),
      consensusHash: field.read(input),
      appHash: field.read(input),
      proposerAddress: field.read(input),
    };
  },
};

// A vote starts with its flag in the low two bits, and these above them.
const HAS_ADDRESS = 4;
const WHOLE_TIME = 8;
const BARE_ABSENCE = 0;

const ABSENT_VOTE: Vote = { flag: ABSENT, address: NO_BYTES, time: ZERO_TIME, signature: NO_BYTES };

function writeVote(out: Writer, vote: Vote, since: Nanos): void {
  if (vote.flag === ABSENT && vote.time === ZERO_TIME && !vote.address.length && !vote.signature.length) {
    out.uint(BARE_ABSENCE);
    return;
  }
  const delay = Number(vote.time - since);
  const whole = delay < 0 || !Number.isSafeInteger(delay);
  out.uint(vote.flag | (vote.address.length ? HAS_ADDRESS : 0) | (whole ? WHOLE_TIME : 0));
  if (vote.address.length) field.write(out, vote.address);
  if (whole) time.write(out, vote.time);
  else out.uint(delay);
  field.write(out, vote.signature);
}

function readVote(input: Reader, since: Nanos): Vote {
  const tag = input.uint(15);
  if (tag === BARE_ABSENCE) return ABSENT_VOTE;
  if (!(tag & 3)) throw malformed('a vote has no flag');
  return {
    flag: (tag & 3) as VoteFlag,
    address: tag & HAS_ADDRESS ? field.read(input) : NO_BYTES,
    time: tag & WHOLE_TIME ? time.read(input) : inRange(since + BigInt(input.uint())),
    signature: field.read(input),
  };
}

const MAX_ROUND = 2 ** 31 - 1;

function writeCommit(out: Writer, commit: Commit, since: Nanos): void {
  out.uint(commit.height);
  out.uint(commit.round);
  blockId.write(out, commit.blockId);
  out.uint(commit.votes.length);
  for (const vote of commit.votes) writeVote(out, vote, since);
}

function readCommit(input: Reader, since: Nanos): Commit {
  const votes: Vote[] = [];
  const commit = { height: input.uint(), round: input.uint(MAX_ROUND), blockId: blockId.read(input), votes };
  for (let left = input.uint(MAX_VALIDATORS); left > 0; left--) votes.push(readVote(input, since));
  return commit;
}

/** Votes are timed from `since`, their header's time. */
export const commitCodec = (since: Nanos): Codec<Commit> => ({
  write: (out, commit) => writeCommit(out, commit, since),
  read: (input) => readCommit(input, since),
});

export const signedHeaderCodec: Codec<SignedHeader> = {
  write(out, { header, commit }) {
    headerCodec.write(out, header);
    writeCommit(out, commit, header.time);
  },
  read(input) {
    const header = headerCodec.read(input);
    return { header, commit: readCommit(input, header.time) };
  },
};

/** The same commit without the addresses that its positions imply. */
export function withoutAddresses(commit: Commit): Commit {
  if (commit.votes.every(({ address }) => !address.length)) return commit;
  return {
    ...commit,
    votes: commit.votes.map((vote) => (vote.address.length ? { ...vote, address: NO_BYTES } : vote)),
  };
}

const key = struct<PublicKey>({ type: oneOf<KeyType>('secp256k1', 'ed25519'), bytes: field });

/** The address is empty where it is the key's own, as it is in every honest set. */
const validator: Codec<Validator> = mapped(
  struct<Validator>({ address: field, key, power: int64 }),
  (given) => (equalBytes(given.address, validatorAddress(given.key)) ? { ...given, address: NO_BYTES } : given),
  (stored) => (stored.address.length ? stored : { ...stored, address: validatorAddress(stored.key) }),
);

export const validatorsCodec: Codec<readonly Validator[]> = list(validator, MAX_VALIDATORS);

const events = list(
  struct<AbciEvent>({ type: text, attributes: list(struct({ key: text, value: text }), MAX_ITEMS) }),
  MAX_ITEMS,
);

export const resultsCodec: Codec<BlockResults> = struct<BlockResults>({
  transactions: list(
    struct<TransactionResult>({ code: uint32, data: bytes, gasWanted: int64, gasUsed: int64, info: text, events }),
    MAX_ITEMS,
  ),
  events,
});
