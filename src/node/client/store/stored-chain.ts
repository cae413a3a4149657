import { utf8ToBytes } from '../../../core/bytes.ts';
import type { Cache } from '../../platform/caches.ts';
import { countHeights, type Ranges } from '../../platform/ranges.ts';
import type { Catalog } from './catalog.ts';
import type { ChainStore, HeaderRecord } from './chain-store.ts';
import { costOf, type EntryKind, namedSlot, newestFirst, type Slot, type StoredEntry } from './entries.ts';
import { HISTORY_SHARE, memoryStore, roomFor } from './memory.ts';
import { heightsOf, toSegments, worthMerging } from './segments.ts';

/** Holds what could not be written, so that the node can go on from its tip. */
const SPARE_BYTES = 2 ** 20;
const READ_ATTEMPTS = 3;

export type SegmentCache = Cache<ReadonlyMap<number, Uint8Array>>;

/** The entry that says when a root was last opened, and under which label. */
export const rootSlot = (scope: string): Slot => namedSlot('root', scope, 'label');

/** What follows from one revision of the catalog, worked out when first asked for. */
interface View {
  readonly revision: number;
  /** The newest first. */
  readonly segments: readonly StoredEntry[];
  heights?: Ranges;
  room?: number;
}

/** One trust root's part of a database. */
export class StoredChain implements ChainStore {
  readonly #catalog: Catalog;
  readonly #cache: SegmentCache;
  readonly #scope: string;
  readonly #label: string;
  readonly #spare = memoryStore(SPARE_BYTES);
  readonly #unsavedMeta = new Map<string, Uint8Array>();
  /** By slot, in case one cannot be read a second time. */
  readonly #metaAtOpen = new Map<string, Uint8Array>();
  #labelled = false;
  #view: View | undefined;

  constructor(catalog: Catalog, cache: SegmentCache, scope: string, label: string) {
    this.#catalog = catalog;
    this.#cache = cache;
    this.#scope = scope;
    this.#label = label;
  }

  /** Resolves with false if there are headers that may not be believed, and cannot be deleted. */
  async open(): Promise<boolean> {
    for (const kind of ['headers', 'meta']) await this.#catalog.refresh(`${kind}.${this.#scope}.`);
    for (const entry of this.#own('meta').reverse()) {
      const bytes = (await this.#catalog.read(entry))?.get(0);
      if (bytes) this.#metaAtOpen.set(entry.id, bytes);
      else {
        await this.#catalog.refresh(entry.key);
        // One that is gone was replaced by another writer.
        if (!this.#own('meta').includes(entry)) continue;
        this.#catalog.report({
          reason: 'storage-damaged',
          message:
            'A stored note on this trust root, which may record a fork, cannot be read. Its headers are verified anew.',
        });
        return this.#catalog.write([], [...this.#own('headers'), entry]);
      }
    }
    await this.#touch();
    return true;
  }

  /** Marks the root as used. One that has verified nothing, such as a mistyped one, leaves no trace. */
  async #touch(): Promise<void> {
    if (this.#labelled || !this.#current().segments.length) return;
    this.#labelled = await this.#catalog.writeSlot(rootSlot(this.#scope), utf8ToBytes(this.#label));
  }

  heights(): Ranges {
    const view = this.#current();
    view.heights ??= heightsOf([...view.segments, ...this.#spare.heights().map(([from, to]) => ({ from, to }))]);
    return view.heights;
  }

  async getHeader(height: number): Promise<Uint8Array | undefined> {
    const unsaved = await this.#spare.getHeader(height);
    if (unsaved) return unsaved;
    const newest = this.#holding(height);
    if (!newest) return undefined;
    const bytes = this.#cache.get(newest.key)?.get(height) ?? (await this.#catalog.exclusive(() => this.#load(height)));
    return bytes?.slice();
  }

  putHeaders(records: readonly HeaderRecord[]): Promise<void> {
    return this.#catalog.exclusive(async () => {
      if (!records.length) return;
      if (!this.#unsavedMeta.size && (await this.#write(records))) {
        await this.#touch();
        await this.#merge();
      } else {
        await this.#spare.putHeaders(records);
        this.#view = undefined;
      }
    });
  }

  hasRoom(): boolean {
    return this.room() > 0;
  }

  room(): number {
    if (this.#catalog.pruned.has(this.#scope)) return 0;
    const view = this.#current();
    if (view.room === undefined) {
      const idle = this.#catalog.roots().flatMap(({ idle, history }) => (idle ? history : []));
      const free = this.#catalog.limit * HISTORY_SHARE - costOf(this.#catalog.entries) + costOf(idle);
      view.room = this.#spare.hasRoom() ? roomFor(free, costOf(view.segments), countHeights(this.heights())) : 0;
    }
    return view.room;
  }

  getMeta(name: string): Promise<Uint8Array | undefined> {
    const slot = namedSlot('meta', this.#scope, name);
    return this.#catalog.exclusive(
      async () =>
        this.#unsavedMeta.get(name) ??
        (await this.#catalog.readSlot(slot, `record "${name}"`)) ??
        this.#metaAtOpen.get(slot.id),
    );
  }

  putMeta(name: string, bytes: Uint8Array): Promise<void> {
    const write = (): Promise<boolean> => this.#catalog.writeSlot(namedSlot('meta', this.#scope, name), bytes);
    // Headers must not outlive this process without it. Deleting them may also make the room for it.
    const dropHeaders = (): Promise<boolean> => this.#catalog.write([], this.#own('headers'));
    return this.#catalog.exclusive(async () => {
      if ((await write()) || ((await dropHeaders()) && (await write()))) this.#unsavedMeta.delete(name);
      else this.#unsavedMeta.set(name, new Uint8Array(bytes));
    });
  }

  /** The newest first. */
  #own(wanted: EntryKind): StoredEntry[] {
    return [...this.#catalog.entries]
      .filter(({ kind, scope }) => kind === wanted && scope === this.#scope)
      .sort(newestFirst);
  }

  #current(): View {
    const { revision } = this.#catalog;
    if (this.#view?.revision !== revision) this.#view = { revision, segments: this.#own('headers') };
    return this.#view;
  }

  #holding(height: number): StoredEntry | undefined {
    return this.#current().segments.find(({ from, to }) => from <= height && height <= to);
  }

  #write(records: readonly HeaderRecord[]): Promise<boolean> {
    const written = heightsOf(records.map(({ height }) => ({ from: height, to: height })));
    const covered = this.#current().segments.filter(({ from, to }) =>
      written.some(([low, high]) => low <= from && to <= high),
    );
    return this.#catalog.write(toSegments(this.#scope, records), covered);
  }

  async #load(height: number): Promise<Uint8Array | undefined> {
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const segment = this.#holding(height);
      if (!segment) return undefined;
      const frames = this.#cache.get(segment.key) ?? (await this.#catalog.read(segment));
      if (!frames) {
        // Another writer has merged or pruned it.
        await this.#catalog.refresh();
        continue;
      }
      if (frames.size === segment.to - segment.from + 1) this.#cache.set(segment.key, frames);
      else await this.#salvage(segment, frames);
      if (frames.has(height)) return frames.get(height);
    }
    return undefined;
  }

  async #salvage(segment: StoredEntry, intact: ReadonlyMap<number, Uint8Array>): Promise<void> {
    const { from, to } = segment;
    const lost = to - from + 1 - intact.size;
    this.#catalog.report({
      reason: 'storage-damaged',
      message: `Damage was found in ${lost} of the stored headers ${from} to ${to}. The rest are kept, and what was lost is verified again when needed.`,
    });
    const kept = [...intact].filter(([height]) => this.#holding(height) === segment);
    const records = kept.map(([height, bytes]) => ({ height, bytes }));
    await this.#catalog.write(toSegments(this.#scope, records), [segment]);
  }

  async #merge(): Promise<void> {
    const range = worthMerging(this.#current().segments);
    if (!range) return;
    const records: HeaderRecord[] = [];
    for (let height = range[0]; height <= range[1]; height++) {
      const bytes = await this.#load(height);
      if (!bytes) return;
      records.push({ height, bytes });
    }
    await this.#write(records);
  }
}
