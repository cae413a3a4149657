/** Batches to hash, each with noble's answer. It runs in Node and in the browser. */
import { blake2b } from '@noble/hashes/blake2.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { BulkHasher } from '../../src/core/bulk-hasher.ts';
import { concatBytes, equalBytes } from '../../src/core/bytes.ts';
import { seeded } from './cases.ts';

export const data = seeded('hash cases').bytes(2 ** 18);

export function nobleTree(nodes: Uint8Array, levels: number, truncate: boolean): Uint8Array {
  if (!levels) return nodes;
  const above = new Uint8Array(nodes.length / 2);
  for (let at = 0; at < above.length; at += 32) {
    above.set(sha256(nodes.subarray(2 * at, 2 * at + 64)), at);
    if (truncate) above[at + 31]! &= 0x3f;
  }
  return nobleTree(above, levels - 1, truncate);
}

const NOBLE = { sha256, blake2b256: (message: Uint8Array) => blake2b(message, { dkLen: 32 }) };

const LENGTHS = {
  'no messages': [],
  'only empty messages': [0, 0],
  'every length to 520': Array.from({ length: 521 }, (_, length) => length),
  'long messages among short': [4095, 4096, 4097, 65_535, 65_536, 65_537, 3, 200_000, 128],
};

/** The names of the cases in which `hasher` differs from noble, and how many were tried. */
export async function compareWithNoble(hasher: BulkHasher) {
  const outcomes: [string, boolean][] = [];
  for (const work of ['sha256', 'blake2b256'] as const) {
    for (const [name, lengths] of Object.entries(LENGTHS)) {
      const messages = lengths.map((length, i) => data.subarray(i, i + length));
      const expected = concatBytes(...messages.map((message) => NOBLE[work](message)));
      outcomes.push([`${work}, ${name}`, equalBytes(await hasher[work](messages), expected)]);
    }
  }
  const shapes = [
    [0, 3],
    [5, 0],
    [1, 1],
    [7, 1],
    [65, 1],
    [3, 5],
    [1, 7],
    [1, 13],
  ] as const;
  for (const [trees, levels] of shapes) {
    for (const truncate of [false, true]) {
      const nodes = data.subarray(0, (32 * trees) << levels);
      const same = equalBytes(await hasher.sha256Tree(nodes, levels, truncate), nobleTree(nodes, levels, truncate));
      outcomes.push([`${trees} trees of ${levels} levels, truncated: ${truncate}`, same]);
    }
  }
  return { tried: outcomes.length, wrong: outcomes.filter(([, same]) => !same).map(([name]) => name) };
}
