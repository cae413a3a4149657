/**
 * A blob's key says all that bookkeeping needs, so listing the keys is all it takes to open:
 *
 *     kind.scope.id.stamp.size
 */
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import type { TrustRoot } from '../chain.ts';
import { FORMAT_VERSION } from './backend.ts';

/** `headers`, `meta` and `root` belong to a trust root; `value` and `log` to no root. */
export type EntryKind = 'headers' | 'meta' | 'root' | 'value' | 'log';

export const NO_ROOT = 'all';

/** A place whose newest entry is the one that counts. */
export interface Slot {
  readonly kind: EntryKind;
  /** The trust root, or `NO_ROOT`. */
  readonly scope: string;
  /** The heights as `from-to`, or the hash of a name. */
  readonly id: string;
}

export interface StoredEntry extends Slot {
  readonly key: string;
  /** When it was written, and later than every entry that its writer knew. */
  readonly stamp: number;
  readonly size: number;
  /** The numbers of its first and last frame: heights, or zero. */
  readonly from: number;
  readonly to: number;
}

const KEY =
  /^(headers|meta|root|value|log)\.(all|\d{1,16}-[0-9a-f]{64})\.((\d{1,16})-(\d{1,16})|[0-9a-f]{32})\.(\d{1,16})\.(\d{1,9})$/;
const BLOCK_BYTES = 4096;

export function parseKey(key: string): StoredEntry | undefined {
  const [, kind, scope, id, from = 0, to = 0, stamp, size] = KEY.exec(key) ?? [];
  if (!kind || !scope || !id || Number(from) > Number(to)) return undefined;
  if ((kind === 'value' || kind === 'log') !== (scope === NO_ROOT)) return undefined;
  if ((kind === 'headers') !== id.includes('-')) return undefined;
  const numbers = { stamp: Number(stamp), size: Number(size), from: Number(from), to: Number(to) };
  return { key, kind: kind as EntryKind, scope, id, ...numbers };
}

export const prefixOf = ({ kind, scope, id }: Slot): string => `${kind}.${scope}.${id}.`;

/** What a checksum covers besides its frame. A header's height is its frame's number. */
export const contextOf = ({ kind, scope, id }: Slot): string =>
  `${FORMAT_VERSION}.${kind}.${scope}.${kind === 'headers' ? '' : id}.`;

export const namedSlot = (kind: EntryKind, scope: string, name: string): Slot => ({
  kind,
  scope,
  id: bytesToHex(sha256(utf8ToBytes(name)).subarray(0, 16)),
});

export const scopeOf = ({ height, hash }: TrustRoot): string => `${height}-${bytesToHex(hash)}`;

export function rootOf(scope: string): TrustRoot {
  const [height, hash] = scope.split('-');
  return { height: Number(height), hash: hexToBytes(hash as string) };
}

/** What entries count against the budget: whole blocks, as a file system spends them. */
export function costOf(entries: Iterable<{ readonly size: number }>): number {
  let sum = 0;
  for (const { size } of entries) sum += Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
  return sum;
}

export const newestFirst = (a: StoredEntry, b: StoredEntry): number => b.stamp - a.stamp || (a.key < b.key ? 1 : -1);
