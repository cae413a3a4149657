/**
 * The memory that the caller shares with both curves. `src/workers/wasm/` writes to the same layout.
 *
 * A table holds multiples of one key, so that multiplying it by a scalar is a sum with no doublings.
 * The scalar is cut into windows of `width` bits, each read as a signed digit, and a window lists
 * the multiples 1 to 2^(width - 1) of its own power of two. The last window's digit is never
 * negative, so it lists as many as its bits can count. A table holds no pointers, and may be moved.
 */

/** The most signatures that one call may judge. */
export const MAX_BATCH: u32 = 64;
export const MIN_WIDTH: u32 = 3;

// A table starts with the key as it was given, and the width.
export const TABLE_WIDTH: usize = 60;
export const TABLE_ENTRIES: usize = 64;

// A job is its key's table, the message's length, the signature and the message, padded to 4 bytes.
export const JOB_TABLE: usize = 0;
export const JOB_LENGTH: usize = 4;
export const JOB_SIGNATURE: usize = 8;
export const JOB_MESSAGE: usize = 72;

export function nextJob(job: usize): usize {
  return job + JOB_MESSAGE + ((load<u32>(job, JOB_LENGTH) + 3) & ~3);
}

export function windowCount(bits: u32, width: u32): u32 {
  return (bits + width - 1) / width;
}

export function windowSize(bits: u32, width: u32, window: u32): u32 {
  return 1 << (window + 1 < windowCount(bits, width) ? width - 1 : bits - width * window);
}

export function entryCount(bits: u32, width: u32): u32 {
  const last = windowCount(bits, width) - 1;
  return (last << (width - 1)) + windowSize(bits, width, last);
}

/** The place among a table's entries of a window's `multiple`, which counts from 1. */
export function entryIndex(width: u32, window: u32, multiple: u32): u32 {
  return (window << (width - 1)) + multiple - 1;
}

/** The scalar that `digit` reads, little-endian, with zeros before and after its 32 bytes. */
export const SCALAR = memory.data(64, 16) + 16;

/** Booth's recoding: a window whose top bit is set counts as negative, and the next one makes up for it. */
export function digit(width: u32, window: u32, isLast: bool): i32 {
  const start = width * window + 7;
  const bits = (load<u32>(SCALAR - 1 + (start >> 3)) >> (start & 7)) & ((2 << width) - 1);
  return <i32>((bits + 1) >> 1) - <i32>(isLast ? 0 : (bits >> width) << width);
}
