/**
 * Asks a distant source now for what a reading will want later. A scout proves nothing and records nothing: the
 * reading asks for each answer again, finds it here, and checks it. So it can save time, and change no verdict.
 */
import { upperHex } from '../../core/bytes.ts';
import type { Header, SignedHeader } from '../../core/cometbft/types.ts';
import type { BlockGetter } from '../../core/ipld.ts';
import { unavailable } from '../../core/verdict.ts';
import { createCache } from '../platform/caches.ts';
import { Flights } from '../platform/flights.ts';
import type { Chain, Scouting } from './chain.ts';
import { MAX_HEADERS, type Params, type Reply, type RequestKind } from './sources/source.ts';
import { getHeaders } from './sources/spans.ts';
import type { Standing } from './sources/standing.ts';
import { encodeParams, encodeReply } from './sources/wire.ts';

const SINGLES = ['validators', 'transactions', 'results', 'stateRoot', 'findTransaction'] as const;
type Single = (typeof SINGLES)[number];

/** As many headers as leave room for other answers. */
const MAX_LINKS = 4 * MAX_HEADERS;

const keyOf = <K extends RequestKind>(kind: K, params: Params<K>): string =>
  `${kind} ${upperHex(encodeParams(kind, params))}`;

const one = (from: number): Params<'headers'> => ({ from, count: 1 });

export class Scout {
  /** Hashed against its CID like any other block, but not part of any evidence until a reading asks for it. */
  readonly ipld: BlockGetter;
  readonly #node: Scouting;
  readonly #standing: Standing;
  readonly #flights = new Flights<unknown>();
  /** Headers are filed one by one. */
  readonly #answers = createCache<{ readonly reply: unknown; readonly bytes: number }>({
    name: 'answers asked ahead',
    maxBytes: 2 * 2 ** 20,
    sizeOf: ({ bytes }) => 600 + 3 * bytes,
  });

  constructor(node: Scouting, standing: Standing) {
    this.#node = node;
    this.#standing = standing;
    this.ipld = node.ipld;
    standing.early = (kind, params) => this.#early(kind, params);
  }

  /** Whether only what is sure to be needed should be asked for. */
  get strained(): boolean {
    return this.#standing.source.strained?.() === true;
  }

  /** The lowest block that the source says it has. */
  get earliest(): number {
    return this.#standing.status?.earliest ?? 1;
  }

  /** The highest, if it has said so yet. */
  get claimed(): number | undefined {
    return this.#standing.status?.height;
  }

  async tip(): Promise<number> {
    const ask = async (): Promise<number> => (await this.#node.sources.glance(this.#standing, 'status', {})).height;
    return this.claimed ?? (this.#flights.join('status', ask) as Promise<number>);
  }

  /** A scout's source gives no paths. */
  async prefetch(): Promise<void> {}

  async get<K extends Single | 'signedHeaders'>(kind: K, params: Params<K>): Promise<Reply<K>> {
    const ask = async (): Promise<Reply<K>> =>
      (await this.#held(kind, params)) ?? this.#keep(kind, params, await this.#ask(kind, params));
    return this.#early(kind, params) ?? (this.#flights.join(keyOf(kind, params), ask) as Promise<Reply<K>>);
  }

  async commit(height: number): Promise<SignedHeader | undefined> {
    return (await this.get('signedHeaders', one(height)))[0];
  }

  /** Fetches all that the node needs to verify a header. Of a long walk down, that is the first part. */
  async header(height: number): Promise<void> {
    const way = await this.#node.wayTo(height);
    if (way === 'skip') await Promise.all([this.commit(height), this.get('validators', { height })]);
    else await this.headers(height + Math.max(0, way - MAX_LINKS), height + way);
  }

  /** The headers from `low` to `high`, as far as the source claims to have them. */
  async headers(low: number, high: number): Promise<Header[]> {
    const [first, last] = [Math.max(low, this.earliest), Math.min(high, this.claimed ?? high)];
    const heights = Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);
    const known = async (height: number): Promise<Header | undefined> =>
      (this.#early('headers', one(height)) ?? (await this.#held('headers', one(height))))?.[0];
    const found = await Promise.all(heights.map(known));
    const missing = heights.filter((_, i) => !found[i]);
    const runs: number[][] = [];
    for (const height of missing.filter((at) => !this.#flights.running(`${at}`))) {
      const run = runs.at(-1);
      if (run?.at(-1) === height - 1 && run.length < MAX_HEADERS) run.push(height);
      else runs.push([height]);
    }
    for (const run of runs) this.#flights.launch(run.map(String), this.#fetchHeaders(run[0] as number, run.length));
    await Promise.all(missing.map((height) => this.#flights.running(`${height}`)));
    return heights.flatMap((height, i) => found[i] ?? this.#early('headers', one(height)) ?? []);
  }

  async #fetchHeaders(from: number, count: number): Promise<void> {
    for (const header of await getHeaders((kind, params) => this.#ask(kind, params), from, count))
      this.#keep('headers', one(header.height), [header]);
  }

  #held<K extends RequestKind>(kind: K, params: Params<K>): Promise<Reply<K> | undefined> {
    return this.#node.verified.get(kind, params).catch(() => undefined);
  }

  async #ask<K extends RequestKind>(kind: K, params: Params<K>): Promise<Reply<K>> {
    const { from, height = from } = params as { from?: number; height?: number };
    // The state after a block is filed under the next.
    const filed = height === undefined ? undefined : height + Number(kind === 'stateRoot');
    if (filed !== undefined && !(filed >= this.earliest && filed <= (this.claimed ?? filed)))
      throw unavailable('not-found', 'The source does not claim to have that block.');
    return this.#node.sources.glance(this.#standing, kind, params);
  }

  #keep<K extends RequestKind>(kind: K, params: Params<K>, reply: Reply<K>): Reply<K> {
    this.#answers.set(keyOf(kind, params), { reply, bytes: encodeReply(kind, reply).length });
    return reply;
  }

  #kept<K extends RequestKind>(kind: K, params: Params<K>): Reply<K> | undefined {
    return this.#answers.get(keyOf(kind, params))?.reply as Reply<K> | undefined;
  }

  #early<K extends RequestKind>(kind: K, params: Params<K>): Reply<K> | undefined {
    if (kind !== 'headers' && kind !== 'signedHeaders')
      return SINGLES.includes(kind as Single) ? this.#kept(kind, params) : undefined;
    const { from, count } = params as Params<'headers'>;
    const items: (Header | SignedHeader)[] = [];
    while (items.length < count) {
      const at = one(from + items.length);
      const item =
        kind === 'headers'
          ? (this.#kept('headers', at)?.[0] ?? this.#kept('signedHeaders', at)?.[0]?.header)
          : this.#kept('signedHeaders', at)?.[0];
      if (!item) break;
      items.push(item);
    }
    return items.length ? (items as Reply<K>) : undefined;
  }
}

const scouts = new WeakMap<Standing, Scout>();

/** There is none for a file, a recording or a peer, nor while a bridge's proof holds the answers. */
export function scoutOf(chain: Chain | undefined): Scout | undefined {
  const node = chain?.scouting;
  const standing = node?.sources.candidates().find(({ source }) => source.glance || source.primed?.());
  if (!node || !standing?.source.glance) return undefined;
  if (!scouts.has(standing)) scouts.set(standing, new Scout(node, standing));
  return scouts.get(standing);
}

/** Starts each errand, and waits for none. Whatever fails here fails again where it is needed. */
export function ahead(chain: Chain | undefined, ...errands: ((scout: Scout) => Promise<unknown>)[]): void {
  const scout = scoutOf(chain);
  if (scout && !scout.strained) for (const errand of errands) errand(scout).catch(() => undefined);
}
