import { equalBytes } from '../../../core/bytes.ts';
import { type Cache, createCache } from '../../platform/caches.ts';
import { addRange, atOrAbove, atOrBelow, type Ranges } from '../../platform/ranges.ts';
import type { ChainStore } from '../store/chain-store.ts';
import { decodeEntry, encodeEntry, type HeaderEntry } from './entry.ts';

const MAX_RANGES = 512;
/** Of a long run, only the ends are likely to be read soon. */
const CACHED_PER_END = 16;

const links = (below: HeaderEntry, above: HeaderEntry): boolean =>
  equalBytes(above.header.lastBlockId.hash, below.hash);

/** The headers verified from one trust root. The root and the tip stay in memory, whatever the store loses. */
export class Ledger {
  readonly store: ChainStore;
  root: HeaderEntry | undefined;
  tip: HeaderEntry | undefined;
  #verified: Ranges = [];
  readonly #cache: Cache<HeaderEntry> = createCache({
    name: 'verified headers',
    maxBytes: 2 * 2 ** 20,
    sizeOf: (entry) => 2000 + entry.commit.length + entry.validators.length,
  });

  constructor(store: ChainStore) {
    this.store = store;
  }

  get verified(): Ranges {
    return this.#verified;
  }

  /** Takes up where the store left off. */
  async resume(rootHeight: number): Promise<void> {
    this.#verified = this.store.heights().slice(-MAX_RANGES);
    this.tip = await this.below(Number.POSITIVE_INFINITY);
    this.root = await this.get(rootHeight);
  }

  async get(height: number): Promise<HeaderEntry | undefined> {
    const held = [this.tip, this.root].find((entry) => entry?.header.height === height) ?? this.#cache.get(height);
    if (held || atOrBelow(this.store.heights(), height) !== height) return held;
    const record = await this.store.getHeader(height);
    const entry = record && decodeEntry(record);
    if (entry?.header.height !== height) return undefined;
    this.#cache.set(height, entry);
    return entry;
  }

  /** The nearest verified header under `height`. */
  below(height: number): Promise<HeaderEntry | undefined> {
    return this.#nearest(height, -1, atOrBelow);
  }

  above(height: number): Promise<HeaderEntry | undefined> {
    return this.#nearest(height, 1, atOrAbove);
  }

  async #nearest(height: number, step: 1 | -1, find: typeof atOrBelow): Promise<HeaderEntry | undefined> {
    const neighbour = this.#cache.get(height + step);
    if (neighbour) return neighbour;
    const pinned = [this.root, this.tip].flatMap((entry) => entry?.header.height ?? []);
    const held = pinned.reduce((ranges, at) => addRange(ranges, at, at), this.store.heights());
    for (let at = find(held, height + step); at !== undefined; at = find(held, at + step)) {
      const entry = await this.get(at);
      if (entry) return entry;
    }
    return undefined;
  }

  /** Whether a run of consecutive heights, ascending, cannot be true along with what is known in and around it. */
  async contradicts(run: readonly HeaderEntry[]): Promise<boolean> {
    const [first, last] = [(run[0] as HeaderEntry).header.height, (run.at(-1) as HeaderEntry).header.height];
    const chain = [await this.get(first - 1), ...run, await this.get(last + 1)].filter((entry) => entry !== undefined);
    if (chain.some((entry, index) => index > 0 && !links(chain[index - 1] as HeaderEntry, entry))) return true;
    for (
      let known = await this.below(last + 1);
      known && known.header.height >= first;
      known = await this.below(known.header.height)
    ) {
      if (!equalBytes(known.hash, (run[known.header.height - first] as HeaderEntry).hash)) return true;
    }
    return false;
  }

  /** Keeps a run of consecutive heights, ascending. */
  async add(run: readonly HeaderEntry[]): Promise<void> {
    const [first, last] = [run[0] as HeaderEntry, run.at(-1) as HeaderEntry];
    run.forEach((entry, index) => {
      if (index < CACHED_PER_END || index >= run.length - CACHED_PER_END) this.#cache.set(entry.header.height, entry);
      else this.#cache.delete(entry.header.height);
    });
    if (first.link === 'root') this.root = first;
    if (last.header.height >= (this.tip?.header.height ?? 0)) this.tip = last;
    this.#verified = addRange(this.#verified, first.header.height, last.header.height).slice(-MAX_RANGES);
    await this.store.putHeaders(run.map((entry) => ({ height: entry.header.height, bytes: encodeEntry(entry) })));
  }

  close(): void {
    this.#cache.close();
  }
}
