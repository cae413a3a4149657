import { InputError } from '../../../core/verdict.ts';
import { createCache, trackMemory } from '../../platform/caches.ts';
import { wallClock } from '../../platform/clock.ts';
import type { EventBus } from '../../platform/events.ts';
import type { TrustRoot } from '../chain.ts';
import {
  type BackendOpener,
  memoryBackend,
  type ProblemReason,
  type StorageProblem,
  type StoreBackend,
} from './backend.ts';
import { Catalog, problemOf } from './catalog.ts';
import type { ChainStore } from './chain-store.ts';
import { costOf, NO_ROOT, namedSlot, newestFirst, rootOf, type StoredEntry, scopeOf } from './entries.ts';
import { memoryStore } from './memory.ts';
import { rootSlot, type SegmentCache, StoredChain } from './stored-chain.ts';

export const DEFAULT_STORAGE_BUDGET = 50 * 2 ** 20;
export const MIN_STORAGE_BUDGET = 2 ** 20;
/** The budget of a database that could not be opened, and lives in memory instead. */
const IN_MEMORY_BUDGET = 8 * 2 ** 20;
/** Named values are never pruned, so together they may take only this share of the budget. */
const VALUES_SHARE = 1 / 4;
const REPEAT_PROBLEM_MS = 60_000;

declare module '../../platform/events.ts' {
  interface EventMap {
    'storage.problem': { reason: ProblemReason };
  }
}

export interface DatabaseOptions {
  readonly events?: EventBus;
  readonly budgetBytes?: number;
}

export interface StoredRoot extends TrustRoot {
  /** What `chain` was last given for it. */
  readonly label: string;
  readonly lastUsed: number;
  readonly bytes: number;
}

export interface StorageUsage {
  readonly place: string;
  /** False when storage could not be opened, and nothing outlives this process. */
  readonly durable: boolean;
  readonly budgetBytes: number;
  readonly bytes: number;
  readonly parts: { readonly headers: number; readonly journal: number; readonly values: number };
  /** The latest problem of each kind since it was opened. */
  readonly problems: readonly StorageProblem[];
}

function checkBudget(bytes: number): number {
  if (!(bytes >= MIN_STORAGE_BUDGET)) throw new InputError('The storage budget must be at least 1 MiB.');
  return bytes;
}

/** Everything that Sextant keeps, within one budget. Trouble with storage is reported, never thrown. */
export class Database {
  readonly #backend: StoreBackend;
  readonly #durable: boolean;
  readonly #catalog: Catalog;
  readonly #events: EventBus | undefined;
  readonly #problems = new Map<ProblemReason, StorageProblem & { readonly toldAt: number }>();
  readonly #untrack: () => void;
  readonly #cache: SegmentCache = createCache({
    name: 'Stored headers',
    maxBytes: 2 ** 20,
    sizeOf: (frames) => [...frames.values()].reduce((sum, bytes) => sum + bytes.length + 150, 200),
  });
  #closed = false;

  /** Where storage is denied, damaged past use or newer, the database lives in memory and says so. */
  static async open(opener: BackendOpener, options: DatabaseOptions = {}): Promise<Database> {
    const budget = checkBudget(options.budgetBytes ?? DEFAULT_STORAGE_BUDGET);
    const problems: StorageProblem[] = [];
    const backend = await opener((problem) => problems.push(problem)).catch((error) => {
      problems.push(problemOf(error));
      return undefined;
    });
    const database = new Database(backend, budget, options.events);
    for (const problem of problems) database.#report(problem);
    await database.refresh();
    return database;
  }

  private constructor(backend: StoreBackend | undefined, budget: number, events: EventBus | undefined) {
    this.#backend = backend ?? memoryBackend();
    this.#durable = backend !== undefined;
    this.#events = events;
    const catalog = new Catalog(this.#backend, this.#capped(budget), (problem) => this.#report(problem));
    this.#catalog = catalog;
    this.#untrack = trackMemory({
      name: backend ? 'Storage operations' : 'Storage kept in memory',
      kind: 'queue',
      read: () =>
        backend ? { entries: catalog.waiting, bytes: 0 } : { bytes: costOf(catalog.entries), maxBytes: catalog.budget },
    });
  }

  /** What was verified from `trust`, and from nothing else. `label` tells roots apart in `roots`. */
  chain(trust: TrustRoot, label = 'subnet'): Promise<ChainStore> {
    const scope = scopeOf(trust);
    const chain = new StoredChain(this.#catalog, this.#cache, scope, label);
    return this.#catalog.exclusive(async () => {
      this.#catalog.open.add(scope);
      return (await chain.open()) ? chain : memoryStore();
    });
  }

  /** Says that `trust` is no longer followed here, so that its history is the first to be pruned. */
  release(trust: TrustRoot): void {
    for (const scopes of [this.#catalog.open, this.#catalog.pruned]) scopes.delete(scopeOf(trust));
  }

  /** The trust roots that have stored headers, the most recently used first. */
  roots(): Promise<StoredRoot[]> {
    return this.#catalog.exclusive(async () => {
      await this.#catalog.refresh();
      const roots: StoredRoot[] = [];
      for (const { scope, entries, lastUsed } of this.#catalog.roots()) {
        if (!entries.some(({ kind }) => kind === 'headers')) continue;
        const label = new TextDecoder().decode(await this.#catalog.readSlot(rootSlot(scope), 'label of a trust root'));
        roots.push({ ...rootOf(scope), label, lastUsed, bytes: costOf(entries) });
      }
      return roots;
    });
  }

  /** Deletes all that was verified from `trust`. */
  forget(trust: TrustRoot): Promise<void> {
    return this.#catalog.exclusive(async () => {
      await this.#catalog.refresh();
      await this.#catalog.write(
        [],
        this.#select(({ scope }) => scope === scopeOf(trust)),
      );
    });
  }

  getValue(name: string): Promise<Uint8Array | undefined> {
    return this.#catalog.exclusive(() => this.#catalog.readSlot(namedSlot('value', NO_ROOT, name), `value "${name}"`));
  }

  /**
   * Sets a value that pruning leaves alone, or deletes it. The last write wins. Resolves with whether
   * it will outlive this process; a value that could not be written leaves the old one in place.
   */
  putValue(name: string, bytes: Uint8Array | undefined): Promise<boolean> {
    const slot = namedSlot('value', NO_ROOT, name);
    return this.#catalog.exclusive(async () => {
      await this.#catalog.refresh('value.');
      const others = this.#select(({ kind, id }) => kind === 'value' && id !== slot.id);
      if (bytes && costOf(others) + bytes.length > this.#catalog.budget * VALUES_SHARE) {
        const message = `"${name}" was not saved: settings and files may take only a quarter of the storage budget.`;
        this.#report({ reason: 'storage-full', message });
        return false;
      }
      return (await this.#catalog.writeSlot(slot, bytes)) && this.#durable;
    });
  }

  /** Writes one page of the journal, or writes it anew. The oldest pages are pruned. */
  putLogPage(name: string, bytes: Uint8Array): Promise<boolean> {
    return this.#catalog.exclusive(() => this.#catalog.writeSlot(namedSlot('log', NO_ROOT, name), bytes));
  }

  /** The journal's intact pages, the newest first. */
  logPages(): Promise<Uint8Array[]> {
    return this.#catalog.exclusive(async () => {
      await this.#catalog.refresh('log.');
      const pages = new Map<string, Uint8Array>();
      for (const entry of this.#select(({ kind }) => kind === 'log').sort(newestFirst)) {
        const page = pages.get(entry.id) ?? (await this.#catalog.read(entry))?.get(0);
        if (page) pages.set(entry.id, page);
      }
      return [...pages.values()];
    });
  }

  /** As of this process's last look: `refresh` takes another. */
  usage(): StorageUsage {
    const bytes = costOf(this.#catalog.entries);
    const journal = costOf(this.#select(({ kind }) => kind === 'log'));
    const values = costOf(this.#select(({ kind }) => kind === 'value'));
    return {
      place: this.#backend.place,
      durable: this.#durable,
      budgetBytes: this.#catalog.budget,
      bytes,
      parts: { headers: bytes - journal - values, journal, values },
      problems: [...this.#problems.values()].map(({ reason, message }) => ({ reason, message })),
    };
  }

  /** Takes in what other tabs or processes have written. */
  refresh(): Promise<void> {
    return this.#catalog.exclusive(() => this.#catalog.refresh());
  }

  /** Prunes at once to a lower budget. */
  async setBudget(bytes: number): Promise<void> {
    this.#catalog.budget = this.#capped(checkBudget(bytes));
    this.#catalog.pruned.clear();
    await this.refresh();
    await this.#catalog.exclusive(() => this.#catalog.prune());
  }

  /** Waits for the writes that have begun. */
  close(): Promise<void> {
    return this.#catalog.exclusive(async () => {
      this.#closed = true;
      this.#backend.close();
      this.#cache.close();
      this.#untrack();
    });
  }

  #capped(budget: number): number {
    return this.#durable ? budget : Math.min(budget, IN_MEMORY_BUDGET);
  }

  #select(wanted: (entry: StoredEntry) => boolean): StoredEntry[] {
    return [...this.#catalog.entries].filter(wanted);
  }

  #report(problem: StorageProblem): void {
    if (this.#closed) return;
    const last = this.#problems.get(problem.reason);
    if (last?.message === problem.message && wallClock() - last.toldAt < REPEAT_PROBLEM_MS) return;
    this.#problems.set(problem.reason, { ...problem, toldAt: wallClock() });
    this.#events?.emit('storage.problem', 'warn', problem.message, { reason: problem.reason });
  }
}
