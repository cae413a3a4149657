/** Padding, output and trees around the generated SHA-2 compression functions. */
import { sha256Block, sha256LanesBlock, sha256LanesStart, sha256Start, sha512Block, sha512Start } from '../build/sha2';

const STATE = memory.data(128, 16);
const BLOCK = memory.data(256, 16);

export function sha256Blocks(state: usize, input: usize, blocks: u32): void {
  for (let i: u32 = 0; i < blocks; i++) sha256Block(state, input + 64 * i);
}

/** Copies the last, partial block to `BLOCK` and appends the end mark and 127 zeros. */
function padTail(tail: usize, length: u32): void {
  for (let i: u32 = 0; i < length; i += 16) v128.store(BLOCK + i, v128.load(tail + i));
  for (let i: u32 = 0; i < 128; i += 16) v128.store(BLOCK + length + i, i32x4.splat(0));
  store<u8>(BLOCK + length, 0x80);
}

/** Ends a hash of `total` bytes, of which the last `total % 64` are at `tail`. */
export function sha256Finish(state: usize, tail: usize, total: f64, digest: usize): void {
  const length = <u32>(<u64>total & 63);
  const blocks: u32 = length < 56 ? 1 : 2;
  padTail(tail, length);
  store<u64>(BLOCK + 64 * blocks - 8, bswap<u64>((<u64>total) << 3));
  sha256Blocks(state, BLOCK, blocks);
  for (let i: u32 = 0; i < 32; i += 4) store<u32>(digest + i, bswap<u32>(load<u32>(state + i)));
}

export function sha256(digest: usize, input: usize, length: u32): void {
  sha256Start(STATE);
  sha256Blocks(STATE, input, length >> 6);
  sha256Finish(STATE, input + (length & ~63), length, digest);
}

export function sha512(digest: usize, input: usize, length: u32): void {
  sha512Start(STATE);
  for (let i: u32 = 0; i + 128 <= length; i += 128) sha512Block(STATE, input + i);
  padTail(input + (length & ~127), length & 127);
  if ((length & 127) >= 112) {
    sha512Block(STATE, BLOCK);
    memory.fill(BLOCK, 0, 128);
  }
  store<u64>(BLOCK + 120, bswap<u64>((<u64>length) << 3));
  sha512Block(STATE, BLOCK);
  for (let i: u32 = 0; i < 64; i += 8) store<u64>(digest + i, bswap<u64>(load<u64>(STATE + i)));
}

/** Hashes four 64-byte messages at once. The digests may overwrite the messages. */
function hashFourPairs(digests: usize, input: usize): void {
  for (let word: u32 = 0; word < 16; word++) {
    for (let lane: u32 = 0; lane < 4; lane++) {
      store<u32>(BLOCK + 16 * word + 4 * lane, bswap<u32>(load<u32>(input + 64 * lane + 4 * word)));
    }
  }
  sha256LanesStart(STATE);
  sha256LanesBlock(STATE, BLOCK);
  for (let i: u32 = 16; i < 240; i += 16) v128.store(BLOCK + i, i32x4.splat(0));
  v128.store(BLOCK, i32x4.splat(1 << 31));
  v128.store(BLOCK + 240, i32x4.splat(512));
  sha256LanesBlock(STATE, BLOCK);
  for (let word: u32 = 0; word < 8; word++) {
    for (let lane: u32 = 0; lane < 4; lane++) {
      store<u32>(digests + 32 * lane + 4 * word, bswap<u32>(load<u32>(STATE + 16 * word + 4 * lane)));
    }
  }
}

/** Replaces `2 * pairs` nodes of 32 bytes by their `pairs` parents. `truncate` keeps 254 bits, as Filecoin does. */
export function sha256Pairs(nodes: usize, pairs: u32, truncate: bool): void {
  let done: u32 = 0;
  for (; done + 4 <= pairs; done += 4) hashFourPairs(nodes + 32 * done, nodes + 64 * done);
  for (; done < pairs; done++) sha256(nodes + 32 * done, nodes + 64 * done, 64);
  if (!truncate) return;
  for (let last = nodes + 31; last < nodes + 32 * pairs; last += 32) store<u8>(last, load<u8>(last) & 0x3f);
}
