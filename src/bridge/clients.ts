/** What one client may ask of the bridge. An address has one account, whether it asks over HTTP or over libp2p. */
import { LRUCache } from 'lru-cache';
import { unavailable } from '../core/verdict.ts';
import { Allowance } from '../node/platform/allowance.ts';
import { realTimer } from '../node/platform/clock.ts';
import { clientOf, limitFor } from './http-server.ts';
import { lane } from './lane.ts';

/** The milliseconds of proving that it may cause each second and in a burst, and its proofs that run and that wait. */
const PROVING = { perSecond: 200, burst: 10_000, atOnce: 2, waiting: 6 };
const REQUESTS_PER_SECOND = 500;

const overShare = (): Error =>
  unavailable('peer-busy', 'This address has caused its share of proofs: ask for single answers.');

export class Client {
  readonly requests = new Allowance(REQUESTS_PER_SECOND, 4 * REQUESTS_PER_SECOND);
  readonly #proving = new Allowance(PROVING.perSecond, PROVING.burst);
  readonly #inTurn = lane(PROVING.atOnce, PROVING.waiting, overShare);

  /** Runs a proof that this client has caused, and charges it for the time. */
  async cause<T>(prove: () => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      if (this.#proving.debtMs()) throw overShare();
      const began = realTimer.elapsed();
      return prove().finally(() => this.#proving.spend(realTimer.elapsed() - began));
    });
  }
}

export class Clients {
  readonly #maxPerAddress: number | undefined;
  readonly #known = new LRUCache<string, Client>({ max: 4096 });

  constructor(maxPerAddress: number | undefined) {
    this.#maxPerAddress = maxPerAddress;
  }

  /** A proxy or a cache speaks for many, and has no account. Behind one, a libp2p peer has its own. */
  at(address: string | undefined, peer?: string): Client | undefined {
    const plain = address === undefined ? undefined : clientOf(address);
    const key = plain !== undefined && Number.isFinite(limitFor(plain, this.#maxPerAddress)) ? plain : peer;
    if (key === undefined) return undefined;
    const client = this.#known.get(key) ?? new Client();
    this.#known.set(key, client);
    return client;
  }
}
