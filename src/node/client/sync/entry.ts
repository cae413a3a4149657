/** A verified header with how it came to be trusted, and its stored form. */
import { equalBytes, NO_BYTES } from '../../../core/bytes.ts';
import { bytes, decode, encode, int64, oneOf, struct, uint } from '../../../core/codec.ts';
import { commitCodec, headerCodec, validatorsCodec, withoutAddresses } from '../../../core/cometbft/codec.ts';
import { ABSENT, type Header, type Validator } from '../../../core/cometbft/types.ts';
import type { Overlap, SignedBlock } from '../../../core/cometbft/verify.ts';
import type { HeaderPath } from '../../platform/events.ts';
import type { VerifiedHeader } from '../chain.ts';

export interface HeaderEntry extends VerifiedHeader {
  readonly link: HeaderPath;
  /** The trusted height where this skip, or this run of adjacent or hash-linked headers, began. */
  readonly anchor: number;
  /** Zero unless `link` is `skip`. */
  readonly overlap: Overlap;
  /** Zero where the commit was not fetched. */
  readonly signedPower: bigint;
  readonly totalPower: bigint;
  /** How many signatures were checked. */
  readonly signatures: number;
  /** Kept encoded, since most readers want the header alone. Empty where they were not fetched. */
  readonly commit: Uint8Array;
  readonly validators: Uint8Array;
}

export type Provenance = Pick<HeaderEntry, 'link' | 'anchor' | 'overlap'>;

const NO_OVERLAP: Overlap = { signed: 0n, total: 0n };

export const rootProvenance = (height: number): Provenance => ({ link: 'root', anchor: height, overlap: NO_OVERLAP });

/** One more step of a run. A run keeps its first anchor, so that explaining it takes one sentence. */
export function stepFrom(trusted: HeaderEntry, link: 'adjacent' | 'hash-link'): Provenance {
  return { link, anchor: trusted.link === link ? trusted.anchor : trusted.header.height, overlap: NO_OVERLAP };
}

const encodedSets = new WeakMap<readonly Validator[], Uint8Array>();

export function signedEntry(block: SignedBlock, { link, anchor, overlap }: Provenance): HeaderEntry {
  const { header, hash, signedPower, totalPower } = block;
  const validators = encodedSets.get(block.validators) ?? encode(validatorsCodec, block.validators);
  encodedSets.set(block.validators, validators);
  const commit = encode(commitCodec(header.time), withoutAddresses(block.commit));
  const signatures = block.commit.votes.reduce((count, { flag }) => count + (flag === ABSENT ? 0 : 1), 0);
  return { header, hash, link, anchor, overlap, signedPower, totalPower, signatures, commit, validators };
}

export function bareEntry(header: Header, hash: Uint8Array, provenance: Provenance): HeaderEntry {
  return {
    header,
    hash,
    ...provenance,
    signedPower: 0n,
    totalPower: 0n,
    signatures: 0,
    commit: NO_BYTES,
    validators: NO_BYTES,
  };
}

export const hasCommit = (entry: HeaderEntry): boolean => entry.commit.length > 0;

export const commitOf = (entry: HeaderEntry): SignedBlock['commit'] =>
  decode(commitCodec(entry.header.time), entry.commit);

let lastSet: { readonly encoded: Uint8Array; readonly validators: readonly Validator[] } | undefined;

/** Decoding a set hashes every key, and block after block has the same one. */
function validatorsOf({ validators }: HeaderEntry): readonly Validator[] {
  if (!lastSet || !equalBytes(lastSet.encoded, validators)) {
    const encoded = new Uint8Array(validators);
    lastSet = { encoded, validators: decode(validatorsCodec, encoded) };
  }
  return lastSet.validators;
}

export function lightBlockOf(entry: HeaderEntry): SignedBlock {
  const { header, hash, signedPower, totalPower } = entry;
  return {
    header,
    hash,
    signedPower,
    totalPower,
    commit: commitOf(entry),
    validators: validatorsOf(entry),
  };
}

const RECORD_VERSION = 1;

const recordCodec = struct<{ version: number; entry: HeaderEntry }>({
  version: oneOf(0, RECORD_VERSION),
  entry: struct<HeaderEntry>({
    header: headerCodec,
    hash: bytes,
    link: oneOf<HeaderPath>('root', 'adjacent', 'skip', 'hash-link'),
    anchor: uint,
    overlap: struct<Overlap>({ signed: int64, total: int64 }),
    signedPower: int64,
    totalPower: int64,
    signatures: uint,
    commit: bytes,
    validators: bytes,
  }),
});

export const encodeEntry = (entry: HeaderEntry): Uint8Array => encode(recordCodec, { version: RECORD_VERSION, entry });

/** A record that cannot be read, a later version's among them, is absent: its header is verified again. */
export function decodeEntry(record: Uint8Array): HeaderEntry | undefined {
  try {
    return decode(recordCodec, record).entry;
  } catch {
    return undefined;
  }
}
