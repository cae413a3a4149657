import { LRUCache } from 'lru-cache';
import { ethHex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import type { EthTransaction } from '../../../core/ipc/eth-transaction.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import type { Outgoing } from '../../prove/explorer/send.ts';

/** A node may drop a transaction without a word. Its nonce must then come free again. */
export const PENDING_MS = 120_000;
const MAX_SENT = 4096;
const MAX_BYTES = 4 * 2 ** 20;

interface Sent {
  readonly at: number;
  readonly from: Address;
  /** CometBFT's. Nodes index a legacy transaction under another hash than its wallet's. */
  readonly indexed: Uint8Array;
  readonly eth: EthTransaction | undefined;
}

/** What a node took from this provider: all that it knows of a mempool. */
export class SentTransactions {
  readonly #timer: Timer;
  readonly #byHash = new LRUCache<string, Sent>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ eth }) => MAX_BYTES / MAX_SENT + (eth?.data.length ?? 0),
  });
  /** When each nonce of each sender was used. */
  readonly #nonces = new LRUCache<string, number>({ max: MAX_SENT });

  constructor(timer: Timer = realTimer) {
    this.#timer = timer;
  }

  /** Gives the hash that its wallet knows it by. */
  add({ eth, hash: indexed, signed: { message } }: Outgoing): Uint8Array {
    const [hash, at] = [eth?.walletHash ?? indexed, this.#timer.elapsed()];
    this.#byHash.set(ethHex(hash), { at, from: message.from, indexed, eth });
    this.#nonces.set(`${ethHex(message.from)} ${message.nonce}`, at);
    return hash;
  }

  #isRecent(at: number | undefined): boolean {
    return at !== undefined && this.#timer.elapsed() - at < PENDING_MS;
  }

  indexedHash(hash: Uint8Array): Uint8Array {
    return this.#byHash.get(ethHex(hash))?.indexed ?? hash;
  }

  has(hash: Uint8Array): boolean {
    return this.#byHash.has(ethHex(hash));
  }

  waiting(hash: Uint8Array): { readonly from: Address; readonly eth: EthTransaction } | undefined {
    const { at, from, eth } = this.#byHash.get(ethHex(hash)) ?? {};
    return from && eth && this.#isRecent(at) ? { from, eth } : undefined;
  }

  /** The first nonce from `proven` on that no recent transaction has. */
  nextNonce(from: Address, proven: bigint): bigint {
    let nonce = proven;
    while (this.#isRecent(this.#nonces.get(`${ethHex(from)} ${nonce}`))) nonce++;
    return nonce;
  }
}
