import { ethHex, type Hex } from '../../../core/bytes.ts';
import { displayAddress, parseAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { DISAGREES, formatTokenId, formatTokens } from '../../../core/money/token.ts';
import { derive } from '../../../core/reading.ts';
import { type Failure, InputError } from '../../../core/verdict.ts';
import { holderOf } from '../money/entries.ts';
import { HistoryScan, worst } from '../money/history.ts';
import { type Holding, readHoldings, searchNote } from '../money/holdings.ts';
import { type Claim, subnetTipUnlessHeight } from './claim.ts';
import { openAccount } from './history.ts';

type Held = Omit<Holding, 'name' | 'symbol' | 'decimals'> & {
  name: string | null;
  symbol: string | null;
  decimals: number | null;
};

export type TokensResult = {
  address: string;
  height: number;
  tokens: Held[];
  /** Each balance is proven, but never that the list is whole. */
  search: Pick<Failure, 'verdict' | 'reason' | 'message'>;
};

function parseToken(text: string): Hex {
  const eth = toEthAddress(parseAddress(text, 'The token'));
  if (!eth) throw new InputError(`The token must be a contract's address, and ${text.trim()} is a key's.`);
  return ethHex(eth);
}

function lineOf({ address, standard, name, symbol, decimals, balance, id, ids = [], disagrees }: Held): string {
  const amount = formatTokens(balance, { standard, symbol: symbol ?? undefined, decimals: decimals ?? undefined }, id);
  const notes = [name && JSON.stringify(name), ids.map(formatTokenId).join(' '), disagrees && DISAGREES];
  return [address, standard.padEnd(8), amount, ...notes].filter(Boolean).join('  ');
}

/** An account's balances of tokens. `token` names contracts to ask as well, with commas between them. */
export const tokensClaim: Claim<TokensResult> = {
  kind: 'tokens',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const named = args.token?.split(',').map(parseToken) ?? [];
    const [profile, depth] = await openAccount(context, args);
    const { height, addresses } = profile.value;
    const chain = await context.chain();
    const holder = holderOf(addresses);
    const { entries, readFrom, stopped } = await new HistoryScan(chain, profile.value).scan(
      height,
      depth,
      context.signal,
    );
    const { held, failures, askedAll } = holder
      ? await readHoldings(chain, height, holder, entries, named)
      : { held: [], failures: [], askedAll: true };
    const result: TokensResult = {
      address: displayAddress(parseAddress(args.address ?? '')),
      height,
      tokens: held.map(({ value }) => ({
        ...value,
        name: value.name ?? null,
        symbol: value.symbol ?? null,
        decimals: value.decimals ?? null,
      })),
      search: { verdict: 'unverified', reason: 'tokens-missing', message: searchNote(readFrom, height, askedAll) },
    };
    const trouble = worst([...failures, stopped]);
    if (!trouble) return derive(result, [profile, ...held]);
    return { ...trouble, verdict: trouble.verdict === 'refuted' ? 'refuted' : 'unverified', value: result };
  },
  describe: ({ address, height, tokens, search }) => [
    `${tokens.length} token ${tokens.length === 1 ? 'balance' : 'balances'} found for ${address} after block ${height}`,
    ...tokens.map(lineOf),
    search.message,
  ],
};
