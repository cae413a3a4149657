import { equalBytes, NO_BYTES, utf8ToBytes } from '../bytes.ts';
import { decodeUtf8, putVarint } from '../codec.ts';
import type { BlockId, Nanos } from './types.ts';

const NANOS_PER_SECOND = 1_000_000_000n;

const SLAB_BYTES = 16_384;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** Fresh zeros, cut from a shared buffer. A buffer of its own would cost a vote more than its hash does. */
function allocate(length: number): Uint8Array {
  if (slabUsed + length > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(SLAB_BYTES, length));
    slabUsed = 0;
  }
  slabUsed += length;
  return new Uint8Array(slab, slabUsed - length, length);
}

/** Writes the few protobuf shapes that CometBFT hashes and signs. Zero scalars are left out, as in proto3. */
export class ProtoWriter {
  /** Single bytes, and runs of them that are copied only once, at the end. */
  readonly #pieces: (number | Uint8Array)[] = [];
  #length = 0;

  /** A byte, or fields that are written already. */
  raw(piece: number | Uint8Array): this {
    this.#pieces.push(piece);
    this.#length += typeof piece === 'number' ? 1 : piece.length;
    return this;
  }

  #varint(value: number | bigint): this {
    if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) {
      let rest = Number(value);
      for (; rest > 127; rest = Math.floor(rest / 128)) this.raw((rest & 127) | 128);
      return this.raw(rest | 0);
    }
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest > 127n; rest >>= 7n) this.raw(Number(rest & 127n) | 128);
    return this.raw(Number(rest));
  }

  integer(field: number, value: number | bigint): this {
    return value ? this.raw(field << 3).#varint(value) : this;
  }

  /** An `sfixed64` that is not negative. */
  fixed64(field: number, value: number): this {
    if (!value) return this;
    this.raw((field << 3) | 1);
    for (let i = 0, rest = value; i < 8; i++, rest = Math.floor(rest / 256)) this.raw(rest & 255);
    return this;
  }

  bytes(field: number, value: Uint8Array): this {
    return value.length ? this.#delimited(field, value.length).raw(value) : this;
  }

  /** An embedded message, which is written even when it is empty. */
  message(field: number, inner: ProtoWriter): this {
    return this.#delimited(field, inner.#length).#append(inner);
  }

  #append(other: ProtoWriter): this {
    for (const piece of other.#pieces) this.raw(piece);
    return this;
  }

  #delimited(field: number, length: number): this {
    return this.raw((field << 3) | 2).#varint(length);
  }

  /** A view into a buffer that other messages share: hash or copy it, but do not transfer it. */
  finish(): Uint8Array {
    const out = allocate(this.#length);
    let at = 0;
    for (const piece of this.#pieces) {
      if (typeof piece === 'number') out[at++] = piece;
      else {
        out.set(piece, at);
        at += piece.length;
      }
    }
    return out;
  }

  /** The same behind its length: the form that validators sign. */
  finishDelimited(): Uint8Array {
    return new ProtoWriter().#varint(this.#length).#append(this).finish();
  }
}

export const proto = (): ProtoWriter => new ProtoWriter();

/** The same as `proto().bytes(field, value).finish()`, in one copy where the length takes one byte. */
export function bytesProto(field: number, value: Uint8Array): Uint8Array {
  if (value.length === 0 || value.length > 127) return proto().bytes(field, value).finish();
  const out = allocate(2 + value.length);
  out[0] = (field << 3) | 2;
  out[1] = value.length;
  out.set(value, 2);
  return out;
}

let lastChain = { id: '', bytes: NO_BYTES, text: '' };

/** Encoding text costs more than hashing it, and header after header has the same chain id. */
export function chainIdBytes(id: string): Uint8Array {
  if (lastChain.id !== id) {
    const bytes = utf8ToBytes(id);
    // An id with half a surrogate pair does not come back from its bytes.
    lastChain = { id, bytes, text: decodeUtf8(bytes) };
  }
  return lastChain.bytes;
}

export const chainIdText = (bytes: Uint8Array): string =>
  equalBytes(bytes, lastChain.bytes) ? lastChain.text : decodeUtf8(bytes);

/** Whole seconds, rounded down also before 1970, and the nanoseconds that remain. */
export function splitTime(time: Nanos): [seconds: number, nanos: number] {
  const [seconds, nanos] = [Number(time / NANOS_PER_SECOND), Number(time % NANOS_PER_SECOND)];
  return nanos < 0 ? [seconds - 1, nanos + 1e9] : [seconds, nanos];
}

export function timestampProto(time: Nanos): ProtoWriter {
  const [seconds, nanos] = splitTime(time);
  return proto().integer(1, seconds).integer(2, nanos);
}

const varintBytes = (value: number): number => (value < 128 ? 1 : 1 + varintBytes(Math.floor(value / 128)));

/**
 * `before`, a timestamp in `field` and `after`, all behind their length. Every vote needs this, and a `ProtoWriter`
 * would take a tenth of the time that checking it does.
 */
export function timedProto(before: Uint8Array, field: number, time: Nanos, after: Uint8Array): Uint8Array {
  const [seconds, nanos] = splitTime(time);
  if (seconds <= 0 || !nanos)
    return proto().raw(before).message(field, timestampProto(time)).raw(after).finishDelimited();
  const stamp = 2 + varintBytes(seconds) + varintBytes(nanos);
  const length = before.length + 2 + stamp + after.length;
  const out = allocate(varintBytes(length) + length);
  let at = putVarint(out, 0, length);
  out.set(before, at);
  at += before.length;
  out[at++] = (field << 3) | 2;
  out[at++] = stamp;
  out[at++] = 1 << 3;
  at = putVarint(out, at, seconds);
  out[at++] = 2 << 3;
  out.set(after, putVarint(out, at, nanos));
  return out;
}

export function blockIdProto(id: BlockId): ProtoWriter {
  return proto().bytes(1, id.hash).message(2, proto().integer(1, id.partsTotal).bytes(2, id.partsHash));
}
