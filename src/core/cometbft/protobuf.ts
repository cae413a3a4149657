import type { BlockId, Nanos } from './types.ts';

const NANOS_PER_SECOND = 1_000_000_000n;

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

  finish(): Uint8Array {
    return new Uint8Array(this.#bytes);
  }

  /** The message behind its own length, which is the form that validators sign. */
  finishDelimited(): Uint8Array {
    const outer = new ProtoWriter();
    outer.#varint(this.#bytes.length);
    return outer.#append(this.#bytes).finish();
  }
}

export const proto = (): ProtoWriter => new ProtoWriter();

/** Whole seconds, rounded down also before 1970, and the nanoseconds that remain. */
export function splitTime(time: Nanos): [seconds: number, nanos: number] {
  const nanos = ((time % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
  return [Number((time - nanos) / NANOS_PER_SECOND), Number(nanos)];
}

export function timestampProto(time: Nanos): ProtoWriter {
  const [seconds, nanos] = splitTime(time);
  return proto().integer(1, seconds).integer(2, nanos);
}

export function blockIdProto(id: BlockId): ProtoWriter {
  return proto().bytes(1, id.hash).message(2, proto().integer(1, id.partsTotal).bytes(2, id.partsHash));
}
