import { failureOf, unavailable } from '../core/verdict.ts';
import { Polling } from '../node/client/sources/polling.ts';
import type { Getter, Source } from '../node/client/sources/source.ts';
import { type Patience, SourceSet } from '../node/client/sources/source-set.ts';
import { realTimer } from '../node/platform/clock.ts';
import { EventBus } from '../node/platform/events.ts';
import { limiter, pause } from '../node/platform/timing.ts';
import { Upstream } from './upstream.ts';

/** A node answers queries one at a time, so more than a few in flight only lengthen its queue. */
const MAX_IN_FLIGHT = 8;
const MAX_WAITING = 2048;
const PATIENCE: Patience = { deadlineMs: 15_000, hedgeMs: 2000 };
/** Heads that come faster than this are announced as one. */
const MIN_HEAD_GAP_MS = 25;

declare module '../node/platform/events.ts' {
  interface EventMap {
    'bridge.head': { chain: string; height: number };
  }
}

/** Asks the sources of one chain, a few requests at a time. */
function askInTurn(sources: readonly Source[], events: EventBus, closing: AbortSignal): Getter {
  const limited = limiter(MAX_IN_FLIGHT);
  let open = 0;
  // A client's odd question must not fill the operator's log, so only the requests themselves are passed on.
  const own = new EventBus();
  own.on('source.request', ({ name, level, message, data }) => events.emit(name, level, message, data));
  const nodes = new SourceSet(own, PATIENCE);
  for (const source of sources) nodes.add(source);
  closing.addEventListener('abort', () => nodes.close());

  const askAll: Getter = (kind, params) =>
    nodes
      .ask((get) => get(kind, params))
      .catch((error) => {
        const { reason, message, source } = failureOf(error);
        // Clients get this message, and the node's address is none of their business.
        throw unavailable(reason, source ? message.replaceAll(source, "the bridge's node") : message);
      });

  return async (kind, params) => {
    // The tip never waits behind other requests, and only one request for it is ever open.
    if (kind === 'status') return askAll(kind, params);
    if (open >= MAX_WAITING) throw unavailable('peer-busy', "Too many requests are waiting for the bridge's node.");
    open++;
    return limited(() => askAll(kind, params)).finally(() => open--);
  };
}

export interface ServingOptions {
  readonly pollMs: number;
  readonly events: EventBus;
  readonly closing: AbortSignal;
  /** Asked for an IPLD block that the chain's own sources do not give. */
  readonly spareBlocks?: Source;
}

/** One chain that the bridge serves: its sources behind one cache, and its tip. */
export class ServedChain {
  readonly id: string;
  readonly upstream: Upstream;
  readonly sources: readonly Source[];
  /** The newest height that `follow` has seen. */
  tip = 0;
  readonly #pollMs: number;
  readonly #events: EventBus;
  readonly #closing: AbortSignal;

  constructor(id: string, sources: readonly Source[], { pollMs, events, closing, spareBlocks }: ServingOptions) {
    this.id = id;
    this.sources = sources;
    this.#pollMs = pollMs;
    this.#events = events;
    this.#closing = closing;
    const ask = askInTurn(sources, events, closing);
    const withSpare: Getter = (kind, params) =>
      ask(kind, params).catch((error) => {
        if (kind !== 'ipld' || !spareBlocks) throw error;
        return spareBlocks.get(kind, params, closing).catch(() => Promise.reject(error));
      });
    this.upstream = new Upstream(withSpare, pollMs);
    closing.addEventListener('abort', () => this.upstream.close());
  }

  /** Calls `onHead` whenever the tip has changed, until the bridge closes. */
  async follow(onHead: (height: number) => Promise<void>): Promise<void> {
    const polling = new Polling(realTimer);
    this.#closing.addEventListener('abort', () => polling.wake());
    const onAnnounced = (): void => {
      this.upstream.outdate();
      polling.wake();
    };
    for (const source of this.sources) polling.listen(source, onAnnounced, this.#closing);
    let failing = false;
    while (!this.#closing.aborted) {
      try {
        const { height } = await this.upstream.get('status', {});
        polling.polled(height);
        if (height !== this.tip) {
          this.tip = height;
          this.#events.emit('bridge.head', 'debug', `Chain ${this.id} is at ${height}.`, { chain: this.id, height });
          await onHead(height);
        }
        failing = false;
      } catch (error) {
        polling.polled(undefined);
        const failure = failureOf(error);
        const source = this.sources.map(({ name }) => name).join(', ');
        if (!failing && !this.#closing.aborted) {
          this.#events.emit('source.failed', 'warn', `Chain ${this.id}, from ${source}: ${failure.message}`, {
            source,
            failure,
          });
        }
        failing = true;
      }
      await pause(MIN_HEAD_GAP_MS, this.#closing);
      await polling.due(this.#pollMs - MIN_HEAD_GAP_MS + 2);
    }
  }
}

/** Sources by the chain that they say they serve. The first of a chain is preferred. */
export async function groupByChain(sources: readonly Source[]): Promise<Map<string, Source[]>> {
  const groups = new Map<string, Source[]>();
  const nodes = new SourceSet(new EventBus(), PATIENCE);
  for (const source of sources) nodes.add(source);
  const ids = await Promise.all(
    nodes.standings().map((standing) => nodes.use(standing, async (get) => (await get('status', {})).chainId)),
  ).finally(() => nodes.close());
  ids.forEach((id, position) => void groups.set(id, [...(groups.get(id) ?? []), sources[position] as Source]));
  return groups;
}
