/**
 * The register of everything in this thread that holds memory, and the one budget they share.
 *
 * Each cache asks for the bytes that it wants under the default budget. All get the same fraction
 * of what they asked for, chosen so that their limits never add up to more than the budget.
 */
import { LRUCache } from 'lru-cache';

export const DEFAULT_MEMORY_BUDGET = 64 * 2 ** 20;
/** The least that a user may set: the signature tables of four workers cannot go below 12 MiB. */
export const MIN_MEMORY_BUDGET = 16 * 2 ** 20;

export interface CacheOptions<V> {
  /** Shown in the memory view. */
  readonly name: string;
  /** The most that it may hold under the default memory budget. */
  readonly maxBytes: number;
  /** An estimate of the bytes that a value keeps alive. */
  readonly sizeOf: (value: V) => number;
}

export interface Cache<V> {
  get(key: string | number): V | undefined;
  set(key: string | number, value: V): void;
  delete(key: string | number): void;
  /** Empties the cache and takes it out of the budget. */
  close(): void;
}

/** `cache` and `queue` are part of this thread's heap, `tables` are part of some `wasm` memory. */
export type HolderKind = 'cache' | 'queue' | 'tables' | 'wasm';

export interface Usage {
  readonly bytes: number;
  readonly entries?: number;
  readonly maxBytes?: number;
  readonly maxEntries?: number;
  readonly hits?: number;
  readonly misses?: number;
}

/** Something that holds memory and is not made by `createCache`. */
export interface Holder {
  /** A fixed name: holders that share one are added up, and it becomes a metric's label. */
  readonly name: string;
  readonly kind: HolderKind;
  read(): Usage;
  /** Asks for a share of the budget. `resize` gets the limit at once, and whenever it changes. */
  readonly share?: { readonly minBytes?: number; readonly maxBytes: number; resize(limit: number): void };
}

export interface HolderReport extends Usage {
  readonly name: string;
  readonly kind: HolderKind;
}

interface Registration {
  readonly holder: { deref(): Holder | undefined };
  limit?: number;
}

const registrations = new Set<Registration>();
let budget = DEFAULT_MEMORY_BUDGET;

function living(): [Registration, Holder][] {
  const found: [Registration, Holder][] = [];
  for (const registration of registrations) {
    const holder = registration.holder.deref();
    if (holder) found.push([registration, holder]);
    else registrations.delete(registration);
  }
  return found;
}

function shareOut(): void {
  const holders = living();
  const asked = holders.reduce((sum, [, { share }]) => sum + (share?.maxBytes ?? 0), 0);
  const reserved = holders.reduce((sum, [, { share }]) => sum + (share?.minBytes ?? 0), 0);
  const fraction = Math.max(0, budget - reserved) / (Math.max(asked, DEFAULT_MEMORY_BUDGET) - reserved);
  for (const [registration, { share }] of holders) {
    if (!share) continue;
    const { minBytes = 0, maxBytes } = share;
    const limit = Math.floor(minBytes + (maxBytes - minBytes) * fraction);
    if (limit === registration.limit) continue;
    registration.limit = limit;
    share.resize(limit);
  }
}

function register(holder: Registration['holder']): () => void {
  const registration: Registration = { holder };
  registrations.add(registration);
  shareOut();
  return () => {
    if (registrations.delete(registration)) shareOut();
  };
}

/** Shows a queue, table or WASM memory in the memory view and the metrics. Returns what undoes that. */
export function trackMemory(holder: Holder): () => void {
  return register({ deref: () => holder });
}

/** Like `trackMemory`, for an owner that is never closed. The owner must keep what this returns. */
export function trackWhileHeld(holder: Holder): Holder {
  register(new WeakRef(holder));
  return holder;
}

export function createCache<V extends object>({ name, maxBytes, sizeOf }: CacheOptions<V>): Cache<V> {
  // The library's own limit is fixed at construction, and this one moves with the budget.
  const lru = new LRUCache<string | number, V>({ maxSize: Number.MAX_SAFE_INTEGER });
  const trim = (): void => {
    while (lru.calculatedSize > holder.limit) lru.pop();
  };
  const holder: Holder & { limit: number; hits: number; misses: number } = {
    name,
    kind: 'cache',
    limit: 0,
    hits: 0,
    misses: 0,
    read: () => ({
      bytes: lru.calculatedSize,
      entries: lru.size,
      maxBytes: holder.limit,
      hits: holder.hits,
      misses: holder.misses,
    }),
    share: {
      maxBytes,
      resize(limit) {
        holder.limit = limit;
        trim();
      },
    },
  };
  // Held weakly, so that a cache whose owner is gone is not kept alive by being counted.
  const unregister = register(new WeakRef(holder));
  return {
    get(key) {
      const value = lru.get(key);
      if (value) holder.hits++;
      else holder.misses++;
      return value;
    },
    set(key, value) {
      const size = Math.max(1, Math.ceil(sizeOf(value)));
      // The library keeps the old size when it is given the same object again.
      lru.delete(key);
      if (size <= holder.limit) lru.set(key, value, { size });
      trim();
    },
    delete: (key) => void lru.delete(key),
    close() {
      unregister();
      holder.limit = 0;
      lru.clear();
    },
  };
}

export function memoryBudget(): number {
  return budget;
}

/** Every cache has shrunk to its new limit by the time this returns. */
export function setMemoryBudget(bytes: number): void {
  if (!Number.isFinite(bytes) || bytes < 0) throw new RangeError(`${bytes} is not a memory budget`);
  budget = bytes;
  shareOut();
}

const FIGURES = ['bytes', 'entries', 'maxBytes', 'maxEntries', 'hits', 'misses'] as const;

/** What each holder has now, by name. */
export function memoryReport(): HolderReport[] {
  const rows = new Map<string, { -readonly [K in keyof HolderReport]: HolderReport[K] }>();
  for (const [{ limit }, holder] of living()) {
    const { name, kind } = holder;
    const usage = { maxBytes: limit, ...holder.read() };
    const row = rows.get(`${kind} ${name}`) ?? { name, kind, bytes: 0 };
    for (const figure of FIGURES) {
      const value = usage[figure];
      if (value !== undefined) row[figure] = (row[figure] ?? 0) + value;
    }
    rows.set(`${kind} ${name}`, row);
  }
  return [...rows.values()].sort((a, b) => a.name.localeCompare(b.name));
}

export function isOverLimit({ bytes, entries = 0, maxBytes = Infinity, maxEntries = Infinity }: Usage): boolean {
  return bytes > maxBytes || entries > maxEntries;
}
