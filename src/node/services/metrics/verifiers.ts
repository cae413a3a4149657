import { trackMemory } from '../../platform/caches.ts';

/** Under the default budget, for all verifiers together. */
const TABLE_BYTES = 32 * 2 ** 20;
/** A verifier keeps this much whatever it is told. */
const MIN_TABLE_BYTES = 3 * 2 ** 20;

type Figure = 'wasmBytes' | 'tableBytes' | 'tableCount' | 'tableHits' | 'tableMisses';

/** Registers the memory of up to `count` WASM verifiers, and puts their signature tables under the budget. */
export function trackVerifiers(
  count: number,
  stats: () => readonly Readonly<Record<Figure, number>>[],
  setTableBudget: (bytes: number) => void,
): () => void {
  const total = (figure: Figure): number => stats().reduce((sum, one) => sum + one[figure], 0);
  const untrack = [
    trackMemory({ name: 'Verifier', kind: 'wasm', read: () => ({ bytes: total('wasmBytes') }) }),
    trackMemory({
      name: 'Signature tables',
      kind: 'tables',
      share: { minBytes: count * MIN_TABLE_BYTES, maxBytes: TABLE_BYTES, resize: setTableBudget },
      read: () => ({
        bytes: total('tableBytes'),
        entries: total('tableCount'),
        hits: total('tableHits'),
        misses: total('tableMisses'),
      }),
    }),
  ];
  return () => {
    for (const undo of untrack) undo();
  };
}
