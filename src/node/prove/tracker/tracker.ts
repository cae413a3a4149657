/** From a transaction hash or an address to the cross-subnet messages behind it. */
import { parseHex } from '../../../core/bytes.ts';
import { type Address, parseAddress } from '../../../core/fvm/address.ts';
import { limiter } from '../../platform/timing.ts';
import { sentByTransaction } from './by-transaction.ts';
import { type Finds, type Gap, MAX_JOURNEYS } from './finds.ts';
import { follow, type Journey } from './journey.ts';
import { sentLately } from './lately.ts';
import { type Reach, Territory } from './territory.ts';

export type Query = { readonly hash: Uint8Array } | { readonly address: Address };

export function parseQuery(text: string): Query {
  // No address has that many hex digits, so a mistyped hash gets the message about hashes.
  const isHash = /^(0x)?[0-9a-f]{48,}$/i.test(text.replace(/\s/g, ''));
  return isHash
    ? { hash: parseHex(text, 'The transaction hash', 32) }
    : { address: parseAddress(text, 'What you entered is no transaction hash, and as an address it') };
}

export interface Tracked {
  readonly journeys: readonly Journey[];
  /** Where messages may be missing from the list. */
  readonly gaps: readonly Gap[];
  /** How many more messages there are, which the search did not reach or follow. */
  readonly unsearched: number;
}

export class Tracker {
  readonly #territory: Territory;

  /** It answers as of the moment of its first question: make a new one for a newer answer. */
  constructor(reach: Reach) {
    this.#territory = new Territory(reach);
  }

  async #follow({ sent, gaps, unsearched }: Finds, onProgress?: (soFar: Tracked) => void): Promise<Tracked> {
    const few = limiter(2);
    const followed = sent.slice(0, MAX_JOURNEYS);
    const journeys: Journey[] = [];
    const soFar = (): Tracked => ({
      journeys: journeys.filter(Boolean),
      gaps,
      unsearched: unsearched + sent.length - followed.length,
    });
    await Promise.all(
      followed.map(async (one, index) => {
        journeys[index] = await few(() => follow(this.#territory, one));
        onProgress?.(soFar());
      }),
    );
    return soFar();
  }

  /** Without a query, the subnet's recent transfers and calls, newest first. Finding none proves nothing. */
  async search(query?: Query, onProgress?: (soFar: Tracked) => void): Promise<Tracked> {
    const territory = this.#territory;
    const finds =
      query && 'hash' in query ? sentByTransaction(territory, query.hash) : sentLately(territory, query?.address);
    return this.#follow(await finds, onProgress);
  }

  /** The messages that a transaction of any chain within reach sent. */
  async transaction(hash: Uint8Array, heightInSubnet?: number): Promise<readonly Journey[]> {
    return (await this.#follow(await sentByTransaction(this.#territory, hash, heightInSubnet))).journeys;
  }
}
