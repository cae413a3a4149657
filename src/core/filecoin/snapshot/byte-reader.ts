import { NO_BYTES } from '../../bytes.ts';

/** The data ended inside something. Whoever knows what was being read turns it into a verdict. */
export class CutOff extends Error {}

/** Reads exact lengths from chunks of any length, holding only the current one. */
export class ByteReader {
  /** How many bytes have been read. */
  position = 0;
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  #chunk: Uint8Array = NO_BYTES;
  #at = 0;

  constructor(chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>) {
    this.#chunks = chunks;
  }

  async atEnd(): Promise<boolean> {
    while (this.#at === this.#chunk.length) {
      const next = await this.#chunks.next();
      if (next.done) return true;
      [this.#chunk, this.#at] = [next.value, 0];
    }
    return false;
  }

  /** Call it only when `atEnd` has said no. */
  get nextByte(): number {
    return this.#chunk[this.#at] as number;
  }

  #upTo(length: number): Uint8Array {
    const piece = this.#chunk.subarray(this.#at, this.#at + length);
    this.#at += piece.length;
    this.position += piece.length;
    return piece;
  }

  /** The next `length` bytes, as they come. A piece is valid until the next is asked for. */
  async *pieces(length: number): AsyncGenerator<Uint8Array> {
    for (const end = this.position + length; this.position < end; ) {
      if (await this.atEnd()) throw new CutOff();
      yield this.#upTo(end - this.position);
    }
  }

  /** A copy of the next `length` bytes, in `whole` if that is given. */
  async take(length: number, whole: Uint8Array = new Uint8Array(length)): Promise<Uint8Array> {
    for (let filled = 0; filled < length; ) {
      if (this.#at === this.#chunk.length && (await this.atEnd())) throw new CutOff();
      const piece = this.#upTo(length - filled);
      whole.set(piece, filled);
      filled += piece.length;
    }
    return whole;
  }

  async skip(length: number): Promise<void> {
    for await (const _ of this.pieces(length));
  }

  /** Reads on over zero bytes. Returns whether the data ends with them. */
  async endsInZeros(): Promise<boolean> {
    while (!(await this.atEnd())) {
      const rest = this.#chunk.subarray(this.#at);
      const other = rest.findIndex(Boolean);
      this.#upTo(other < 0 ? rest.length : other);
      if (other >= 0) return false;
    }
    return true;
  }

  async skipToEnd(): Promise<void> {
    while (!(await this.atEnd())) this.#upTo(this.#chunk.length);
  }

  /** Not exact above 2^53, which no length or offset reaches. */
  async littleEndian(length: number): Promise<number> {
    return (await this.take(length)).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** Infinity if it runs past eight bytes. */
  async varint(): Promise<number> {
    for (let value = 0, shift = 0; shift < 56; shift += 7) {
      if (this.#at === this.#chunk.length && (await this.atEnd())) throw new CutOff();
      const byte = this.#chunk[this.#at++] as number;
      this.position++;
      value += (byte & 0x7f) * 2 ** shift;
      if (byte < 0x80) return value;
    }
    return Number.POSITIVE_INFINITY;
  }
}
