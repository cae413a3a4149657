import type { CID } from 'multiformats/cid';
import type { Certificate, PowerEntry } from '../../../core/filecoin/f3/types.ts';
import { type Failure, failureOf, InputError, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import type { ParentLog } from '../parent.ts';

export interface CertificateRun {
  /** The first instance for which the source has no certificate. */
  readonly pending: number;
  /** From the instance asked for. There may be fewer than asked for, and none at the source's tip. */
  readonly certificates: readonly Certificate[];
}

/** An untrusted supplier of Filecoin's data. It rejects with an `unavailable` verdict where it has no answer. */
export interface FilecoinSource {
  readonly name: string;
  certificates(first: number, limit: number): Promise<CertificateRun>;
  powerTable(instance: number): Promise<readonly PowerEntry[]>;
  block(cid: CID): Promise<Uint8Array>;
  /** The key of its heaviest tipset. */
  head(): Promise<Uint8Array>;
  /** The rest are hints, from Filecoin's Ethereum API. */
  chainId(): Promise<number>;
  logs(height: number): Promise<readonly ParentLog[]>;
  transactionHeight(hash: Uint8Array): Promise<number>;
}

/** Runs a parser over a source's reply. A reply that cannot be read proves nothing about the chain. */
export function readReply<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof VerdictError)) throw error;
    throw unavailable('reply-malformed', `${name} sent a reply that cannot be read: ${error.message}`);
  }
}

/** Several sources that stand in for each other. One that is caught lying is not asked again. */
export class Fallback<Source extends { readonly name: string }> {
  #sources: readonly Source[];
  readonly #events: EventBus | undefined;
  #lie: Failure | undefined;

  constructor(sources: readonly Source[], events?: EventBus) {
    this.#sources = sources;
    this.#events = events;
  }

  get standing(): readonly Source[] {
    return this.#sources;
  }

  /** Runs `work`, which must check what it gets, against one source after another until it succeeds. */
  async ask<T>(work: (source: Source) => Promise<T>): Promise<T> {
    let first: Failure | undefined;
    for (const source of this.#sources) {
      try {
        return await work(source);
      } catch (error) {
        const failure = this.blame(source, error);
        if (!first || failure.verdict === 'refuted') first = failure;
      }
    }
    throw first ? new VerdictError(first) : this.noSource();
  }

  /** Drops a source that lied, and moves one that does not answer to the back. */
  blame(source: Source, error: unknown): Failure {
    const failure = { ...failureOf(error), source: source.name };
    if (!this.#sources.includes(source)) return failure;
    const others = this.#sources.filter((other) => other !== source);
    if (failure.verdict === 'refuted') {
      this.#sources = others;
      this.#lie = failure;
      const message = `${source.name} is refuted: ${failure.message}`;
      this.#events?.emit('source.refuted', 'error', message, { source: source.name, failure });
    } else if (failure.reason === 'source-unreachable') {
      this.#sources = [...others, source];
    }
    return failure;
  }

  noSource(): VerdictError {
    return this.#lie ? new VerdictError(this.#lie) : unavailable('no-source', 'No source is set for the parent chain.');
  }
}
