import { type Holder, trackWhileHeld } from '../../platform/caches.ts';
import { addRange, type Ranges, removeRange } from '../../platform/ranges.ts';
import type { ChainStore } from './chain-store.ts';

const DEFAULT_BUDGET_BYTES = 8 * 2 ** 20;
/** What an engine spends on a map entry and a typed array, beyond the bytes themselves. */
const ENTRY_OVERHEAD_BYTES = 200;
/** History stops short of the budget, so that each new tip does not prune what was just filled in. */
export const HISTORY_SHARE = 0.8;

/** How many headers fit in `freeBytes`, if they are like the `count` that take `usedBytes`. */
export const roomFor = (freeBytes: number, usedBytes: number, count: number): number =>
  Math.max(0, Math.ceil(freeBytes / (count ? usedBytes / count : ENTRY_OVERHEAD_BYTES)));

/**
 * A store that keeps nothing past the life of the process, and prunes its lowest heights. It is counted, and keeps
 * its own limit whatever the memory budget is, since what a check of evidence asks for depends on what it holds.
 */
export function memoryStore(budgetBytes: number = DEFAULT_BUDGET_BYTES): ChainStore & { readonly holder: Holder } {
  const headers = new Map<number, Uint8Array>();
  const meta = new Map<string, Uint8Array>();
  let heights: Ranges = [];
  let used = 0;

  function remove(height: number): void {
    const bytes = headers.get(height);
    if (!bytes) return;
    used -= bytes.length + ENTRY_OVERHEAD_BYTES;
    headers.delete(height);
    heights = removeRange(heights, height, height);
  }

  return {
    holder: trackWhileHeld({
      name: 'headers kept in memory',
      kind: 'queue',
      read: () => ({ bytes: used, entries: headers.size, maxBytes: budgetBytes }),
    }),
    heights: () => heights,
    getHeader: async (height) => headers.get(height),
    async putHeaders(records) {
      let runFrom: number | undefined;
      records.forEach(({ height, bytes }, i) => {
        const old = headers.get(height);
        // A view would keep the whole reply that it was cut from alive.
        headers.set(height, bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes));
        used += bytes.length + (old ? -old.length : ENTRY_OVERHEAD_BYTES);
        runFrom ??= height;
        if (records[i + 1]?.height === height + 1) return;
        heights = addRange(heights, runFrom, height);
        runFrom = undefined;
      });
      while (used > budgetBytes && headers.size > 1) remove(heights[0]?.[0] as number);
    },
    hasRoom: () => used < budgetBytes * HISTORY_SHARE,
    room: () => roomFor(budgetBytes * HISTORY_SHARE - used, used, headers.size),
    getMeta: async (name) => meta.get(name),
    putMeta: async (name, bytes) => void meta.set(name, new Uint8Array(bytes)),
  };
}
