/** A client's nodes, which open at the first question, and the way that every question is put to them. */

import type { Answer } from '../core/reading.ts';
import type { Failure } from '../core/verdict.ts';
import { sharedAborter, until } from '../node/facade/basics.ts';
import type { Claim, ClaimArgs, JsonObject } from '../node/facade/claims.ts';
import { type Result, resultOf } from '../node/facade/explorer.ts';
import type { Fleet } from '../node/facade/network.ts';
import { loadWaiting } from '../node/facade/on-demand.ts';
import type { Opened } from './network.ts';
import { requireSources, type Settings } from './options.ts';

const NEED_PARENT: ReadonlySet<string> = new Set(['finality', 'message']);

const closed = (): Error => new Error('The client is closed.');

export class Session {
  readonly settings: Settings;
  readonly #withWhy: boolean;
  readonly #closer = sharedAborter();
  #opening: Promise<Opened> | undefined;

  constructor(settings: Settings, withWhy: boolean) {
    this.settings = settings;
    this.#withWhy = withWhy;
  }

  /** Aborts when the client closes. */
  get signal(): AbortSignal {
    return this.#closer.signal;
  }

  /** Throws if the options lack what a claim of this kind needs. */
  require(kind: string): void {
    requireSources(this.settings, 'createClient');
    if (NEED_PARENT.has(kind) && !this.settings.parent)
      throw new TypeError(`${kind} needs the option parent, such as { rpc, trust }.`);
  }

  /** Rejects once the client is closed, since what closed nodes say is no verdict on the chain. */
  async use<T>(work: (fleet: Fleet) => Promise<T>): Promise<T> {
    if (this.signal.aborted) throw closed();
    this.#opening ??= import('./network.ts')
      .then(({ openNetwork }) => openNetwork(this.settings))
      .catch((error) => {
        this.#opening = undefined;
        throw error;
      });
    return until(
      this.#opening.then(({ fleet }) => work(fleet)),
      this.signal,
      closed,
    );
  }

  async answer<T extends JsonObject>(
    claim: Pick<Claim<T>, 'kind' | 'prove' | 'tips'>,
    args: ClaimArgs,
  ): Promise<Answer<T> | Failure> {
    this.require(claim.kind);
    return this.use(async (fleet) => (await loadWaiting()).answerNow(fleet, claim, args));
  }

  /** A copy, as JSON gives it, so that a program cannot alter what the nodes keep. */
  result<T extends object>(checked: Answer<T> | Failure): Result<T> {
    return JSON.parse(JSON.stringify(resultOf(checked, this.#withWhy)));
  }

  async close(): Promise<void> {
    if (this.signal.aborted) return;
    this.#closer.abort();
    await (await this.#opening?.catch(() => undefined))?.close();
  }
}
