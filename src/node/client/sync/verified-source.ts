import { unavailable, type VerdictError } from '../../../core/verdict.ts';
import type { ReplyCache } from '../reply-cache.ts';
import { type Source, sourceFrom } from '../sources/source.ts';
import { commitOf, type HeaderEntry, hasCommit, lightBlockOf } from './entry.ts';
import type { ForkGuard } from './fork-guard.ts';
import type { Ledger } from './ledger.ts';
import type { Prover } from './prover.ts';

const lacking = (what: string): VerdictError => unavailable('not-found', `This node has not verified ${what}.`);

/** What a node has verified, as a source for others. It never asks its own sources. */
export function verifiedSource(ledger: Ledger, prover: Prover, cache: ReplyCache, guard: ForkGuard): Source {
  const entryAt = async (height: number): Promise<HeaderEntry | undefined> =>
    guard.failure ? undefined : ledger.get(height);

  async function span<T>(from: number, count: number, view: (entry: HeaderEntry) => T | undefined): Promise<T[]> {
    const items: T[] = [];
    while (items.length < count) {
      const entry = await entryAt(from + items.length);
      const item = entry && view(entry);
      if (!item) break;
      items.push(item);
    }
    if (!items.length) throw lacking(`block ${from}`);
    return items;
  }

  return sourceFrom('this node', {
    async status() {
      if (!ledger.tip || guard.failure) throw lacking('a tip');
      const { chainId, height } = ledger.tip.header;
      return { chainId, height, earliest: ledger.store.heights()[0]?.[0] ?? height };
    },
    signedHeaders: ({ from, count }) =>
      span(from, count, (entry) => (hasCommit(entry) ? { header: entry.header, commit: commitOf(entry) } : undefined)),
    headers: ({ from, count }) => span(from, count, ({ header }) => header),
    async validators({ height }) {
      const entry = await entryAt(height);
      if (entry && hasCommit(entry)) return lightBlockOf(entry).validators;
      const hash = entry?.header.validatorsHash ?? (await entryAt(height - 1))?.header.nextValidatorsHash;
      const set = hash && prover.knownSet(hash);
      if (!set) throw lacking(`the validators of block ${height}`);
      return set;
    },
    transactions: async (params) => cache.body('transactions', params).reply,
    results: async (params) => cache.body('results', params).reply,
    stateRoot: async (params) => cache.body('stateRoot', params).reply,
    async ipld({ cid }) {
      const bytes = cache.block(cid);
      if (!bytes) throw unavailable('ipld-block-missing', 'This node does not hold that IPLD block.');
      return bytes;
    },
  });
}
