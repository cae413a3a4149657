import type { CID } from 'multiformats/cid';
import { upperHex } from '../../core/bytes.ts';
import { malformed } from '../../core/codec.ts';
import { IDENTITY } from '../../core/ipld.ts';
import { failureOf, VerdictError } from '../../core/verdict.ts';
import { Flights } from '../platform/flights.ts';
import { type Exchange, ReplyCache } from './reply-cache.ts';
import { shelvedOr } from './shelves.ts';
import type { PathAsker } from './sources/paths.ts';
import type { Getter, StatePath } from './sources/source.ts';
import type { SourceSet, Work } from './sources/source-set.ts';
import type { Standing } from './sources/standing.ts';

/** Hears every answer that a successful check relied on. */
export type Tap = (exchange: Exchange) => void;

function logged(get: Getter, log: Exchange[]): Getter {
  return async (kind, params) => {
    const reply = await get(kind, params);
    log.push({ kind, params, reply });
    return reply;
  };
}

/** `SourceSet.ask`, which then shows `hear` the answers of the source that succeeded, and no other's. */
export async function askTapped<T>(
  sources: SourceSet,
  work: Work<T>,
  hear?: (exchange: Exchange, source: string) => void,
  candidates?: readonly Standing[],
): Promise<T> {
  const { value, log, source } = await sources.ask(async (get, standing) => {
    const exchanges: Exchange[] = [];
    return { value: await work(logged(get, exchanges), standing), log: exchanges, source: standing.source.name };
  }, candidates);
  for (const exchange of log) hear?.(exchange, source);
  return value;
}

/** Asks the sources, keeps what passed, and shows it to the tap. */
export class Reader {
  readonly cache = new ReplyCache();
  readonly #sources: SourceSet;
  readonly #tap: Tap | undefined;
  readonly #loading = new Flights<Uint8Array>();
  readonly #withoutPaths = new WeakSet<Standing>();
  #paths: PathAsker | undefined;

  constructor(sources: SourceSet, tap?: Tap) {
    this.#sources = sources;
    this.#tap = tap;
  }

  readonly askSources = <T>(work: Work<T>, candidates?: readonly Standing[]): Promise<T> => {
    const keep = (exchange: Exchange, source: string): void => {
      this.cache.keepBody(exchange, source);
      this.#tap?.(exchange);
    };
    return askTapped(this.#sources, work, keep, candidates);
  };

  async ask<T>(work: (get: Getter, sourceName: () => string) => Promise<T>): Promise<T> {
    let origin = '';
    const fromCache: Getter = async (kind, params) => {
      const { reply, source } = this.cache.body(kind, params);
      origin = source;
      return reply;
    };
    try {
      return await work(fromCache, () => origin);
    } catch (error) {
      // A kept answer that passed one check may fail a stricter one. Asking afresh finds who is to blame.
      failureOf(error);
    }
    return this.askSources((get, { source }) => work(get, () => source.name));
  }

  async ipld(cid: CID): Promise<Uint8Array> {
    if (cid.multihash.code === IDENTITY) return cid.multihash.digest;
    const bytes = await this.block(cid);
    this.#tap?.({ kind: 'ipld', params: { cid: cid.bytes }, reply: bytes });
    return bytes;
  }

  /** Like `ipld`, but the tap does not hear of it. */
  async block({ bytes: cid }: CID): Promise<Uint8Array> {
    return this.cache.block(cid) ?? this.#load(cid);
  }

  #load(cid: Uint8Array): Promise<Uint8Array> {
    const keep = (bytes: Uint8Array): Uint8Array => this.cache.keepBlock(cid, bytes);
    return this.#loading.join(upperHex(cid), () =>
      shelvedOr(cid, keep, () => this.#sources.ask(async (get) => keep(await get('ipld', { cid })))),
    );
  }

  /** The readers of state are not needed for the first header, and load later. */
  async #loadPaths(): Promise<PathAsker> {
    const { PathAsker } = await import('./sources/paths.ts');
    this.#paths ??= new PathAsker((cid) => this.cache.block(cid));
    return this.#paths;
  }

  async prefetch(path: StatePath): Promise<void> {
    const able = this.#sources.candidates().filter((standing) => !this.#withoutPaths.has(standing));
    if (!able.length) return;
    const paths = this.#paths ?? (await this.#loadPaths());
    const question = await paths.question(path);
    if (!question) return;
    const load: Work<void> = async (get, standing) => {
      const blocks = await get('statePath', question).catch((error) => {
        if (failureOf(error).reason === 'request-unsupported') this.#withoutPaths.add(standing);
        throw error;
      });
      for (const { cid, bytes } of blocks) {
        try {
          if (!this.cache.block(cid)) this.cache.keepBlock(cid, bytes);
          paths.note(cid);
        } catch (error) {
          throw error instanceof VerdictError ? error : malformed('a state path names something that is no CID');
        }
      }
    };
    await this.#sources.ask(load, able).catch(failureOf);
  }
}
