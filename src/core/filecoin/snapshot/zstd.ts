/**
 * Streams zstd (RFC 8878) within limits. The frames are taken apart here, and fzstd is given one
 * block at a time: so a step yields at most 128 KiB, and an error has a place.
 */
import { Decompress } from 'fzstd';
import { createXXHash64, type IHasher } from 'hash-wasm';
import { concatBytes, equalBytes, NO_BYTES } from '../../bytes.ts';
import { InputError, messageOf, refuted, unverified, VerdictError } from '../../verdict.ts';
import { type ByteReader, CutOff } from './byte-reader.ts';
import { FRAME_MAGIC, isSkippable } from './format.ts';

const MAX_BLOCK_BYTES = 2 ** 17;
const MAX_WINDOW_BYTES = 64 * 2 ** 20;
/** Data may grow this many times, on top of the first 64 MiB. Snapshots grow about three times. */
const MAX_RATIO = 1000;
/** fzstd moves its whole window for each block. This bounds the bytes moved for each byte of output. */
const MAX_MOVES = 8192;
/** A frame this short is first tried with the smallest window that holds a whole block. */
const SHORT_FRAME_BYTES = 2 ** 16;
const SMALL_WINDOW_DESCRIPTOR = (17 - 10) << 3;

interface FrameHeader {
  readonly bytes: Uint8Array;
  readonly window: number;
  readonly hasWindowDescriptor: boolean;
  readonly hasChecksum: boolean;
}

async function readFrameHeader(input: ByteReader): Promise<FrameHeader> {
  const [flags = 0] = await input.take(1);
  const hasWindowDescriptor = !(flags & 0x20);
  const sizeBytes = flags >> 6 ? 2 ** (flags >> 6) : Number(!hasWindowDescriptor);
  if (flags & 3) throw new Error('a frame needs a dictionary');
  const rest = await input.take(Number(hasWindowDescriptor) + sizeBytes);
  const descriptor = rest[0] as number;
  const window = hasWindowDescriptor
    ? 2 ** (7 + (descriptor >> 3)) * (8 + (descriptor & 7))
    : rest.reduceRight((size, byte) => size * 256 + byte, 0) + (sizeBytes === 2 ? 256 : 0);
  const bytes = concatBytes(FRAME_MAGIC, Uint8Array.of(flags), rest);
  return { bytes, window, hasWindowDescriptor, hasChecksum: !!(flags & 4) };
}

/** A block with its three header bytes. */
async function readBlock(input: ByteReader): Promise<Uint8Array> {
  const header = await input.take(3);
  const bits = header.reduceRight((value, byte) => value * 256 + byte, 0);
  const [type, size] = [(bits >> 1) & 3, bits >> 3];
  if (type === 3 || size > MAX_BLOCK_BYTES) throw new Error('a block has an invalid header');
  // A block of type 1 is one byte, repeated.
  return concatBytes(header, await input.take(type === 1 ? 1 : size));
}

const isLast = (block: Uint8Array | undefined): boolean => !!((block?.[0] ?? 0) & 1);

/** Returns the function that decodes the frame's next block. */
function frameDecoder(header: Uint8Array): (block: Uint8Array) => Uint8Array[] {
  const output: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => output.push(bytes));
  // Without the checksum's flag, the frame ends with its last block.
  decoder.push(header.with(4, (header[4] as number) & ~4));
  return (block) => {
    // fzstd lets go of earlier input only when it has to join pieces, so the block is given in two.
    decoder.push(block.subarray(0, 1));
    decoder.push(block.subarray(1), isLast(block));
    return output.splice(0);
  };
}

/** Forest writes frames of a few KiB that declare a window of 2 MiB. Undefined if the output outgrows a small one. */
function decodeShortFrame(
  { bytes, window, hasWindowDescriptor }: FrameHeader,
  blocks: readonly Uint8Array[],
): Uint8Array | undefined {
  if (!hasWindowDescriptor || window <= MAX_BLOCK_BYTES || !isLast(blocks.at(-1)) || blocks.length > 1024)
    return undefined;
  const decode = frameDecoder(bytes.with(5, SMALL_WINDOW_DESCRIPTOR));
  const output: Uint8Array[] = [];
  let size = 0;
  for (const block of blocks) {
    for (const piece of decode(block)) size += (output[output.push(piece) - 1] as Uint8Array).length;
    if (size > MAX_BLOCK_BYTES) return undefined;
  }
  return concatBytes(...output);
}

/** Yields each piece of output with the window that was moved for it. */
async function* decodeFrame(input: ByteReader, header: FrameHeader): AsyncGenerator<[Uint8Array, number]> {
  const blocks: Uint8Array[] = [];
  for (const start = input.position; !isLast(blocks.at(-1)) && input.position - start < SHORT_FRAME_BYTES; ) {
    blocks.push(await readBlock(input));
  }
  const whole = decodeShortFrame(header, blocks);
  if (whole) return yield [whole, MAX_BLOCK_BYTES * blocks.length];
  if (header.window > MAX_WINDOW_BYTES) {
    const message = `A zstd frame needs a window of ${Math.ceil(header.window / 2 ** 20)} MiB, and the limit is 64 MiB: decompress the file first.`;
    throw unverified('zstd-limit', message);
  }
  const decode = frameDecoder(header.bytes);
  for (let index = 0, block = NO_BYTES; !isLast(block); index++) {
    block = blocks[index] ?? (await readBlock(input));
    for (const piece of decode(block)) yield [piece, header.window];
  }
}

/** The data of all frames. `name` names the file in errors, and `start` is where `input` begins in it. */
export async function* decompress(input: ByteReader, name: string, start: number = 0): AsyncGenerator<Uint8Array> {
  let [produced, moved] = [0, 0];
  let checksum: IHasher | undefined;
  try {
    while (!(await input.atEnd())) {
      // A file that was stored as a piece is filled up with zeros.
      if (input.nextByte === 0) {
        if (await input.endsInZeros()) return;
        throw new Error('no frame starts there');
      }
      const magic = await input.take(4);
      if (isSkippable(magic)) {
        await input.skip(await input.littleEndian(4));
        continue;
      }
      if (!equalBytes(magic, FRAME_MAGIC)) throw new Error('no frame starts there');
      const header = await readFrameHeader(input);
      if (header.hasChecksum) checksum = (checksum ?? (await createXXHash64())).init();
      for await (const [piece, window] of decodeFrame(input, header)) {
        produced += piece.length;
        moved += window;
        if (produced > MAX_WINDOW_BYTES + MAX_RATIO * input.position || moved > 2 ** 31 + MAX_MOVES * produced) {
          const message = `${name} grows more than ${MAX_RATIO} times, or comes in too many tiny blocks: decompress it first.`;
          throw unverified('zstd-limit', message);
        }
        if (header.hasChecksum) checksum?.update(piece);
        yield piece;
      }
      if (
        header.hasChecksum &&
        !equalBytes(await input.take(4), checksum?.digest('binary').slice(4).reverse() ?? NO_BYTES)
      ) {
        throw new Error('a frame fails its checksum');
      }
    }
  } catch (error) {
    if (error instanceof VerdictError || error instanceof InputError) throw error;
    const offset = start + input.position;
    throw error instanceof CutOff
      ? refuted('snapshot-cut-off', `${name} is cut off: it ends at byte ${offset}, inside a zstd frame.`, { offset })
      : refuted('zstd-invalid', `${name} is damaged shortly before byte ${offset}: ${messageOf(error)}.`, { offset });
  }
}
