/** The blocks that were decoded last, since every read passes the same few nodes near a root. */
import type { CID } from 'multiformats/cid';
import { type Cbor, isCid, isList } from '../cbor.ts';

export const DECODED_BYTES = 8 * 2 ** 20;

/** What V8 holds for a decoded value, as measured in Node. A node of a trie is ten to twenty times its bytes. */
function weigh(value: Cbor): number {
  if (typeof value === 'string' || typeof value === 'bigint') return 32 + 2 * `${value}`.length;
  if (typeof value !== 'object' || value === null) return 8;
  if (value instanceof Uint8Array) return 230 + value.length;
  if (isCid(value)) return 700 + value.bytes.length;
  const parts = isList(value) ? value : Object.values(value);
  return parts.reduce<number>((sum, part) => sum + weigh(part), isList(value) ? 64 : 64 * (1 + parts.length));
}

interface Entry {
  readonly cid: CID;
  readonly value: Cbor;
  readonly size: number;
}

const generation = () => ({ entries: new WeakMap<Uint8Array, Entry>(), bytes: 0, count: 0 });

/**
 * An entry is found by the very array that was hashed, so it vouches for no other bytes. Weak entries
 * cannot be listed, so they are dropped a generation at a time, and what is read again moves to the new one.
 */
export class DecodedBlocks {
  #limit = DECODED_BYTES;
  #young = generation();
  #old = generation();

  get bytes(): number {
    return this.#young.bytes + this.#old.bytes;
  }

  get entries(): number {
    return this.#young.count + this.#old.count;
  }

  resize(limit: number): void {
    this.#limit = limit;
    if (Math.max(this.#young.bytes, this.#old.bytes) > limit / 2)
      [this.#young, this.#old] = [generation(), generation()];
  }

  get(bytes: Uint8Array, cid: CID): Cbor | undefined {
    const young = this.#young.entries.get(bytes);
    const entry = young ?? this.#old.entries.get(bytes);
    if (!entry?.cid.equals(cid)) return undefined;
    if (!young) this.#keep(bytes, entry);
    return entry.value;
  }

  set(bytes: Uint8Array, cid: CID, value: Cbor): void {
    this.#keep(bytes, { cid, value, size: weigh([cid, value]) });
  }

  #keep(bytes: Uint8Array, entry: Entry): void {
    if (entry.size > this.#limit / 2) return;
    if (this.#young.bytes + entry.size > this.#limit / 2) [this.#young, this.#old] = [generation(), this.#young];
    this.#young.entries.set(bytes, entry);
    this.#young.bytes += entry.size;
    this.#young.count++;
  }
}

/** This thread's. */
export const decodedBlocks = new DecodedBlocks();
