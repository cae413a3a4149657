import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import { Flights } from '../../platform/flights.ts';
import type { TrustRoot } from '../chain.ts';
import { LACKS } from '../sources/source.ts';
import { type PeerLink, printable } from './peer-link.ts';
import { askPeer, type Route } from './peer-source.ts';

/** Finds which of a peer's chains a trust root belongs to, since a user gives no chain id. */
export class ChainFinder {
  readonly #trust: TrustRoot | undefined;
  readonly #known: () => string | undefined;
  readonly #alone: boolean;
  readonly #searches = new Flights<void>();
  #found: string | undefined;

  /**
   * `chain` is a trust root or a chain id. `known` gives the id once it has been verified by other means.
   * `alone` tells that the user named no other chain, for which a peer with one chain might be meant.
   */
  constructor(chain: TrustRoot | string, known: () => string | undefined, alone: boolean) {
    this.#alone = alone;
    if (typeof chain === 'string') this.#found = chain;
    else this.#trust = chain;
    this.#known = known;
  }

  /** The id in the header that the trust root names, so no peer can choose it. */
  get chainId(): string | undefined {
    return this.#found ?? this.#known();
  }

  async route(link: PeerLink): Promise<Route> {
    const chains = link.chains ?? [];
    if (!this.chainId) await this.#search(link);
    const { chainId } = this;
    const served = `The peer serves ${chains.length ? `chain${chains.length > 1 ? 's' : ''} ${printable(chains.join(', '))}` : 'no chain'}`;
    if (chainId) {
      if (chains.includes(chainId)) return { link, chain: chainId, certain: true };
      throw unavailable('chain-not-served', `${served}, not chain ${chainId}.`);
    }
    const [only] = chains;
    // The node then checks the header itself, and says exactly what is wrong with it.
    if (this.#alone && only !== undefined && chains.length === 1) return { link, chain: only, certain: false };
    const { height, hash } = this.#trust as TrustRoot;
    throw unavailable(
      'chain-not-served',
      `${served}, and has no block ${height} with the trusted hash ${upperHex(hash)}: ${this.#alone ? '' : 'it may serve another of your chains. If not, '}check the trust root.`,
    );
  }

  #search(link: PeerLink): Promise<void> {
    const { height, hash } = this.#trust as TrustRoot;
    const chains = link.chains ?? [];
    return this.#searches.join(link.peer, async () => {
      const asks = chains.map(async (chain) => {
        const [header] = await askPeer({ link, chain }, 'headers', { from: height, count: 1 });
        if (!header || !equalBytes(headerHash(header), hash)) throw unavailable('not-found', 'Another block.');
        this.#found = header.chainId;
      });
      // One chain whose node hangs must not hold up the others.
      await Promise.any(asks).catch(({ errors }: AggregateError) => {
        const fault = errors.find((error) => !LACKS.has(failureOf(error).reason));
        if (fault) throw fault;
      });
    });
  }
}
