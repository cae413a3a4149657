import { NO_BYTES, utf8ToBytes } from '../bytes.ts';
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

/** Returns the end of what it wrote. For a few numbers, a loop is faster than `set`. */
function put(out: Uint8Array, start: number, bytes: readonly number[]): number {
  for (let i = 0; i < bytes.length; i++) out[start + i] = bytes[i] as number;
  return start + bytes.length;
}

/** Writes the few protobuf shapes that CometBFT hashes and signs. Zero scalars are left out, as in proto3. */
export class ProtoWriter {
  readonly #bytes: number[] = [];

  #varint(value: number | bigint): void {
    if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) {
      let rest = Number(value);
      for (; rest > 127; rest = Math.floor(rest / 128)) this.#bytes.push((rest % 128) | 128);
      this.#bytes.push(rest);
      return;
    }
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest > 127n; rest >>= 7n) this.#bytes.push(Number(rest & 127n) | 128);
    this.#bytes.push(Number(rest));
  }

  integer(field: number, value: number | bigint): this {
    if (!value) return this;
    this.#bytes.push(field << 3);
    this.#varint(value);
    return this;
  }

  /** An `sfixed64` that is not negative. */
  fixed64(field: number, value: number): this {
    if (!value) return this;
    this.#bytes.push((field << 3) | 1);
    for (let i = 0, rest = value; i < 8; i++, rest = Math.floor(rest / 256)) this.#bytes.push(rest % 256);
    return this;
  }

  bytes(field: number, value: Uint8Array): this {
    return value.length ? this.#delimited(field, value) : this;
  }

  /** An embedded message, which is written even when it is empty. */
  message(field: number, inner: ProtoWriter): this {
    return this.#delimited(field, inner.#bytes);
  }

  #delimited(field: number, value: ArrayLike<number>): this {
    this.#bytes.push((field << 3) | 2);
    this.#varint(value.length);
    return this.#append(value);
  }

  #append(value: ArrayLike<number>): this {
    for (let i = 0; i < value.length; i++) this.#bytes.push(value[i] as number);
    return this;
  }

  /** A view into a buffer that other messages share: hash or copy it, but do not transfer it. */
  finish(): Uint8Array {
    const out = allocate(this.#bytes.length);
    put(out, 0, this.#bytes);
    return out;
  }

  /** These fields between others already written, all behind their length: the form that validators sign. */
  finishDelimited(before: Uint8Array, after: Uint8Array): Uint8Array {
    const length = before.length + this.#bytes.length + after.length;
    const prefix = new ProtoWriter();
    prefix.#varint(length);
    const out = allocate(prefix.#bytes.length + length);
    const start = put(out, 0, prefix.#bytes);
    out.set(before, start);
    out.set(after, put(out, start + before.length, this.#bytes));
    return out;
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

let lastChain = { id: '', bytes: NO_BYTES };

/** Encoding text costs more than hashing it, and header after header has the same chain id. */
export function chainIdBytes(id: string): Uint8Array {
  if (lastChain.id !== id) lastChain = { id, bytes: utf8ToBytes(id) };
  return lastChain.bytes;
}

/** Whole seconds, rounded down also before 1970, and the nanoseconds that remain. */
export function splitTime(time: Nanos): [seconds: number, nanos: number] {
  const [seconds, nanos] = [Number(time / NANOS_PER_SECOND), Number(time % NANOS_PER_SECOND)];
  return nanos < 0 ? [seconds - 1, nanos + 1e9] : [seconds, nanos];
}

export function timestampProto(time: Nanos): ProtoWriter {
  const [seconds, nanos] = splitTime(time);
  return proto().integer(1, seconds).integer(2, nanos);
}

export function blockIdProto(id: BlockId): ProtoWriter {
  return proto().bytes(1, id.hash).message(2, proto().integer(1, id.partsTotal).bytes(2, id.partsHash));
}
