import { LRUCache } from 'lru-cache';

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

export function createCache<V extends object>({ maxBytes, sizeOf }: CacheOptions<V>): Cache<V> {
  const lru = new LRUCache<string | number, V>({
    maxSize: maxBytes,
    sizeCalculation: (value) => Math.max(1, sizeOf(value)),
  });
  return {
    get: (key) => lru.get(key),
    set: (key, value) => void lru.set(key, value),
    delete: (key) => void lru.delete(key),
    close: () => lru.clear(),
  };
}
