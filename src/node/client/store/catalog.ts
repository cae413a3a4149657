import { messageOf } from '../../../core/verdict.ts';
import { wallClock } from '../../platform/clock.ts';
import { StorageError, type StorageProblem, type StoreBackend } from './backend.ts';
import { contextOf, costOf, newestFirst, parseKey, prefixOf, type Slot, type StoredEntry } from './entries.ts';
import { decodeFrames, encodeFrames, type Frame } from './frames.ts';
import { MAX_ROOTS, planPruning, type RootUse, rootUses, surplusLog } from './pruning.ts';

/**
 * A writer looks for others' writes after this share of the budget. `HEADROOM` stays free for those it
 * has not seen, and for the few megabytes that IndexedDB takes to give back what was deleted.
 */
const UNSEEN_SHARE = 1 / 128;
const HEADROOM = 1 / 8;
/** Pruning frees this share beyond what it must, so that it does not run on every write. */
const PRUNING_STEP = 1 / 64;
/** What is kept of the stored bytes when the device has no room left. */
const KEPT_WHEN_FULL = 3 / 4;
const READ_ATTEMPTS = 4;

export interface Draft {
  readonly slot: Slot;
  readonly frames: readonly Frame[];
}

/** The entries of a backend as last seen, and every way of changing them. No method rejects. */
export class Catalog {
  readonly #backend: StoreBackend;
  readonly report: (problem: StorageProblem) => void;
  /** The roots that this process has open. */
  readonly open: Set<string> = new Set();
  /** Open roots that have lost headers to the budget. Filling those in again would only prune others. */
  readonly pruned: Set<string> = new Set();
  budget: number;
  /** Rises with every change of `entries`. */
  revision = 0;
  #entries = new Map<string, StoredEntry>();
  #stamp = 0;
  #unseenBytes = 0;
  #deviceLimit = Infinity;
  #stillFull = false;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(backend: StoreBackend, budget: number, report: (problem: StorageProblem) => void) {
    this.#backend = backend;
    this.budget = budget;
    this.report = report;
  }

  get entries(): Iterable<StoredEntry> {
    return this.#entries.values();
  }

  /** The budget, or less where the device turned out to have less room. */
  get limit(): number {
    return Math.min(this.budget, this.#deviceLimit);
  }

  get waiting(): number {
    return this.#waiting;
  }

  roots(): RootUse[] {
    return rootUses(this.entries, Math.max(wallClock(), this.#stamp), this.open);
  }

  /** Runs one job at a time. Everything that lists or changes entries runs inside one. */
  exclusive<T>(job: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const result = this.#queue.then(job).finally(() => this.#waiting--);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  /** Takes in what other writers did to the keys that start with `prefix`. */
  async refresh(prefix = ''): Promise<void> {
    try {
      const listed = new Set(await this.#backend.list(prefix));
      for (const key of this.#entries.keys()) {
        if (key.startsWith(prefix) && !listed.has(key)) this.#entries.delete(key);
      }
      for (const key of listed) if (!this.#entries.has(key)) this.#note(key);
      if (!prefix) this.#unseenBytes = 0;
      this.revision++;
    } catch (error) {
      this.#fail(error);
    }
  }

  /** The intact frames of an entry. `undefined` if it is gone, or cannot be read just now. */
  async read(entry: StoredEntry): Promise<Map<number, Uint8Array> | undefined> {
    try {
      const blob = await this.#backend.read(entry.key);
      if (!blob) return undefined;
      const frames = decodeFrames(contextOf(entry), blob);
      return new Map([...frames].filter(([number]) => number >= entry.from && number <= entry.to));
    } catch (error) {
      this.#fail(error);
      return undefined;
    }
  }

  /** Makes room, adds `drafts` and then deletes `replaced`. Resolves with whether it could. */
  async write(drafts: readonly Draft[], replaced: readonly StoredEntry[]): Promise<boolean> {
    const blobs = drafts.map(({ slot, frames }) => ({ slot, blob: encodeFrames(contextOf(slot), frames) }));
    const cost = costOf(blobs.map(({ blob }) => ({ size: blob.length })));
    this.#unseenBytes += cost;
    if (this.#unseenBytes > this.limit * UNSEEN_SHARE) await this.refresh();
    this.#stamp = Math.max(wallClock(), this.#stamp + 1);
    const add = new Map(blobs.map(({ slot, blob }) => [`${prefixOf(slot)}${this.#stamp}.${blob.length}`, blob]));
    for (;;) {
      await this.prune(cost);
      try {
        await this.#commit(add, replaced);
        if (add.size) this.#stillFull = false;
        return true;
      } catch (error) {
        this.#fail(error);
        // History gives way once. If that is not enough, something else is filling the device.
        if (this.#stillFull || !(error instanceof StorageError) || error.reason !== 'storage-full') return false;
        this.#stillFull = true;
        this.#deviceLimit = costOf(this.entries) * KEPT_WHEN_FULL;
      }
    }
  }

  /** Deletes what must go for `incoming` more bytes to fit. */
  async prune(incoming = 0): Promise<void> {
    const excess = (): number => costOf(this.entries) + incoming - this.limit * (1 - HEADROOM);
    const tooManyRoots = new Set([...this.entries].map(({ scope }) => scope)).size > MAX_ROOTS;
    let doomed = surplusLog(this.entries, this.budget);
    if (excess() > 0 || tooManyRoots) {
      await this.refresh();
      const bytes = excess() > 0 ? excess() + this.limit * PRUNING_STEP : 0;
      // A full device costs history only, never the header that a root resumes from.
      const spared = this.limit < this.budget ? new Set(this.roots().map(({ scope }) => scope)) : this.open;
      doomed = [...doomed, ...planPruning(this.roots(), bytes, spared)];
    }
    for (const { scope } of doomed) if (this.open.has(scope)) this.pruned.add(scope);
    if (doomed.length) await this.#commit(new Map(), doomed).catch((error) => this.#fail(error));
  }

  /** The newest intact value of a slot, whoever wrote it. */
  async readSlot(slot: Slot, what: string): Promise<Uint8Array | undefined> {
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const versions = await this.#versions(slot);
      // A folder's listing can miss both versions while another process replaces one by the other.
      if (!versions.length && attempt > 0) return undefined;
      for (const entry of versions) {
        const frames = await this.read(entry);
        if (!frames) break;
        if (frames.size) return frames.get(0)?.slice();
        // Left for whoever next opens its root, who drops the headers along with it.
        if (entry.kind === 'meta') continue;
        this.report({ reason: 'storage-damaged', message: `The stored ${what} was damaged, and has been dropped.` });
        await this.write([], [entry]);
      }
    }
    return undefined;
  }

  /** Replaces the value of a slot, or deletes it. */
  async writeSlot(slot: Slot, bytes: Uint8Array | undefined): Promise<boolean> {
    return this.write(bytes ? [{ slot, frames: [{ number: 0, bytes }] }] : [], await this.#versions(slot));
  }

  async #versions(slot: Slot): Promise<StoredEntry[]> {
    const prefix = prefixOf(slot);
    await this.refresh(prefix);
    return [...this.entries].filter(({ key }) => key.startsWith(prefix)).sort(newestFirst);
  }

  async #commit(add: ReadonlyMap<string, Uint8Array>, remove: readonly StoredEntry[]): Promise<void> {
    // Last, so that a crash cannot leave headers without what qualifies them.
    const isMeta = ({ kind }: StoredEntry): number => Number(kind === 'meta');
    const keys = remove.toSorted((a, b) => isMeta(a) - isMeta(b)).map(({ key }) => key);
    await this.#backend.commit(add, keys);
    for (const key of keys) this.#entries.delete(key);
    for (const key of add.keys()) this.#note(key);
    this.revision++;
  }

  #note(key: string): void {
    const entry = parseKey(key);
    if (!entry) return;
    this.#entries.set(key, entry);
    this.#stamp = Math.max(this.#stamp, entry.stamp);
  }

  #fail(error: unknown): void {
    this.report(problemOf(error));
  }
}

export function problemOf(error: unknown): StorageProblem {
  if (error instanceof StorageError) return { reason: error.reason, message: error.message };
  return { reason: 'storage-failed', message: `Storage failed (${messageOf(error)}), so new data is not saved.` };
}
