/**
 * A blob is a run of frames, each with its own checksum, so that damage costs only the frames it
 * touches:
 *
 *     marker (4) | number (8) | length (4) | checksum (8) | bytes
 *
 * The checksum also covers the number and a context that says whose record this is. A record that
 * ends up under another height, name or trust root therefore reads as damaged.
 */
import { sha256 } from '@noble/hashes/sha2.js';
import { equalBytes, utf8ToBytes } from '../../../core/bytes.ts';

export interface Frame {
  readonly number: number;
  readonly bytes: Uint8Array;
}

const MARKER = 0xf5_53_58_01;
const FIELDS_BYTES = 16;
const CHECKSUM_BYTES = 8;
export const FRAME_OVERHEAD = FIELDS_BYTES + CHECKSUM_BYTES;

function checksum(context: Uint8Array, fields: Uint8Array, bytes: Uint8Array): Uint8Array {
  return sha256.create().update(context).update(fields).update(bytes).digest().subarray(0, CHECKSUM_BYTES);
}

export function encodeFrames(context: string, frames: readonly Frame[]): Uint8Array {
  const blob = new Uint8Array(frames.reduce((sum, { bytes }) => sum + FRAME_OVERHEAD + bytes.length, 0));
  const view = new DataView(blob.buffer);
  const prefix = utf8ToBytes(context);
  let at = 0;
  for (const { number, bytes } of frames) {
    view.setUint32(at, MARKER);
    view.setBigUint64(at + 4, BigInt(number));
    view.setUint32(at + 12, bytes.length);
    blob.set(checksum(prefix, blob.subarray(at, at + FIELDS_BYTES), bytes), at + FIELDS_BYTES);
    blob.set(bytes, at + FRAME_OVERHEAD);
    at += FRAME_OVERHEAD + bytes.length;
  }
  return blob;
}

/** The intact frames of a blob, by number, as views of it. */
export function decodeFrames(context: string, blob: Uint8Array): Map<number, Uint8Array> {
  const frames = new Map<number, Uint8Array>();
  const view = new DataView(blob.buffer, blob.byteOffset, blob.length);
  const prefix = utf8ToBytes(context);
  // A blob full of false markers must not cost a hash of the whole blob for each.
  let allowance = 8 * blob.length;
  for (let at = 0; at + FRAME_OVERHEAD <= blob.length && allowance > 0; ) {
    const start = at + FRAME_OVERHEAD;
    const end = start + view.getUint32(at + 12);
    if (view.getUint32(at) === MARKER && end <= blob.length) {
      const bytes = blob.subarray(start, end);
      const expected = checksum(prefix, blob.subarray(at, at + FIELDS_BYTES), bytes);
      allowance -= end - at;
      if (equalBytes(expected, blob.subarray(at + FIELDS_BYTES, start))) {
        frames.set(Number(view.getBigUint64(at + 4)), bytes);
        at = end;
        continue;
      }
    }
    at++;
  }
  return frames;
}
