/** The tokens that an account holds. Logs and the state only suggest whom to ask: each balance is a proven call. */
import type { Hex } from '../../../core/bytes.ts';
import type { Moved } from '../../../core/money/sentence.ts';
import type { Token } from '../../../core/money/token.ts';
import { derive, hasValue, ifAvailable, orFailure, type Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { listContracts, TokenReader } from './tokens.ts';

export type Holding = Token & {
  readonly balance: string;
  /** An ERC-1155 has one holding for each id. */
  readonly id?: string;
  /** Of an ERC-721: the ids that logs named, and that the account owns. */
  readonly ids?: readonly string[];
  /** In one of the account's transfers, the token's balances did not change as its logs say. */
  readonly disagrees: boolean;
};

export interface Holdings {
  readonly held: readonly Reading<Holding>[];
  /** Why a token that was named, or that a log names, is not in the list. */
  readonly failures: readonly Failure[];
  /** Every contract of the state was asked, and answered. */
  readonly askedAll: boolean;
}

type Seen = Reading<Pick<Moved, 'token' | 'id' | 'disagrees'>>;

const MAX_TOKENS = 200;
const MAX_IDS = 200;

export async function holdingsIn(
  reader: TokenReader,
  holder: Hex,
  seen: readonly Seen[],
  isNamed: boolean,
): Promise<Reading<Holding>[]> {
  // Most contracts hold nothing for the account, and one call shows that.
  if (!seen.length && !isNamed && !(await reader.balance(holder)).value) return [];
  const token = await reader.token(seen.find(({ verdict }) => verdict === 'verified')?.value.token?.standard);
  if (!token.value) return [];
  const flagged = seen.filter(({ value }) => value.disagrees);
  const base = { ...token.value, disagrees: flagged.length > 0 };
  // A flag that could not be checked must not pass for a clean record.
  const unchecked = seen.filter((one) => one.verdict !== 'verified' && one.reason === 'token-unchecked');
  const grounds = [token, ...flagged, ...unchecked];
  const ids = [...new Set(seen.flatMap(({ value }) => value.id ?? []))]
    .slice(0, MAX_IDS)
    .sort((a, b) => (BigInt(a) < BigInt(b) ? -1 : 1));
  const read = async (id?: string): Promise<Reading<Holding>[]> => {
    const balance = await reader.balance(holder, id === undefined ? undefined : BigInt(id));
    if (balance.value === undefined || (!balance.value && !base.disagrees && !isNamed)) return [];
    const owners =
      base.standard === 'ERC-721' ? await Promise.all(ids.map((one) => reader.owner(BigInt(one)))) : undefined;
    const owned = owners && ids.filter((_, i) => owners[i]?.value === holder);
    return [derive({ ...base, balance: `${balance.value}`, id, ids: owned }, [balance, ...grounds, ...(owners ?? [])])];
  };
  return base.standard === 'ERC-1155' ? (await Promise.all(ids.map(read))).flat() : read();
}

/** `transfers` are the account's, as far as they are known. Tokens that are `named` are listed even at zero. */
export async function readHoldings(
  chain: Chain,
  height: number,
  holder: Hex,
  transfers: readonly Seen[],
  named: readonly Hex[] = [],
): Promise<Holdings> {
  const logged = transfers.flatMap(({ value }) => value.token?.address ?? []);
  const seenIn = (token: Hex): Seen[] => transfers.filter(({ value }) => value.token?.address === token);
  const sought = [...new Set([...named, ...logged])];
  const ask = (token: Hex) =>
    holdingsIn(new TokenReader(chain, height, token), holder, seenIn(token), named.includes(token));
  const contracts = await listContracts(chain, height);
  const [answers, others] = await Promise.all([
    Promise.all(sought.slice(0, MAX_TOKENS).map((token) => orFailure(ask(token)))),
    Promise.all(contracts.addresses.filter((one) => !sought.includes(one)).map((token) => ifAvailable(ask(token)))),
  ]);
  const outcomes = [...answers, ...others].flatMap((one): (Reading<Holding> | Failure)[] => [one ?? []].flat());
  return {
    held: outcomes.filter((one) => hasValue(one)).sort((a, b) => a.value.address.localeCompare(b.value.address)),
    failures: outcomes.filter((one): one is Failure => !hasValue(one)),
    askedAll: contracts.all && others.every(Boolean) && sought.length <= MAX_TOKENS,
  };
}

/** Where tokens were looked for. */
export const searchNote = (readFrom: number, height: number, askedAll: boolean): string =>
  `Each token states its own name and balance. ${askedAll ? 'Every contract was' : 'Not every contract could be'} asked, and ${readFrom > height ? 'no log was read' : `logs were read from block ${readFrom.toLocaleString('en-US')} on`}, so ${askedAll ? "an ERC-1155's ids" : 'a token'} may be missing.`;
