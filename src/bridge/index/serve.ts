/** Gives the sources of each chain an index, which follows them and adds to their answers to searches. */
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { parseAddress } from '../../core/fvm/address.ts';
import { InputError, messageOf } from '../../core/verdict.ts';
import type { Getter, Params, Source, TransactionPlace } from '../../node/client/sources/source.ts';
import { SourceSet } from '../../node/client/sources/source-set.ts';
import { EventBus } from '../../node/platform/events.ts';
import { pause } from '../../node/platform/timing.ts';
import { extendIndex } from './build.ts';
import { IndexStore } from './store.ts';

const MAX_PLACES = 1000;
const IDLE_MS = 2000;

declare module '../../node/platform/events.ts' {
  interface EventMap {
    'bridge.index': { chain: string; height: number };
  }
}

function placesOf(store: IndexStore, text: string): TransactionPlace[] {
  try {
    return store.placesOf(parseAddress(text), MAX_PLACES);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function withIndex(source: Source, store: IndexStore): Source {
  async function byAddress(
    params: Params<'findByAddress'>,
    signal?: AbortSignal,
  ): Promise<readonly TransactionPlace[]> {
    const own = placesOf(store, params.address);
    // The node's index has the blocks that this one has yet to reach.
    const given = await source
      .get('findByAddress', params, signal)
      .catch((error) => (own.length ? [] : Promise.reject(error)));
    const places = new Map([...own, ...given].map((place) => [`${place.height} ${place.index}`, place]));
    return [...places.values()].sort((a, b) => b.height - a.height || b.index - a.index).slice(0, MAX_PLACES);
  }
  const get = async (kind: string, params: never, signal?: AbortSignal): Promise<unknown> => {
    if (kind === 'findByAddress') return byAddress(params, signal);
    const own = kind === 'findTransaction' && store.placeOf((params as Params<'findTransaction'>).hash);
    return own || source.get(kind as never, params, signal);
  };
  return { ...source, get: get as Getter };
}

async function follow(
  chain: string,
  store: IndexStore,
  sources: readonly Source[],
  events: EventBus,
  closing: AbortSignal,
): Promise<void> {
  const nodes = new SourceSet(new EventBus());
  for (const source of sources) nodes.add(source);
  closing.addEventListener('abort', () => nodes.close());
  const get: Getter = (kind, params) => nodes.ask((ask) => ask(kind, params));
  const tell = (level: 'debug' | 'warn', message: string): void =>
    events.emit('bridge.index', level, `The index of chain ${chain} ${message}`, {
      chain,
      height: store.progress?.height ?? 0,
    });
  let failing = false;
  while (!closing.aborted) {
    let grew = false;
    try {
      grew = await extendIndex(store, get);
      failing = false;
      if (grew) tell('debug', `reaches block ${store.progress?.height ?? 0}.`);
    } catch (error) {
      if (!failing && !closing.aborted) tell('warn', `waits: ${messageOf(error)}`);
      failing = true;
    }
    // Clients get their turn between steps.
    await pause(grew ? 1 : IDLE_MS, closing);
  }
}

export interface Indexes {
  readonly chains: Map<string, Source[]>;
  close(): Promise<void>;
}

/** Keeps one file for each chain in `folder`. */
export async function startIndexes(
  chains: ReadonlyMap<string, readonly Source[]>,
  folder: string,
  events: EventBus,
): Promise<Indexes> {
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw new InputError(`The index cannot be kept in ${folder}: ${messageOf(error)}`);
  });
  const closing = new AbortController();
  const running: Promise<void>[] = [];
  const close = async (): Promise<void> => {
    closing.abort();
    await Promise.all(running);
  };
  const indexed = new Map<string, Source[]>();
  try {
    for (const [id, sources] of chains) {
      const store = new IndexStore(join(folder, `index-${encodeURIComponent(id)}.sqlite`));
      running.push(follow(id, store, sources, events, closing.signal).finally(() => store.close()));
      indexed.set(
        id,
        sources.map((source) => withIndex(source, store)),
      );
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { chains: indexed, close };
}
