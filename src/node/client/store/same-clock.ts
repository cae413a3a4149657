import type { ChainStore } from './chain-store.ts';

const PINNED_CLOCK = 'pinned-clock';

/** A pinned clock can revive keys that are no longer trusted, so its headers never mix with the real clock's. */
export async function onSameClock(
  store: ChainStore | undefined,
  pinned: boolean,
  onRefused: (wasPinned: boolean) => void,
): Promise<ChainStore | undefined> {
  if (!store) return undefined;
  const wasPinned = (await store.getMeta(PINNED_CLOCK))?.[0] === 1;
  if (wasPinned === pinned) return store;
  if (store.heights().length) {
    onRefused(wasPinned);
    return undefined;
  }
  await store.putMeta(PINNED_CLOCK, Uint8Array.of(Number(pinned)));
  return store;
}
