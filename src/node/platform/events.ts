import type { Failure } from '../../core/verdict.ts';
import { wallClock } from './clock.ts';

export type Level = 'debug' | 'info' | 'warn' | 'error';

/** How a header came to be trusted. */
export type HeaderPath = 'root' | 'adjacent' | 'skip' | 'hash-link';

/**
 * Every event by name, with its data. A name is `domain.what`. Other modules add theirs with
 * `declare module`. Data is plain JSON, so that the journal can keep it.
 */
export interface EventMap {
  /** Heights `from` to `to` were verified, starting from the trusted height `anchor`. */
  'sync.verified': { from: number; to: number; link: HeaderPath; anchor: number; signatures: number };
  'sync.tip': { height: number; hash: string; time: number };
  'sync.bisected': { trusted: number; target: number; pivot: number };
  'sync.phase': { phase: string; reason?: string };
  'sync.fork': { height: number; attack: string; primary: string; witness: string };
  'source.added': { source: string };
  'source.removed': { source: string };
  'source.request': { source: string; kind: string; ms: number; outcome: string };
  'source.failed': { source: string; failure: Failure };
  'source.refuted': { source: string; failure: Failure };
}

export type EventName = keyof EventMap;

export type NodeEvent<N extends EventName = EventName> = {
  [Name in N]: {
    readonly name: Name;
    readonly level: Level;
    /** Wall-clock milliseconds. */
    readonly at: number;
    /** The label of the chain that it concerns, if any. */
    readonly chain?: string;
    /** One sentence for a person. */
    readonly message: string;
    readonly data: EventMap[Name];
  };
}[N];

type Listener = (event: NodeEvent) => void;

/** The one stream that the page, the journal, metrics and tests read. It keeps no history. */
export class EventBus {
  readonly #listeners: Set<Listener>;
  readonly #chain: string | undefined;

  constructor(chain?: string, listeners: Set<Listener> = new Set()) {
    this.#chain = chain;
    this.#listeners = listeners;
  }

  /** The same stream, where emitted events carry the label `chain` and `on` hears only those. */
  forChain(chain: string): EventBus {
    return new EventBus(chain, this.#listeners);
  }

  emit<N extends EventName>(name: N, level: Level, message: string, data: EventMap[N]): void {
    const event = { name, level, at: wallClock(), chain: this.#chain, message, data } as NodeEvent;
    for (const listener of this.#listeners) {
      try {
        listener(event);
      } catch (error) {
        // A broken observer must not stop the node, nor hide the event from the others.
        console.error(error);
      }
    }
  }

  /** Hears every event of the stream. Returns the function that unsubscribes. */
  subscribe(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  on<N extends EventName>(name: N, listener: (event: NodeEvent<N>) => void): () => void {
    return this.subscribe((event) => {
      if (event.name === name && (!this.#chain || event.chain === this.#chain)) listener(event as NodeEvent<N>);
    });
  }
}
