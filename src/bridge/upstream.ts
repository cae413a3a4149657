import { CID } from 'multiformats/cid';
import { upperHex } from '../core/bytes.ts';
import type { Header, SignedHeader } from '../core/cometbft/types.ts';
import { checkBlock } from '../core/ipld.ts';
import { unavailable, VerdictError } from '../core/verdict.ts';
import { answerPath } from '../node/client/sources/paths.ts';
import { type Getter, LACKS, type Params, type Reply, type RequestKind } from '../node/client/sources/source.ts';
import { decodeReply, encodeParams, encodeReply } from '../node/client/sources/wire.ts';
import { Allowance } from '../node/platform/allowance.ts';
import { type Cache, createCache } from '../node/platform/caches.ts';
import { realTimer } from '../node/platform/clock.ts';
import { Flights } from '../node/platform/flights.ts';
import { rebuild, stateCid } from './rebuild.ts';

const CACHE_BYTES = 32 * 2 ** 20;
/** A block never changes, but a node that was mended should not be misquoted for ever. */
const SETTLED_MS = 10 * 60_000;
/** For answers that the next block can change. */
const PASSING_MS = 500;
/** For all clients together, since these cannot be merged and each makes the node execute. */
const BROADCASTS_PER_SECOND = 20;
/** Each may make the node run a whole block's gas several times, and it answers one query at a time. */
const ESTIMATES_PER_SECOND = 5;
const ENTRY_OVERHEAD = 200;

type SpanKind = 'signedHeaders' | 'headers';
type KeptReply = { readonly until: number } & ({ readonly bytes: Uint8Array } | { readonly error: VerdictError });

const requestKey = <K extends RequestKind>(kind: K, params: Params<K>): string =>
  `${kind} ${upperHex(encodeParams(kind, params))}`;

const heightOf = (item: Header | SignedHeader): number => ('header' in item ? item.header : item).height;

/**
 * A chain's node as a crowd may use it. Equal requests are merged and their answers are cached,
 * headers height by height, so that the node is asked for each thing once.
 */
export class Upstream {
  readonly #ask: Getter;
  readonly #statusMs: number;
  readonly #cache: Cache<KeptReply>;
  readonly #flights = new Flights<Uint8Array>();
  readonly #broadcasts = new Allowance(BROADCASTS_PER_SECOND, 5 * BROADCASTS_PER_SECOND);
  readonly #estimates = new Allowance(ESTIMATES_PER_SECOND, 4 * ESTIMATES_PER_SECOND);
  /** The request under way that covers a height, by the height's key. */
  readonly #spans = new Flights<readonly (Header | SignedHeader)[]>();
  /** Part of the key of every answer that a new block outdates. */
  #generation = 0;
  /** The newest block that the node is known to have. */
  #tip = 0;

  constructor(ask: Getter, statusMs: number) {
    this.#ask = ask;
    this.#statusMs = statusMs;
    this.#cache = createCache({
      name: 'Replies of the node',
      maxBytes: CACHE_BYTES,
      sizeOf: (entry) => ENTRY_OVERHEAD + ('bytes' in entry ? entry.bytes.length : 0),
    });
  }

  readonly get: Getter = async <K extends RequestKind>(kind: K, given: Params<K>): Promise<Reply<K>> => {
    const params = rebuild(kind, given);
    if (kind === 'broadcastTransaction' || kind === 'broadcastEvidence') {
      if (!this.#broadcasts.take()) throw unavailable('peer-busy', 'The bridge is passing on too many transactions.');
      return this.#ask(kind, params);
    }
    if (kind === 'estimateGas') {
      if (!this.#estimates.take()) throw unavailable('peer-busy', 'The bridge is asked for too many estimates.');
      return this.#ask(kind, params);
    }
    if (kind === 'statePath') return this.#path(params as Params<'statePath'>) as Promise<Reply<K>>;
    if (kind === 'signedHeaders' || kind === 'headers') {
      return this.#span(kind, params as Params<SpanKind>) as Promise<Reply<K>>;
    }
    return decodeReply(kind, await this.#shared(kind, params));
  };

  /** Whether the block can be given without asking the node. */
  holdsBlock(cid: Uint8Array): boolean {
    return (this.#cache.get(requestKey('ipld', { cid }))?.until ?? 0) > realTimer.elapsed();
  }

  /** Drops what was true only until the next block. */
  outdate(): void {
    this.#generation++;
  }

  close(): void {
    this.#cache.close();
  }

  #cached(key: string): Uint8Array | undefined {
    for (const entry of [this.#cache.get(key), this.#cache.get(`${key} ${this.#generation}`)]) {
      if (!entry || entry.until <= realTimer.elapsed()) continue;
      if ('error' in entry) throw entry.error;
      return entry.bytes;
    }
    return undefined;
  }

  /** Runs `ask`, and for a moment gives its failure to everyone else who wants `key`. */
  async #remembering<T>(key: string, ask: () => Promise<T>): Promise<T> {
    const passing = `${key} ${this.#generation}`;
    try {
      return await ask();
    } catch (error) {
      const ms = error instanceof VerdictError && LACKS.has(error.failure.reason) ? PASSING_MS : PASSING_MS / 5;
      if (error instanceof VerdictError) this.#cache.set(passing, { error, until: realTimer.elapsed() + ms });
      throw error;
    }
  }

  async #shared<K extends RequestKind>(kind: K, params: Params<K>): Promise<Uint8Array> {
    const key = requestKey(kind, params);
    const passing = `${key} ${this.#generation}`;
    const fetch = async (): Promise<Uint8Array> => {
      const reply = await this.#ask(kind, params);
      const bytes = encodeReply(kind, reply);
      const now = realTimer.elapsed();
      if (kind === 'status') this.#tip = (reply as Reply<'status'>).height;
      if (kind === 'status') this.#cache.set(passing, { bytes, until: now + this.#statusMs });
      else if (kind === 'findByAddress') this.#cache.set(passing, { bytes, until: now + PASSING_MS });
      else if (kind !== 'ipld' || holds(params as Params<'ipld'>, reply as Uint8Array)) {
        this.#cache.set(key, { bytes, until: now + SETTLED_MS });
      }
      return bytes;
    };
    return (
      this.#cached(key) ?? this.#flights.join(kind === 'status' ? passing : key, () => this.#remembering(key, fetch))
    );
  }

  async #span(kind: SpanKind, { from, count }: Params<SpanKind>): Promise<readonly (Header | SignedHeader)[]> {
    // At its tip a node gives the votes that it saw itself. The next block keeps others, which it gives from then on.
    const tip = kind === 'signedHeaders' && this.#tip ? this.#tip : Number.POSITIVE_INFINITY;
    const keyOf = (height: number): string => `${kind} ${height}${height < tip ? '' : ` at ${tip}`}`;
    const first = this.#cached(keyOf(from));
    if (first) {
      const items: (Header | SignedHeader)[] = [...decodeReply(kind, first)];
      while (items.length < count) {
        const entry = this.#cache.get(keyOf(from + items.length));
        if (!entry || !('bytes' in entry) || entry.until <= realTimer.elapsed()) break;
        items.push(...decodeReply(kind, entry.bytes));
      }
      return items;
    }

    const running = this.#spans.running(keyOf(from));
    if (running) {
      // It began at another height, so it may have failed or ended for a reason that is not ours.
      const items = await running.catch(() => []);
      const start = items.findIndex((item) => heightOf(item) === from);
      return start < 0 ? this.#span(kind, { from, count }) : items.slice(start, start + count);
    }

    const keys = [keyOf(from)];
    for (let key = keyOf(from + 1); keys.length < count; key = keyOf(from + keys.length)) {
      if (this.#spans.running(key) || (this.#cache.get(key)?.until ?? 0) > realTimer.elapsed()) break;
      keys.push(key);
    }
    const flight = this.#remembering(keyOf(from), async () => {
      const items = (await this.#ask(kind, { from, count: keys.length })).slice(0, keys.length);
      if (!items.length) throw unavailable('not-found', `The node has no block ${from}.`);
      const until = realTimer.elapsed() + SETTLED_MS;
      items.forEach((item, offset) => {
        this.#cache.set(keyOf(from + offset), { bytes: encodeReply(kind, [item] as Reply<SpanKind>), until });
      });
      this.#tip &&= Math.max(this.#tip, from + items.length - 1);
      return items;
    });
    return this.#spans.launch(keys, flight);
  }

  #path(params: Params<'statePath'>): Promise<Reply<'statePath'>> {
    return answerPath((cid) => this.get('ipld', { cid: cid.bytes }), stateCid(params.root), params);
  }
}

/** A wrong block is passed on, so that clients can refute it, but it is not kept. */
function holds({ cid }: Params<'ipld'>, bytes: Uint8Array): boolean {
  try {
    checkBlock(CID.decode(cid), bytes);
    return true;
  } catch {
    return false;
  }
}
