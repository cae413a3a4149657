/** Watches the tab's memory from its first session on, whether or not the view is open. */
import { create } from 'zustand';
import { type HolderReport, memoryReport, trackMemory } from '../../../node/facade/basics.ts';
import { type Floor, type Growth, History, steadyGrowth } from '../../../node/facade/observing.ts';
import { formatBytes, formatDuration } from '../../kit/format.ts';
import { followSavedBudgets, trackPool } from '../../session/budgets.ts';
import type { Session } from '../../session/session.ts';
import {
  afterEachCollection,
  afterNewCode,
  heapBytes,
  measureWorkers,
  type Quota,
  storageQuota,
  type WorkerHeap,
} from './probes.ts';
import { inHeap, partsOf, type Sample, sumOf } from './sample.ts';

declare module '../../../node/platform/events.ts' {
  interface EventMap {
    'memory.growing': Growth;
  }
}

const SAMPLE_MS = 5000;
/** Measuring the workers costs a collection in each, so it is done seldom. */
const WORKERS_MS = 60_000;
const MIN_FLOOR_GAP_MS = 5000;
/** Array buffers are freed a moment after the collection that found them dead. */
const SWEEP_MS = [0, 60, 250];
const MAX_SAMPLES = 240;
const PART_BYTES = 50;

export interface MemoryState {
  readonly samples: readonly Sample[];
  readonly holders: readonly HolderReport[];
  readonly quota: Quota;
  readonly growth?: Growth;
  /** How many garbage collections the growth warning has been judged on. */
  readonly collections: number;
  /** The two moments that the user marked last. */
  readonly marks: readonly Sample[];
}

export const useMemory = create<MemoryState>(() => ({
  samples: [],
  holders: [],
  quota: {},
  collections: 0,
  marks: [],
}));

export const describeGrowth = ({ bytes, ms }: Growth): string =>
  `Memory outside the caches has grown steadily, by ${formatBytes(bytes)} in ${formatDuration(ms)}.`;

export interface Sampler {
  sample(): Sample;
  measureWorkers(): Promise<void>;
}

function createSampler({ pool, database, events }: Pick<Session, 'pool' | 'database' | 'events'>): Sampler {
  const samples = new History<Sample>(MAX_SAMPLES);
  let floors = new History<Floor>(MAX_SAMPLES);
  let settledHeap: number | undefined;
  let workerHeaps: WorkerHeap[] | undefined;
  let measuring: Promise<void> | undefined;

  function sample(): Sample {
    const holders = memoryReport();
    const parts = partsOf({ holders, checkers: pool.stats().workers, workerHeaps, heap: heapBytes(), settledHeap });
    const taken = { at: Date.now(), parts, caches: inHeap(holders), storedBytes: database.usage().bytes };
    samples.add(taken);
    useMemory.setState({ samples: samples.samples, holders });
    return taken;
  }

  function noteFloor(bytes: number): void {
    if (Date.now() - (floors.samples.at(-1)?.at ?? 0) < MIN_FLOOR_GAP_MS) return;
    floors.add({ at: Date.now(), bytes });
    const growth = steadyGrowth(floors.samples);
    if (growth && !useMemory.getState().growth) events.emit('memory.growing', 'warn', describeGrowth(growth), growth);
    useMemory.setState(({ collections }) => ({ growth, collections: collections + 1 }));
  }

  async function settle(): Promise<void> {
    let lowest = Infinity;
    for (const delay of SWEEP_MS) {
      await new Promise((resolve) => setTimeout(resolve, delay));
      lowest = Math.min(lowest, Math.max(0, (heapBytes() ?? 0) - sumOf(inHeap(memoryReport()))));
    }
    settledHeap = lowest;
    const holders = memoryReport();
    const held = (kind: string): number => sumOf(holders.filter((holder) => holder.kind === kind));
    noteFloor(lowest + sumOf(workerHeaps ?? []) + held('wasm') - held('tables'));
  }

  function measure(): Promise<void> {
    measuring ??= Promise.all([measureWorkers(), storageQuota(), database.refresh()]).then(([heaps, quota]) => {
      workerHeaps = heaps;
      measuring = undefined;
      useMemory.setState({ quota });
      sample();
    });
    return measuring;
  }

  trackMemory({
    name: 'Memory chart history',
    kind: 'queue',
    read: () => ({
      entries: samples.samples.length + floors.samples.length,
      maxEntries: 2 * MAX_SAMPLES,
      bytes: samples.samples.reduce((sum, { parts, caches }) => sum + (parts.length + caches.length) * PART_BYTES, 0),
    }),
  });
  trackPool(pool);
  followSavedBudgets(database);
  afterEachCollection(() => void settle());
  // Opening one view after another also makes the heap rise steadily, and is no leak.
  afterNewCode(() => {
    floors = new History(MAX_SAMPLES);
  });
  setInterval(sample, SAMPLE_MS);
  setInterval(measure, WORKERS_MS);
  sample();
  return { sample, measureWorkers: measure };
}

let sampler: Sampler | undefined;

/** The pool, the database and the event stream outlive a session, and so does this. */
export function startSampling({ pool, database, events }: Session): Sampler {
  sampler ??= createSampler({ pool, database, events });
  return sampler;
}
