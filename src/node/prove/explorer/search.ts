import { equalBytes, ethHex, upperHex } from '../../../core/bytes.ts';
import { failureOf, type Proven, refuted, unavailable } from '../../../core/verdict.ts';
import type { Chain, VerifiedHeader } from '../../client/chain.ts';
import { followHint } from './hints.ts';
import { findTransaction, type Transaction, WHY_UNKNOWN } from './transactions.ts';

/** How many of the newest blocks are read for a transaction that no source has indexed. */
export const RECENT_BLOCKS = 64;

export type Found = { readonly block: Proven<VerifiedHeader> } | { readonly transaction: Proven<Transaction> };

/** A block by its hash. The height that a source gives is only a hint. */
export function findBlock(chain: Chain, hash: Uint8Array): Promise<Proven<VerifiedHeader>> {
  return followHint(
    chain,
    (get) => get('findBlock', { hash }),
    (height) => chain.header(height),
    (header, height) => {
      if (equalBytes(header.value.hash, hash)) return header;
      const message = `A source placed block ${upperHex(hash)} at height ${height}, where the chain has another.`;
      throw refuted('search-hint-false', message, { height });
    },
  );
}

/** The block or the transaction that has this hash. */
export async function findHash(chain: Chain, hash: Uint8Array): Promise<Found> {
  const errors: unknown[] = [];
  const attempts: (() => Promise<Found>)[] = [
    async () => ({ block: await findBlock(chain, hash) }),
    async () => ({ transaction: await findTransaction(chain, hash, { recent: RECENT_BLOCKS }) }),
  ];
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (error) {
      const { reason, facts } = failureOf(error);
      if (reason !== 'not-found' || facts?.indexed === false) errors.push(error);
    }
  }
  throw (
    errors.find((error) => failureOf(error).verdict === 'refuted') ??
    errors.at(-1) ??
    unavailable('not-found', `No source knows a block or a transaction ${ethHex(hash)}. ${WHY_UNKNOWN}`)
  );
}
