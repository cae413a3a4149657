/** Where a table keeps each multiple, and which of them a scalar needs. `layout.ts` has the idea. */
import { TABLE_ENTRIES, TABLE_WIDTH } from './layout';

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
function digit(width: u32, window: u32, isLast: bool): i32 {
  const start = width * window + 7;
  const bits = (load<u32>(SCALAR - 1 + (start >> 3)) >> (start & 7)) & ((2 << width) - 1);
  return <i32>((bits + 1) >> 1) - <i32>(isLast ? 0 : (bits >> width) << width);
}

/**
 * Appends at `picks` the entries whose sum is `SCALAR` times the table's key, and returns their end.
 * A pick is an entry's place, plus one if it counts negated. A `sign` of -1 negates the whole sum.
 */
export function pickEntries(picks: usize, table: usize, bits: u32, entrySize: usize, sign: i32): usize {
  const width = load<u32>(table, TABLE_WIDTH);
  const last = windowCount(bits, width) - 1;
  let next = picks;
  for (let window: u32 = 0; window <= last; window++) {
    const multiple = digit(width, window, window === last);
    if (multiple === 0) continue;
    const negative = multiple >> 31;
    const entry = table + TABLE_ENTRIES + entrySize * entryIndex(width, window, (multiple ^ negative) - negative);
    store<usize>(next, entry + ((negative ^ sign) & 1));
    next += 4;
  }
  return next;
}

const SINK = memory.data(4, 4);

/**
 * WASM has no prefetch instruction. This reads one byte of each picked entry in a loop so short that
 * the processor waits for many cache misses at once, where unpacking would wait for them in turn.
 */
export function prefetch(picks: usize, end: usize, offset: usize): void {
  let sum = 0;
  for (let pick = picks; pick < end; pick += 4) sum += load<u8>(load<usize>(pick) + offset);
  store<i32>(SINK, sum);
}
