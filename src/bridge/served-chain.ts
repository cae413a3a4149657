import { failureOf, messageOf, unavailable, VerdictError } from '../core/verdict.ts';
import { type Getter, LACKS, type Source } from '../node/client/sources/source.ts';
import type { EventBus } from '../node/platform/events.ts';
import { Alarm, limiter, pause, until } from '../node/platform/timing.ts';
import { Upstream } from './upstream.ts';

/** A node answers queries one at a time, so more than a few in flight only lengthen its queue. */
const MAX_IN_FLIGHT = 8;
const MAX_WAITING = 2048;
const REQUEST_MS = 15_000;
/** Heads that come faster than this are announced as one. */
const MIN_HEAD_GAP_MS = 25;

declare module '../node/platform/events.ts' {
  interface EventMap {
    'bridge.head': { chain: string; height: number };
  }
}

/** Asks the sources of one chain in turn, a few requests at a time. */
function askInTurn(sources: readonly Source[], events: EventBus, closing: AbortSignal): Getter {
  const limited = limiter(MAX_IN_FLIGHT);
  let open = 0;
  let preferred = 0;

  const askOne = (source: Source): Getter => {
    return async (kind, params) => {
      const started = performance.now();
      const signal = AbortSignal.timeout(REQUEST_MS);
      let outcome = 'ok';
      try {
        return await until(source.get(kind, params, signal), signal, () =>
          unavailable('source-timeout', "The bridge's node did not answer in time."),
        );
      } catch (error) {
        const failure =
          error instanceof VerdictError
            ? error.failure
            : { reason: 'source-error' as const, message: messageOf(error) };
        outcome = failure.reason;
        // Clients get this message, and the node's address is none of their business.
        throw unavailable(failure.reason, failure.message.replaceAll(source.name, "the bridge's node"));
      } finally {
        const data = { source: source.name, kind, ms: performance.now() - started, outcome };
        events.emit('source.request', 'debug', `Asked ${source.name} for ${kind}: ${outcome}.`, data);
      }
    };
  };

  const askAll: Getter = async (kind, params) => {
    let first: unknown;
    for (let tried = 0, start = preferred; tried < sources.length && !closing.aborted; tried++) {
      const position = (start + tried) % sources.length;
      try {
        return await askOne(sources[position] as Source)(kind, params);
      } catch (error) {
        first ??= error;
        if (!LACKS.has(failureOf(error).reason) && position === preferred) preferred = (position + 1) % sources.length;
      }
    }
    throw first ?? unavailable('source-unreachable', 'The bridge is closing.');
  };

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
    const alarm = new Alarm();
    this.#closing.addEventListener('abort', () => alarm.ring());
    for (const source of this.sources) {
      source.watchHeads?.(() => {
        this.upstream.outdate();
        alarm.ring();
      }, this.#closing);
    }
    let failing = false;
    for (let tip = 0; !this.#closing.aborted; ) {
      try {
        const { height } = await this.upstream.get('status', {});
        if (height !== tip) {
          tip = height;
          this.#events.emit('bridge.head', 'debug', `Chain ${this.id} is at ${height}.`, { chain: this.id, height });
          await onHead(height);
        }
        failing = false;
      } catch (error) {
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
      await alarm.sleep(this.#pollMs - MIN_HEAD_GAP_MS + 2);
    }
  }
}

/** Sources by the chain that they say they serve. The first of a chain is preferred. */
export async function groupByChain(sources: readonly Source[]): Promise<Map<string, Source[]>> {
  const groups = new Map<string, Source[]>();
  const ids = await Promise.all(
    sources.map(async (source) => {
      try {
        return (await source.get('status', {}, AbortSignal.timeout(REQUEST_MS))).chainId;
      } catch (error) {
        throw new VerdictError({ ...failureOf(error), source: source.name });
      }
    }),
  );
  ids.forEach((id, position) => void groups.set(id, [...(groups.get(id) ?? []), sources[position] as Source]));
  return groups;
}
