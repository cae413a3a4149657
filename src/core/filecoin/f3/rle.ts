/** RLE+, Filecoin's run-length form of a set. Runs alternate, starting with one that is outside the set. */
import { unknownFormat } from '../../cbor.ts';

const MAX_BYTES = 32 * 1024;
const MAX_VARINT_SHIFT = 42;

export function decodeRuns(bytes: Uint8Array): number[] {
  const refuse = (expected: string): Error => unknownFormat('A set of signers', expected);
  if (bytes.length > MAX_BYTES || bytes.at(-1) === 0) throw refuse('at most 32 KiB, of which the last byte is not 0');
  let at = 0;
  // Zero bytes at the end are dropped, so bits past the end read as 0.
  const take = (count: number): number => {
    let value = 0;
    for (let bit = 0; bit < count; bit++, at++) value |= (((bytes[at >> 3] ?? 0) >> (at & 7)) & 1) << bit;
    return value;
  };
  const takeVarint = (): number => {
    for (let value = 0, shift = 0; shift <= MAX_VARINT_SHIFT; shift += 7) {
      const byte = take(8);
      value += (byte & 0x7f) * 2 ** shift;
      if (byte < 0x80) return value;
    }
    throw refuse('runs shorter than 2^49');
  };
  if (take(2) !== 0) throw refuse('version 0 of RLE+');
  const runs = take(1) ? [0] : [];
  for (;;) {
    const length = take(1) || (take(1) ? take(4) : takeVarint());
    if (!length) return runs;
    runs.push(length);
  }
}

export function encodeRuns(runs: readonly number[]): Uint8Array {
  // Only the first run may be empty in RLE+, and a last run outside the set is left out.
  const merged = [0];
  for (const [index, length] of runs.entries()) {
    if (!length) continue;
    if (index % 2 === (merged.length - 1) % 2) (merged[merged.length - 1] as number) += length;
    else merged.push(length);
  }
  if (merged.length % 2) merged.pop();
  const bytes: number[] = [];
  let at = 0;
  const put = (value: number, count: number): void => {
    for (let bit = 0; bit < count; bit++, at++)
      bytes[at >> 3] = (bytes[at >> 3] ?? 0) | (((value >> bit) & 1) << (at & 7));
  };
  put(0, 2);
  put(merged[0] === 0 ? 1 : 0, 1);
  for (const length of merged.filter(Boolean)) {
    if (length === 1) put(1, 1);
    else if (length < 16) put(0b10 | (length << 2), 6);
    else {
      put(0, 2);
      for (let rest = length; rest; rest = Math.floor(rest / 128)) put((rest % 128) | (rest >= 128 ? 0x80 : 0), 8);
    }
  }
  while (bytes.at(-1) === 0) bytes.pop();
  return Uint8Array.from(bytes);
}
