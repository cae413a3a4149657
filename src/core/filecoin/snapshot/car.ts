/** Reads CARv1 and CARv2, plain or in zstd, one section at a time. Nothing here hashes a block. */
import { CID } from 'multiformats/cid';
import { equalBytes } from '../../bytes.ts';
import { asCid, asCount, asList, asMap, decodeCbor } from '../../cbor.ts';
import { type Facts, failureOf, InputError, refuted, unverified, type VerdictError } from '../../verdict.ts';
import { type ByteFile, chunksOf, locate } from './byte-file.ts';
import { ByteReader, CutOff } from './byte-reader.ts';
import { FRAME_MAGIC, isSkippable } from './format.ts';
import { decompress } from './zstd.ts';

const MAX_HEADER_BYTES = 2 ** 20;
/** Only a snapshot's F3 data may be larger, and that is never held whole. */
const MAX_SECTION_BYTES = 32 * 2 ** 20;
const MULTIHASH_INDEX = 0x0401;
const SORTED_INDEX = 0x0400;

export interface Section {
  /** Counted from 1. */
  readonly number: number;
  /** Where it starts in the CAR, after any decompression. */
  readonly offset: number;
  readonly cid: CID;
  /** Undefined for the block that `next` was told to stream. */
  readonly bytes: Uint8Array | undefined;
  readonly size: number;
}

/** Gives the memory, of exactly this length, that a section is read into. */
export type Allocator = (length: number) => Uint8Array;

export class Car {
  readonly file: ByteFile;
  readonly compressed: boolean;
  version = 1;
  roots: readonly CID[] = [];
  /** The blocks read so far. */
  count = 0;
  readonly #input: ByteReader;
  readonly #reader: ByteReader;
  /** A CARv2's payload ends before its file does. */
  #end: number | undefined;
  #indexOffset = 0;

  private constructor(file: ByteFile, compressed: boolean, from: number, chunkBytes?: number) {
    this.file = file;
    this.compressed = compressed;
    this.#input = new ByteReader(chunksOf(file, from, chunkBytes));
    this.#reader = compressed ? new ByteReader(decompress(this.#input, file.name, from)) : this.#input;
  }

  static async open(file: ByteFile): Promise<Car> {
    const magic = await file.read(0, 4);
    if (!magic.length) throw new InputError(`${file.name} is empty.`);
    if (magic[0] === 0x1f && magic[1] === 0x8b) throw new InputError(`${file.name} is in gzip: unpack it first.`);
    const car = new Car(file, equalBytes(magic, FRAME_MAGIC) || isSkippable(magic), 0);
    await car.#within('its header', 0, () => car.#readHeaders());
    return car;
  }

  /** Goes on from a section, or from a zstd frame that starts with one, reading little at a time. */
  resumeAt(offset: number): Car {
    return new Car(this.file, this.compressed, offset, 2 ** 14);
  }

  /** How much of the file has been read, and how much CAR that was. */
  get read(): { file: number; car: number } {
    return { file: this.#input.position, car: this.#reader.position };
  }

  /** A place for a sentence, and the same as numbers. */
  place(offset: number): [text: string, facts: Facts] {
    if (this.compressed)
      return [`byte ${offset} of ${this.file.name} once decompressed`, { offset, decompressed: true }];
    const { name, offset: inPart } = locate(this.file, offset);
    return [`byte ${inPart} of ${name}`, { offset: inPart, file: name }];
  }

  #malformed(offset: number, cause: string): VerdictError {
    const [place, facts] = this.place(offset);
    return refuted('snapshot-malformed', `The CAR is damaged at ${place}: ${cause}.`, facts);
  }

  async #within<T>(what: string, start: number, read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof CutOff)) throw error;
      const [[end, facts], [begins]] = [this.place(this.#reader.position), this.place(start)];
      throw refuted(
        'snapshot-cut-off',
        `The CAR is cut off at ${end}, inside ${what}, which starts at ${begins}.`,
        facts,
      );
    }
  }

  async #readHeader(): Promise<number> {
    const start = this.#reader.position;
    const refuse = (): Error =>
      start
        ? this.#malformed(start, 'no CARv1 header starts there')
        : new InputError(`${this.file.name} is not a CAR file, or the header at byte 0 is damaged.`);
    const length = await this.#reader.varint();
    // A header is a small map, which tells a CAR that is cut off from any other file.
    if (length < 2 || length > MAX_HEADER_BYTES) throw refuse();
    const [first = 0] = await this.#reader.take(1);
    if (first >> 4 !== 0xa) throw refuse();
    const bytes = new Uint8Array(length).fill(first);
    bytes.set(await this.#reader.take(length - 1), 1);
    try {
      const header = asMap(decodeCbor(bytes, 'It'), 'It');
      const version = asCount(header.version, 'It');
      if (version === 1) this.roots = asList(header.roots, 'It').map((root) => asCid(root, 'It'));
      if (version === 1 || (version === 2 && !start)) return version;
    } catch (error) {
      failureOf(error);
    }
    throw refuse();
  }

  async #readHeaders(): Promise<void> {
    this.version = await this.#readHeader();
    if (this.version === 1) return;
    const reader = this.#reader;
    await reader.skip(16);
    const [offset, size] = [await reader.littleEndian(8), await reader.littleEndian(8)];
    this.#indexOffset = await reader.littleEndian(8);
    this.#end = offset + size;
    if (offset < reader.position || (this.#indexOffset && this.#indexOffset < this.#end)) {
      throw this.#malformed(reader.position - 24, 'the offsets of its CARv2 header overlap');
    }
    await reader.skip(offset - reader.position);
    await this.#readHeader();
  }

  /** A CARv2's index is not used. It is walked only to notice a file that is cut off in it. */
  async #skipIndex(): Promise<void> {
    const reader = this.#reader;
    await reader.skip(this.#indexOffset - reader.position);
    const codec = await reader.varint();
    if (codec !== MULTIHASH_INDEX && codec !== SORTED_INDEX) return;
    for (let codes = codec === MULTIHASH_INDEX ? await reader.littleEndian(4) : 1; codes > 0; codes--) {
      if (codec === MULTIHASH_INDEX) await reader.skip(8);
      for (let widths = await reader.littleEndian(4); widths > 0; widths--) {
        await reader.skip(4);
        await reader.skip(await reader.littleEndian(8));
      }
    }
  }

  /** Reads what follows the last section. */
  async finish(): Promise<void> {
    if (this.#indexOffset) await this.#within('its index', this.#indexOffset, () => this.#skipIndex());
    await this.#reader.skipToEnd();
  }

  /** Undefined after the last section. The bytes of block `streamed` must then be read with `stream`. */
  async next(streamed?: CID, allocate?: Allocator): Promise<Section | undefined> {
    const reader = this.#reader;
    const offset = reader.position;
    if (this.#end === undefined ? await reader.atEnd() : offset >= this.#end) return undefined;
    // A CAR that was stored as a piece is filled up with zeros. A CARv2's header says where its data ends.
    if (this.#end === undefined && reader.nextByte === 0) {
      if (await reader.endsInZeros()) return undefined;
      throw this.#malformed(offset, `zeros stand where block ${this.count + 1} must start, and more data follows them`);
    }
    const number = ++this.count;
    return this.#within(`block ${number}`, offset, async () => {
      const length = await reader.varint();
      if (reader.position + length > (this.#end ?? Number.MAX_SAFE_INTEGER)) {
        throw this.#malformed(offset, `block ${number} reaches past the end of the data`);
      }
      if (streamed) {
        const size = length - streamed.bytes.length;
        if (size >= 0 && equalBytes(await reader.take(streamed.bytes.length), streamed.bytes)) {
          return { number, offset, cid: streamed, bytes: undefined, size };
        }
        throw this.#malformed(offset, `block ${number} is not the F3 data that the snapshot's root names`);
      }
      if (length > MAX_SECTION_BYTES) {
        const [place, facts] = this.place(offset);
        const message = `Block ${number}, at ${place}, says it has ${length} bytes, and the limit is 32 MiB.`;
        throw unverified('snapshot-block-too-large', message, facts);
      }
      const section = await reader.take(length, allocate?.(length));
      try {
        const [cid, bytes] = CID.decodeFirst(section);
        return { number, offset, cid, bytes, size: bytes.length };
      } catch {
        throw this.#malformed(offset, `block ${number} does not start with a CID`);
      }
    });
  }

  async *stream({ number, offset, size }: Section): AsyncGenerator<Uint8Array> {
    const pieces = this.#reader.pieces(size);
    for (;;) {
      const next = await this.#within(`block ${number}`, offset, () => pieces.next());
      if (next.done) return;
      yield next.value;
    }
  }
}
