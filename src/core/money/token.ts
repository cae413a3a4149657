/** The questions that a token answers, and how its amounts are written. */
import { concatBytes, type Hex } from '../bytes.ts';
import { abiCodec } from '../ipc/abi.ts';
import { symbolOf } from '../ipc/coin.ts';
import { formatUnits } from '../units.ts';
import type { Standard } from './transfers.ts';

/** A token chooses these itself. Whatever is absent, it does not tell. */
export type Metadata = { readonly name?: string; readonly symbol?: string; readonly decimals?: number };

export type Token = Metadata & { readonly address: Hex; readonly standard: Standard };

function query<Values extends readonly unknown[]>(name: string, types: string): (...values: Values) => Uint8Array {
  const codec = abiCodec<Values>(types);
  const selector = codec.signatureHash(name).subarray(0, 4);
  return (...values) => concatBytes(selector, codec.encode(values));
}

export const QUERIES = {
  totalSupply: Uint8Array.of(0x18, 0x16, 0x0d, 0xdd),
  balanceOfId: query<[Hex, bigint]>('balanceOf', 'address, uint256'),
  ownerOf: query<[bigint]>('ownerOf', 'uint256'),
  supportsInterface: query<[Hex]>('supportsInterface', 'bytes4'),
};

/** ERC-165's ids. No contract that follows it supports `none`. */
export const INTERFACES = { 'ERC-721': '0x80ac58cd', 'ERC-1155': '0xd9b67a26', none: '0xffffffff' } as const;

export const DISAGREES = "The token's balances did not change as its logs say.";

const MAX_ID_DIGITS = 12;

export function formatTokenId(id: bigint | string): string {
  const digits = String(id);
  return `#${digits.length > MAX_ID_DIGITS ? `${digits.slice(0, 5)}…${digits.slice(-5)}` : digits}`;
}

/** What stands beside an amount. A symbol that could pass for more than a symbol gives way to a plain word. */
export function tokenUnitOf({ standard, symbol, decimals }: Omit<Token, 'address'>): string {
  const unit = symbolOf({ kind: 'erc20', symbol });
  if (standard === 'ERC-1155') return symbol === undefined ? 'of' : `of ${unit}`;
  return standard === 'ERC-20' && decimals === undefined ? `units of ${unit}` : unit;
}

/** The number of a token's amount, exact and whole. Only an ERC-20 has decimals. */
export const tokenNumberOf = (amount: bigint | string, { standard, decimals }: Omit<Token, 'address'>): string =>
  formatUnits(BigInt(amount), standard === 'ERC-20' ? (decimals ?? 0) : 0);

/** Such as `12.5 DKD`, `1 BERTH #7` or `30 of #1`. */
export const formatTokens = (amount: bigint | string, token: Omit<Token, 'address'>, id?: bigint | string): string =>
  `${tokenNumberOf(amount, token)} ${tokenUnitOf(token)}${id === undefined ? '' : ` ${formatTokenId(id)}`}`;

/** Whether a token's symbol or name has what a person typed in it, in any case, with or without a leading `$`. */
export function matchesToken({ name = '', symbol = '' }: Metadata, query: string): boolean {
  const wanted = query.trim().replace(/^\$/, '').toLowerCase();
  return [symbol, name].some((text) => text.toLowerCase().includes(wanted));
}
