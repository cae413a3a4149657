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

const LANES: u32 = 4;
/** Three blocks, which hold any vote with a chain id of the usual length. */
const LANE_BYTES: u32 = 192;
const LANE_ROOM: u32 = LANE_BYTES + 16;
const MESSAGES = memory.data(<i32>(LANES * LANE_ROOM), 16);
/** For each lane, where its digest goes and how many blocks it has. */
const WAITING = memory.data(<i32>(8 * LANES), 4);
let waiting: u32 = 0;

/** Word i of four messages becomes vector i, or the other way round, and each word changes its byte order. */
function transpose(to: usize, toStep: usize, from: usize, fromStep: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStep);
  const c = v128.load(from + 2 * fromStep);
  const d = v128.load(from + 3 * fromStep);
  const order = v128.load(memory.data<u8>([3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12], 16));
  const lowAb = i32x4.shuffle(a, b, 0, 4, 1, 5);
  const lowCd = i32x4.shuffle(c, d, 0, 4, 1, 5);
  const highAb = i32x4.shuffle(a, b, 2, 6, 3, 7);
  const highCd = i32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(to, i8x16.swizzle(i64x2.shuffle(lowAb, lowCd, 0, 2), order));
  v128.store(to + toStep, i8x16.swizzle(i64x2.shuffle(lowAb, lowCd, 1, 3), order));
  v128.store(to + 2 * toStep, i8x16.swizzle(i64x2.shuffle(highAb, highCd, 0, 2), order));
  v128.store(to + 3 * toStep, i8x16.swizzle(i64x2.shuffle(highAb, highCd, 1, 3), order));
}

/** Writes the digests that `sha256Later` still owes. */
export function sha256Flush(): void {
  sha256LanesStart(STATE);
  for (let blocks: u32 = 1, left = waiting; left; blocks++) {
    for (let at: u32 = 0; at < 64; at += 16)
      transpose(BLOCK + 4 * at, 16, MESSAGES + 64 * (blocks - 1) + at, LANE_ROOM);
    sha256LanesBlock(STATE, BLOCK);
    for (let lane: u32 = 0, before = left; lane < waiting; lane++) {
      if (load<u32>(WAITING + 8 * lane, 4) !== blocks) continue;
      if (left-- === before) for (let at: u32 = 0; at < 32; at += 16) transpose(BLOCK + at, 32, STATE + 4 * at, 16);
      v128.store(load<usize>(WAITING + 8 * lane), v128.load(BLOCK + 32 * lane));
      v128.store(load<usize>(WAITING + 8 * lane), v128.load(BLOCK + 32 * lane, 16), 16);
    }
  }
  waiting = 0;
}

/** Short messages are hashed four at a time. The input is read now, and the digest is there after `sha256Flush`. */
export function sha256Later(digest: usize, input: usize, length: u32): void {
  if (length > LANE_BYTES - 9) {
    sha256(digest, input, length);
    return;
  }
  const message = MESSAGES + waiting * LANE_ROOM;
  const blocks = (length + 72) >> 6;
  for (let i: u32 = 0; i < length; i += 16) v128.store(message + i, v128.load(input + i));
  for (let i = length; i < 64 * blocks; i += 16) v128.store(message + i, i32x4.splat(0));
  store<u8>(message + length, 0x80);
  store<u32>(message + 64 * blocks - 4, bswap<u32>(length << 3));
  store<usize>(WAITING + 8 * waiting, digest);
  store<u32>(WAITING + 8 * waiting, blocks, 4);
  if (++waiting === LANES) sha256Flush();
}

/** Replaces `2 * pairs` nodes of 32 bytes by their `pairs` parents. `truncate` keeps 254 bits, as Filecoin does. */
export function sha256Pairs(nodes: usize, pairs: u32, truncate: bool): void {
  for (let i: u32 = 0; i < pairs; i++) sha256Later(nodes + 32 * i, nodes + 64 * i, 64);
  sha256Flush();
  if (!truncate) return;
  for (let last = nodes + 31; last < nodes + 32 * pairs; last += 32) store<u8>(last, load<u8>(last) & 0x3f);
}
