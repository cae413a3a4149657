import { sha256Flush, sha256Later } from './sha2';

const INNER = memory.data(96, 16) + 15;

/** RFC 6962's tree over `count` leaf hashes, at least one, which `sha256Later` may still owe. The root replaces the first. */
export function merkleRoot(nodes: usize, count: u32): void {
  sha256Flush();
  store<u8>(INNER, 1);
  for (let left = count; left > 1; left = (left + 1) >> 1) {
    for (let i: u32 = 0; i < left >> 1; i++) {
      for (let at: u32 = 0; at < 64; at += 16) v128.store(INNER + 1 + at, v128.load(nodes + 64 * i + at));
      sha256Later(nodes + 32 * i, INNER, 65);
    }
    sha256Flush();
    if (left & 1) memory.copy(nodes + 32 * (left >> 1), nodes + 32 * (left - 1), 32);
  }
}
