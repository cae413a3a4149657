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
