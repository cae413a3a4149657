/**
 * The keys' tables in the module's memory. A key starts with a table that costs less to build than
 * one check by a general library, and gets wider ones as its use pays for them. The least recently
 * used make way when the budget is full.
 */
import { equalBytes, keyOf } from '../../core/bytes.ts';
import type { KeyType, PublicKey } from '../../core/cometbft/types.ts';
import { CURVES, type Tier } from './curves.ts';
import type { Instance } from './module.ts';

export interface Key {
  readonly id: string;
  readonly type: KeyType;
  /** A copy, so that the caller cannot change which key the table stands for. */
  readonly bytes: Uint8Array;
  readonly tiers: readonly Tier[];
  /** Signatures so far, and those about to be checked. */
  uses: number;
  /** The count of `uses` at which a wider table is next considered. */
  widenAt: number;
  /** When it was last asked for, counted in signatures. */
  lastUse: number;
  /** Its place in `tiers`, or -1 while it has no table. */
  tier: number;
  /** Where its table is. Building any other table may move it. */
  offset: number;
  size: number;
  isInvalid: boolean;
}

/** Holds the first tables of a whole batch, so that a batch never has to evict its own. */
export const MIN_TABLE_BUDGET = 3 * 2 ** 20;
/** Keeps every offset well inside the module's 32-bit memory. */
export const MAX_TABLE_BUDGET = 1024 * 2 ** 20;
const FEW_KEYS_BYTES = 8 * 2 ** 20;
const MAX_KEYS = 32_768;
/** A key unused for this many signatures is no longer in the set, and gives way even to a wider table. */
const STALE_AFTER = 20_000;
const RETRY_AFTER = 1000;

export class Tables {
  readonly #instance: Instance;
  readonly #start: number;
  #budget: number;
  readonly #byId = new Map<string, Key>();
  #byIdentity = new WeakMap<Uint8Array, Key>();
  /** The keys that have a table, in the order of their offsets. */
  readonly #resident = new Set<Key>();
  #end: number;
  #used = 0;
  #peak = 0;
  #clock = 0;
  /** Until then, a search for stale tables would find none. */
  #nextStaleAt = 0;

  constructor(instance: Instance, budget: number) {
    this.#instance = instance;
    this.#start = instance.wasm.heapBase();
    this.#end = this.#start;
    this.#budget = budget;
  }

  get bytes(): number {
    return this.#used;
  }

  get count(): number {
    return this.#resident.size;
  }

  /** The first byte that no table uses. */
  get end(): number {
    return this.#end;
  }

  /** False if the tables have already reached past `budget`. */
  trySetBudget(budget: number): boolean {
    if (this.#peak > budget) return false;
    this.#budget = budget;
    return true;
  }

  /** Counts `uses` coming signatures for a key. Undefined for a key of the wrong length. */
  find({ type, bytes }: PublicKey, uses: number, tiers: readonly Tier[] = CURVES[type].keyTiers): Key | undefined {
    let key = this.#byIdentity.get(bytes);
    if (!key || key.tiers !== tiers || !equalBytes(key.bytes, bytes)) {
      if (bytes.length !== CURVES[type].keyBytes) return undefined;
      const id = `${type} ${tiers === CURVES[type].keyTiers} ${keyOf(bytes)}`;
      key = this.#byId.get(id) ?? this.#remember(id, { type, bytes: Uint8Array.from(bytes) }, tiers);
      this.#byIdentity.set(bytes, key);
    }
    key.uses += uses;
    return key;
  }

  /** Gives every valid key of one batch a table. Their offsets then hold until the next call. */
  prepare(keys: readonly Key[]): void {
    this.#clock += keys.length;
    for (const key of keys) key.lastUse = this.#clock;
    for (const key of keys) if (key.uses >= key.widenAt && !key.isInvalid) this.#widen(key);
    // Widening takes only free room, and comes first so that no table is built just to be replaced.
    const lacksTable = (key: Key): boolean => key.tier < 0 && !key.isInvalid;
    for (let key = keys.find(lacksTable); key; key = keys.find(lacksTable)) {
      this.#makeRoom(this.#sizeOf(key, 0));
      this.#build(key, 0);
    }
  }

  #remember(id: string, { type, bytes }: PublicKey, tiers: readonly Tier[]): Key {
    if (this.#byId.size >= MAX_KEYS + this.#resident.size) {
      for (const key of this.#byId.values()) if (key.tier < 0) this.#byId.delete(key.id);
      this.#byIdentity = new WeakMap();
    }
    const key = {
      id,
      type,
      bytes,
      tiers,
      uses: 0,
      widenAt: 0,
      lastUse: 0,
      tier: -1,
      offset: 0,
      size: 0,
      isInvalid: false,
    };
    this.#byId.set(id, key);
    return key;
  }

  #sizeOf(key: Key, tier: number): number {
    return this.#instance.wasm[`${key.type}TableBytes`]((key.tiers[tier] as Tier).width);
  }

  /** Leaves an eighth of the budget free, for new keys and so that tables seldom have to be moved. */
  get #comfortable(): number {
    return (this.#budget / 8) * 7;
  }

  #widen(key: Key): void {
    // A width that is due but has no room now is tried again later.
    key.widenAt = key.tiers.find(({ after }) => after > key.uses)?.after ?? key.uses + RETRY_AFTER;
    for (let tier = key.tiers.length - 1; tier > Math.max(0, key.tier); tier--) {
      const { after, forFewKeys } = key.tiers[tier] as Tier;
      if (key.uses < after) continue;
      const room = (forFewKeys ? Math.min(FEW_KEYS_BYTES, this.#comfortable) : this.#comfortable) + key.size;
      const size = this.#sizeOf(key, tier);
      if (this.#used + size > room) this.#evictStale();
      if (this.#used + size > room) continue;
      this.#build(key, tier);
      return;
    }
  }

  /** The batch's own tables go last, and only wide ones, which `prepare` builds again at their narrowest. */
  #makeRoom(size: number): void {
    if (this.#used + size <= this.#budget) return;
    for (const key of [...this.#resident].sort((a, b) => a.lastUse - b.lastUse)) {
      if (this.#used + size <= this.#comfortable) return;
      if (key.lastUse < this.#clock || key.tier > 0) this.#evict(key);
    }
  }

  #evictStale(): void {
    if (this.#clock < this.#nextStaleAt) return;
    this.#nextStaleAt = this.#clock + STALE_AFTER / 4;
    for (const key of this.#resident) if (key.lastUse < this.#clock - STALE_AFTER) this.#evict(key);
  }

  /** The key has to earn its width again, or a budget too small for the set would build wide tables in circles. */
  #evict(key: Key): void {
    this.#release(key);
    key.uses = 0;
    key.widenAt = 0;
  }

  #release(key: Key): void {
    this.#resident.delete(key);
    this.#used -= key.size;
    key.size = 0;
    key.tier = -1;
  }

  #build(key: Key, tier: number): void {
    this.#release(key);
    const size = this.#sizeOf(key, tier);
    const holes = this.#end - this.#start - this.#used;
    const mustGrow = this.#end + size > this.#instance.bytes.length;
    if (this.#end + size > this.#start + this.#budget || (mustGrow && holes > this.#used / 8)) this.#compact();
    this.#instance.reserve(this.#end + size);
    this.#instance.bytes.set(key.bytes, this.#end);
    key.isInvalid = !this.#instance.wasm[`${key.type}BuildTable`](this.#end, (key.tiers[tier] as Tier).width);
    if (key.isInvalid) return;
    Object.assign(key, { tier, size, offset: this.#end });
    this.#resident.add(key);
    this.#end += size;
    this.#used += size;
    this.#peak = Math.max(this.#peak, this.#end - this.#start);
  }

  #compact(): void {
    this.#end = this.#start;
    for (const key of this.#resident) {
      if (key.offset !== this.#end) this.#instance.bytes.copyWithin(this.#end, key.offset, key.offset + key.size);
      key.offset = this.#end;
      this.#end += key.size;
    }
  }
}
