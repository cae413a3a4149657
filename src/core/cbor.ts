/**
 * The one decoder of untrusted CBOR, and helpers that check the shape of what it gives.
 *
 * A failure here is `unverified`, never `refuted`: bytes that hash right and still make no sense to
 * us are a format that we do not know, which is no source's lie.
 */
import { type DecodeOptions, decodeFirst, type TagDecodeControl, type Token, Tokenizer, Type } from 'cborg';
import { CID } from 'multiformats/cid';
import { bigIntToBytes, bytesToBigInt, concatBytes, NO_BYTES } from './bytes.ts';
import { messageOf, unverified, VerdictError } from './verdict.ts';

/** Canonical DAG-CBOR. It sorts map keys, so it does not reproduce Fendermint's structs with named fields. */
export { encode as encodeCbor } from '@ipld/dag-cbor';

/** An integer is a `number` where that is exact, and a `bigint` otherwise. */
export type Cbor = null | boolean | number | bigint | string | Uint8Array | CID | readonly Cbor[] | CborMap;
export type CborMap = { readonly [key: string]: Cbor };

export const MAX_CBOR_BYTES = 8 * 2 ** 20;
export const MAX_CBOR_DEPTH = 64;
/** One byte can stand for an object of a hundred, so the count of values is limited too. */
export const MAX_CBOR_VALUES = 2 ** 20;

function decodeLink(content: TagDecodeControl): CID {
  const bytes = content();
  if (!(bytes instanceof Uint8Array) || bytes[0] !== 0) throw new Error('a link does not hold a CID');
  return CID.decode(bytes.subarray(1));
}

// Not strict: Fendermint writes map keys in the order of a struct's fields, not in canonical order.
const OPTIONS: DecodeOptions = {
  allowIndefinite: false,
  allowUndefined: false,
  allowNaN: false,
  allowInfinity: false,
  allowBigInt: true,
  rejectDuplicateMapKeys: true,
  tags: { 42: decodeLink },
};

function childCount({ type, value }: Token): number {
  if (type === Type.array) return value;
  if (type === Type.map) return 2 * value;
  return type === Type.tag ? 1 : 0;
}

/** Counts values and levels as they are read, since the decoder itself recurses without a limit. */
class BoundedTokenizer extends Tokenizer {
  readonly #what: string;
  /** For each open container, how many of its values are still to be read. */
  readonly #open: number[] = [];
  #values = 0;

  constructor(bytes: Uint8Array, what: string) {
    super(bytes, OPTIONS);
    this.#what = what;
  }

  override next(): Token {
    const token = super.next();
    const open = this.#open;
    if (++this.#values > MAX_CBOR_VALUES) {
      throw unverified('cbor-too-large', `${this.#what} holds more than ${MAX_CBOR_VALUES} CBOR values.`);
    }
    while (open.at(-1) === 0) open.pop();
    if (open.length) (open[open.length - 1] as number)--;
    const children = childCount(token);
    if (children && open.push(children) > MAX_CBOR_DEPTH) {
      throw unverified('cbor-too-deep', `${this.#what} is nested more than ${MAX_CBOR_DEPTH} levels deep.`);
    }
    return token;
  }
}

/** Decodes the first of several values that follow each other, and gives the bytes after it. */
export function decodeFirstCbor(bytes: Uint8Array, what: string): [value: Cbor, rest: Uint8Array] {
  // A plain view, because the slices of a Node Buffer would share its memory.
  const window = new Uint8Array(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, MAX_CBOR_BYTES));
  const tokenizer = new BoundedTokenizer(window, what);
  try {
    const [value] = decodeFirst(window, { ...OPTIONS, tokenizer });
    return [value, bytes.subarray(tokenizer.pos())];
  } catch (error) {
    if (error instanceof VerdictError) throw error;
    const cause = messageOf(error).replace('CBOR decode error: ', '').slice(0, 120);
    throw unverified('cbor-malformed', `${what} is not valid CBOR near byte ${tokenizer.pos()}: ${cause}.`);
  }
}

/** `what` names the data in errors, and starts a sentence. */
export function decodeCbor(bytes: Uint8Array, what: string): Cbor {
  if (bytes.length > MAX_CBOR_BYTES) throw unverified('cbor-too-large', `${what} is larger than the limit of 8 MiB.`);
  const [value, rest] = decodeFirstCbor(bytes, what);
  if (rest.length) throw unverified('cbor-malformed', `${what} has ${rest.length} bytes after its CBOR value.`);
  return value;
}

export const unknownFormat = (what: string, expected: string): VerdictError =>
  unverified('unknown-format', `${what} is in a form that Sextant does not know: expected ${expected}.`);

type Field = Cbor | undefined;

export const isCid = (value: Field): value is CID => value instanceof CID;
export const isList = (value: Field): value is readonly Cbor[] => Array.isArray(value);
export const isMap = (value: Field): value is CborMap =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** A list, of one of the given lengths if there are any. */
export function asList(value: Field, what: string, ...lengths: readonly number[]): readonly Cbor[] {
  if (isList(value) && (!lengths.length || lengths.includes(value.length))) return value;
  throw unknownFormat(what, lengths.length ? `a list of ${lengths.join(' or ')}` : 'a list');
}

export function asMap(value: Field, what: string): CborMap {
  if (isMap(value)) return value;
  throw unknownFormat(what, 'a map');
}

export function asBytes(value: Field, what: string, length?: number): Uint8Array {
  if (value instanceof Uint8Array && (length === undefined || value.length === length)) return value;
  throw unknownFormat(what, length === undefined ? 'bytes' : `${length} bytes`);
}

export function asText(value: Field, what: string): string {
  if (typeof value === 'string') return value;
  throw unknownFormat(what, 'text');
}

export function asCid(value: Field, what: string): CID {
  if (isCid(value)) return value;
  throw unknownFormat(what, 'a CID');
}

/** A height, count or code: a whole number from 0 to 2^53 - 1. */
export function asCount(value: Field, what: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw unknownFormat(what, 'a whole number below 2^53');
}

/** Any CBOR integer, exactly. */
export function asInteger(value: Field, what: string): bigint {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return BigInt(value as number | bigint);
  throw unknownFormat(what, 'an integer');
}

export function asUint64(value: Field, what: string): bigint {
  const integer = asInteger(value, what);
  if (integer < 0n) throw unknownFormat(what, 'an unsigned integer');
  return integer;
}

/** Filecoin's big integer: no bytes for 0, else a sign byte and the magnitude, 128 bytes at most. */
export function asBigInt(value: Field, what: string): bigint {
  const bytes = asBytes(value, what);
  const sign = bytes[0] ?? 0;
  if (sign > 1 || bytes.length > 128) throw unknownFormat(what, 'a big integer');
  const magnitude = bytesToBigInt(bytes.subarray(1));
  return sign ? -magnitude : magnitude;
}

/** The inverse of `asBigInt`. */
export function bigIntField(value: bigint): Uint8Array {
  if (value === 0n) return NO_BYTES;
  return concatBytes(Uint8Array.of(value < 0n ? 1 : 0), bigIntToBytes(value < 0n ? -value : value));
}
