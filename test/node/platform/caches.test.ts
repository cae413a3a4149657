import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import {
  createCache,
  DEFAULT_MEMORY_BUDGET,
  isOverLimit,
  memoryReport,
  setMemoryBudget,
  trackMemory,
} from '../../../src/node/platform/caches.ts';

const sized = (name: string, maxBytes: number) =>
  createCache<{ size: number }>({ name, maxBytes, sizeOf: ({ size }) => size });

afterEach(() => setMemoryBudget(DEFAULT_MEMORY_BUDGET));

test('lowering the budget shrinks caches at once, keeping what was used last', () => {
  const cache = sized('a', 1000);
  for (let key = 0; key < 10; key++) cache.set(key, { size: 100 });
  cache.get(0);
  setMemoryBudget(DEFAULT_MEMORY_BUDGET / 4);
  expect([cache.get(0), cache.get(9), cache.get(8)]).toEqual([{ size: 100 }, { size: 100 }, undefined]);
  expect(memoryReport()).toEqual([
    { name: 'a', kind: 'cache', bytes: 200, entries: 2, maxBytes: 250, hits: 3, misses: 1 },
  ]);
  cache.close();
  expect(memoryReport()).toEqual([]);
});

test('caches and tables that ask for more than there is share the budget', () => {
  const limits: number[] = [];
  const untrack = trackMemory({
    name: 'tables',
    kind: 'tables',
    read: () => ({ bytes: 0 }),
    share: { maxBytes: DEFAULT_MEMORY_BUDGET, resize: (limit) => limits.push(limit / DEFAULT_MEMORY_BUDGET) },
  });
  sized('a', 3 * DEFAULT_MEMORY_BUDGET).close();
  untrack();
  expect(limits).toEqual([1, 0.25, 1]);
});

test('no run of writes and budget changes takes a cache past its limit, or the limits past the budget', () => {
  const step = fc.record({ key: fc.nat(9), size: fc.nat(2 ** 24), budget: fc.option(fc.nat(2 ** 27)) });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
      const caches = [sized('a', 2 ** 26), sized('b', 2 ** 24)];
      const reused = { size: 0 };
      for (const { key, size, budget } of steps) {
        caches[key % 2]!.set(key, Object.assign(key < 2 ? reused : {}, { size }));
        if (budget !== null) setMemoryBudget(budget);
        const report = memoryReport();
        expect(report.filter(isOverLimit)).toEqual([]);
        expect(report.reduce((sum, row) => sum + row.maxBytes!, 0)).toBeLessThanOrEqual(budget ?? 2 ** 27);
      }
      for (const cache of caches) cache.close();
    }),
    { seed: 1 },
  );
});

test('a queue past its limit is reported as such', () => {
  const untrack = trackMemory({ name: 'q', kind: 'queue', read: () => ({ bytes: 0, entries: 3, maxEntries: 2 }) });
  expect(memoryReport().filter(isOverLimit)).toHaveLength(1);
  untrack();
});
