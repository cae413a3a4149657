/**
 * The binary form of everything that Sextant sends, stores and exports. A codec is built from a
 * few parts, so a format is written down once and serves both directions.
 */
import { utf8ToBytes } from './bytes.ts';
import { unavailable, type VerdictError } from './verdict.ts';

declare const TextDecoder: new (label: string, options: object) => { decode(bytes: Uint8Array): string };
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

export const decodeUtf8 = (bytes: Uint8Array): string => utf8.decode(bytes);

/** Bytes that cannot be read prove nothing about the chain, so they are not `refuted`. */
export const malformed = (cause: string): VerdictError =>
  unavailable('reply-malformed', `The data could not be read: ${cause}.`);

/** Writes an unsigned LEB128 varint at `from`, and returns its end. */
export function putVarint(out: Uint8Array, from: number, value: number): number {
  let [at, rest] = [from, value];
  for (; rest > 127; rest = Math.floor(rest / 128)) out[at++] = (rest & 127) | 128;
  out[at] = rest;
  return at + 1;
}

export class Writer {
  #buffer = new Uint8Array(1024);
  #length = 0;

  #reserve(extra: number): void {
    if (this.#length + extra <= this.#buffer.length) return;
    const grown = new Uint8Array(2 * (this.#length + extra));
    grown.set(this.#buffer);
    this.#buffer = grown;
  }

  /** An unsigned LEB128 varint. */
  uint(value: number): void {
    if (!Number.isSafeInteger(value) || value < 0) throw new RangeError(`${value} is not an unsigned integer`);
    this.#reserve(8);
    this.#length = putVarint(this.#buffer, this.#length, value);
  }

  raw(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#buffer.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  /** A copy of what was written. The writer is then empty. */
  finish(): Uint8Array {
    const written = this.#buffer.slice(0, this.#length);
    this.#length = 0;
    return written;
  }
}

export class Reader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return this.#bytes.length - this.#at;
  }

  uint(max: number = Number.MAX_SAFE_INTEGER): number {
    for (let value = 0, scale = 1; scale <= 2 ** 49; scale *= 128) {
      const byte = this.#bytes[this.#at++];
      if (byte === undefined) throw malformed('it ends too early');
      value += (byte & 127) * scale;
      if (value > max) break;
      if (byte < 128) return value;
    }
    throw malformed(`a number is above its limit of ${max}`);
  }

  /** A view into the input, which it keeps alive. */
  raw(length: number): Uint8Array {
    if (length > this.remaining) throw malformed('it ends too early');
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }
}

export interface Codec<T> {
  write(out: Writer, value: T): void;
  read(input: Reader): T;
}

/** Allocating a buffer costs more than filling it, so one writer is kept. A nested call makes its own. */
let spare: Writer | undefined;
const MAX_SPARE_BYTES = 2 ** 18;

export function encode<T>(codec: Codec<T>, value: T): Uint8Array {
  const out = spare ?? new Writer();
  spare = undefined;
  codec.write(out, value);
  const encoded = out.finish();
  if (encoded.length <= MAX_SPARE_BYTES) spare = out;
  return encoded;
}

export function decode<T>(codec: Codec<T>, bytes: Uint8Array): T {
  const input = new Reader(bytes);
  const value = codec.read(input);
  if (input.remaining) throw malformed('bytes follow its end');
  return value;
}

export const uintUpTo = (max: number): Codec<number> => ({
  write: (out, value) => out.uint(value),
  read: (input) => input.uint(max),
});

export const uint: Codec<number> = uintUpTo(Number.MAX_SAFE_INTEGER);
export const uint32: Codec<number> = uintUpTo(2 ** 32 - 1);

/** The low half, then the high half. */
export const uint64: Codec<bigint> = {
  write(out, value) {
    const isSmall = value >= 0n && value <= 0xffff_ffffn;
    out.uint(Number(isSmall ? value : value & 0xffff_ffffn));
    out.uint(isSmall ? 0 : Number(value >> 32n));
  },
  read(input) {
    const low = BigInt(uint32.read(input));
    const high = uint32.read(input);
    return high ? low | (BigInt(high) << 32n) : low;
  },
};

export const bytesUpTo = (max: number): Codec<Uint8Array> => ({
  write(out, value) {
    out.uint(value.length);
    out.raw(value);
  },
  read: (input) => input.raw(input.uint(max)),
});

export const bytes: Codec<Uint8Array> = bytesUpTo(Number.MAX_SAFE_INTEGER);

/** A codec for values that are stored as another kind of value. */
export const mapped = <T, Stored>(
  inner: Codec<Stored>,
  to: (value: T) => Stored,
  from: (stored: Stored) => T,
): Codec<T> => ({
  write: (out, value) => inner.write(out, to(value)),
  read: (input) => from(inner.read(input)),
});

export const textUpTo = (max: number): Codec<string> => mapped(bytesUpTo(max), utf8ToBytes, decodeUtf8);
export const text: Codec<string> = textUpTo(Number.MAX_SAFE_INTEGER);

export const int64: Codec<bigint> = mapped(
  uint64,
  (value) => BigInt.asUintN(64, value),
  (stored) => BigInt.asIntN(64, stored),
);

/** One of a fixed list, by its position. The list may only grow at its end. */
export const oneOf = <T>(...values: readonly T[]): Codec<T> =>
  mapped(
    uintUpTo(values.length - 1),
    (value) => values.indexOf(value),
    (position) => values[position] as T,
  );

export const list = <T>(item: Codec<T>, max: number): Codec<readonly T[]> => ({
  write(out, values) {
    out.uint(values.length);
    for (const value of values) item.write(out, value);
  },
  read(input) {
    const values: T[] = [];
    for (let left = input.uint(max); left > 0; left--) values.push(item.read(input));
    return values;
  },
});

/** Fields in the order in which they are given. */
export function struct<T extends object>(fields: { readonly [K in keyof T]: Codec<T[K]> }): Codec<T> {
  const names = Object.keys(fields) as (keyof T)[];
  return {
    write(out, value) {
      for (const name of names) fields[name].write(out, value[name]);
    },
    read(input) {
      const value = {} as T;
      for (const name of names) value[name] = fields[name].read(input);
      return value;
    },
  };
}
