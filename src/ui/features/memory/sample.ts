/** Divides the tab's memory into parts that do not overlap, so that they can be stacked and added. */
import type { HolderReport } from '../../../node/facade/basics.ts';
import type { WorkerStats } from '../../../workers/pool.ts';
import type { WorkerHeap } from './probes.ts';

/** A checker's own heap, where the browser will not measure it. Chromium reports about this much. */
const WORKER_HEAP_BYTES = 0.8 * 2 ** 20;

export const PAGE_HEAP = 'Page heap';
export const UNCOLLECTED = 'Not yet collected';
export const CACHES = 'Caches and queues';
export const TABLES = 'Signature tables';

export interface Part {
  readonly name: string;
  readonly bytes: number;
  readonly basis: 'measured' | 'estimated';
}

export interface Sample {
  readonly at: number;
  readonly parts: readonly Part[];
  /** What makes up the part named `CACHES`. */
  readonly caches: readonly Part[];
  readonly storedBytes: number;
}

export interface Readings {
  readonly holders: readonly HolderReport[];
  readonly checkers: readonly WorkerStats[];
  readonly workerHeaps: readonly WorkerHeap[] | undefined;
  readonly heap: number | undefined;
  /** The heap less its caches, just after the last collection. */
  readonly settledHeap: number | undefined;
}

export const sumOf = (parts: readonly { readonly bytes: number }[]): number =>
  parts.reduce((sum, { bytes }) => sum + bytes, 0);

export const inHeap = (holders: readonly HolderReport[]): Part[] =>
  holders.flatMap(({ name, kind, bytes }) =>
    kind === 'cache' || kind === 'queue' ? { name, bytes, basis: 'estimated' } : [],
  );

function workerParts({ checkers, workerHeaps = [] }: Readings): Part[] {
  const measured = workerHeaps.filter(({ name }) => name === 'checker');
  const others = workerHeaps.filter(({ name }) => name !== 'checker');
  return [
    ...checkers.map(({ worker }, index): Part => {
      const bytes = measured[index]?.bytes;
      return { name: `Worker ${worker}`, bytes: bytes ?? WORKER_HEAP_BYTES, basis: bytes ? 'measured' : 'estimated' };
    }),
    ...(others.length ? [{ name: 'Other workers', bytes: sumOf(others), basis: 'measured' } as const] : []),
  ];
}

export function partsOf(readings: Readings): Part[] {
  const { holders, heap, settledHeap } = readings;
  const held = (kind: string): number => sumOf(holders.filter((holder) => holder.kind === kind));
  const caches = sumOf(inHeap(holders));
  const rest = heap === undefined ? undefined : Math.max(0, heap - caches);
  const settled = Math.min(rest ?? 0, settledHeap ?? Infinity);
  const measured = (name: string, bytes: number): Part => ({ name, bytes, basis: 'measured' });
  return [
    ...(rest === undefined ? [] : [measured(PAGE_HEAP, settled)]),
    { name: CACHES, bytes: caches, basis: 'estimated' },
    measured('WASM memory', Math.max(0, held('wasm') - held('tables'))),
    measured(TABLES, held('tables')),
    ...workerParts(readings),
    ...(rest === undefined ? [] : [measured(UNCOLLECTED, rest - settled)]),
  ];
}

export interface Change {
  readonly name: string;
  readonly before: number;
  readonly after: number;
}

/** What changed between two moments, with what grew most first. */
export function changesBetween(before: Sample, after: Sample): Change[] {
  const [a, b] = [before, after].map(
    ({ parts, caches }) => new Map([...parts, ...caches].map(({ name, bytes }) => [name, bytes])),
  ) as [Map<string, number>, Map<string, number>];
  return [...new Set([...a.keys(), ...b.keys()])]
    .map((name) => ({ name, before: a.get(name) ?? 0, after: b.get(name) ?? 0 }))
    .filter((change) => change.name !== CACHES && change.after !== change.before)
    .sort((x, y) => y.after - y.before - (x.after - x.before));
}
