import { type Cache, type CacheOptions, createCache } from './caches.ts';
import { Flights } from './flights.ts';

const serials = new WeakMap<object, number>();
let nextSerial = 0;

function serialOf(owner: object): number {
  if (!serials.has(owner)) serials.set(owner, nextSerial++);
  return serials.get(owner) as number;
}

/**
 * Remembers readings in one bounded cache, apart for each chain. Chains share nothing, or an evidence
 * file would lack what another chain had already fetched. Equal requests in flight are merged, and
 * failures are not kept.
 */
export function perChain<V extends object>(
  options: CacheOptions<V>,
): (chain: object, key: string | number, read: () => Promise<V>) => Promise<V> {
  let cache: Cache<V> | undefined;
  const inFlight = new Flights<V>();
  return async (chain, key, read) => {
    cache ??= createCache(options);
    const name = `${serialOf(chain)}:${key}`;
    const keep = async (): Promise<V> => {
      const value = await read();
      cache?.set(name, value);
      return value;
    };
    return cache.get(name) ?? inFlight.join(name, keep);
  };
}
