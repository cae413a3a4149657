import { utf8ToBytes } from '../../../core/bytes.ts';
import { decodeUtf8 } from '../../../core/codec.ts';
import { type Failure, refuted, VerdictError } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import type { Fork } from '../status.ts';
import type { ChainStore } from '../store/chain-store.ts';

const META_NAME = 'fork';

interface ForkRecord {
  readonly version: 1;
  /** Nothing above this height is verified any more. */
  readonly commonHeight: number;
  readonly fork?: Fork;
}

/** Remembers, also across restarts, that the validators signed two branches. */
export class ForkGuard {
  readonly #store: ChainStore;
  readonly #events: EventBus;
  /** For each finding, the last height that it leaves verified. */
  readonly #bounds = new Map<object, number>();
  #record: ForkRecord | undefined;

  constructor(store: ChainStore, events: EventBus) {
    this.#store = store;
    this.#events = events;
  }

  async resume(): Promise<void> {
    const stored = await this.#store.getMeta(META_NAME);
    if (!stored) return;
    this.#record = JSON.parse(decodeUtf8(stored)) as ForkRecord;
    this.#bounds.set(stored, this.#record.commonHeight);
  }

  get fork(): Fork | undefined {
    return this.#record?.fork;
  }

  get failure(): Failure | undefined {
    if (!this.#record) return undefined;
    const { commonHeight, fork } = this.#record;
    if (!fork) {
      return refuted(
        'fork-detected',
        `The chain has forked: two verified headers above block ${commonHeight} contradict each other.`,
        { commonHeight },
      ).failure;
    }
    const {
      attack,
      height,
      branches: [a, b],
    } = fork;
    const message = `The chain has forked (${attack}): ${a.source} and ${b.source} each prove their own branch at block ${height}, and ${fork.signedBoth.length} validators signed both.`;
    return refuted('fork-detected', message, { attack, height, commonHeight, hash: a.hash, otherHash: b.hash }).failure;
  }

  /** Throws if `height` lies past a fork. Without a height, if there is a fork at all. */
  require(height: number = Number.POSITIVE_INFINITY): void {
    if (this.#record && height > this.#record.commonHeight) throw new VerdictError(this.failure as Failure);
  }

  /** Takes effect at once. A finding may be raised again once it is narrowed down. */
  async raise(finding: object, commonHeight: number, fork?: Fork): Promise<void> {
    const lowest = Math.min(...this.#bounds.set(finding, commonHeight).values());
    this.#record = { version: 1, commonHeight: lowest, fork: this.#record?.fork ?? fork };
    if (fork && this.#record.fork === fork) {
      const { height, attack, branches } = fork;
      this.#events.emit('sync.fork', 'error', (this.failure as Failure).message, {
        height,
        attack,
        primary: branches[0].source,
        witness: branches[1].source,
      });
    }
    await this.#store.putMeta(META_NAME, utf8ToBytes(JSON.stringify(this.#record)));
  }
}
