/** Where a search leads. */
import { type Address, delegatedEthAddress, displayAddress, parseAddress } from '../../../../core/fvm/address.ts';
import { checksumWarnings } from '../../../../core/fvm/checksum.ts';
import type { SubnetId } from '../../../../core/ipc/subnet-id.ts';
import { failureOf } from '../../../../core/verdict.ts';
import type { Chain } from '../../../../node/facade/basics.ts';
import { findHash, parseQuery, type Query } from '../../../../node/facade/explorer.ts';
import { accountOfValidator } from '../../../../node/facade/finality.ts';
import type { Note } from '../parts/notes.ts';
import { transactionRoute } from '../parts/route.ts';

/** What is nothing else, and no mistyped address or hash either, may name a token. */
export const WORD = /^(?!0x|[ft][0-4]\w{5}|[0-9a-f]{12})[\p{L}$][\p{L}\p{N} .$-]{0,47}$/iu;

/** A CometBFT validator address looks like an Ethereum one, and stands for the account of the same key. */
async function accountFor(chain: Chain, address: Address, text: string): Promise<Address> {
  const bytes = delegatedEthAddress(address);
  if (!bytes || !/^[0-9a-f]{40}$/i.test(text)) return address;
  try {
    const account = await accountOfValidator(chain, bytes);
    return account ? parseAddress(account) : address;
  } catch (error) {
    failureOf(error);
    return address;
  }
}

/** An account that may not be the one that was meant. */
interface Doubtful {
  readonly route: string;
  readonly doubts: readonly string[];
}

async function toAccount(chain: Chain, query: Query & { kind: 'address' }, text: string): Promise<string | Doubtful> {
  const route = `/address/${displayAddress(await accountFor(chain, query.address, text))}`;
  const own = query.chainId && (await chain.tip()).value.header.chainId;
  const doubts = checksumWarnings(text).map(({ message }) => message);
  if (own !== query.chainId) doubts.push(`That link is for chain ${query.chainId}, and this is chain ${own}.`);
  return doubts.length ? { route, doubts } : route;
}

export async function resolve(
  chain: Chain,
  text: string,
  notes: readonly Note[],
): Promise<string | Doubtful | SubnetId> {
  const labelled = notes.find(({ label }) => label && label.toLowerCase() === text.toLowerCase());
  let query: Query;
  try {
    query = parseQuery(text);
  } catch (error) {
    if (labelled) return `/address/${labelled.address}`;
    throw error;
  }
  if (query.kind === 'height') return `/block/${query.height}`;
  if (query.kind === 'cid') return `/ipld/${query.cid}`;
  if (query.kind === 'address') return toAccount(chain, query, text);
  if (query.kind === 'subnet') return query.id;
  const found = await findHash(chain, query.hash);
  return 'block' in found ? `/block/${found.block.value.header.height}` : transactionRoute(found.transaction.value);
}
