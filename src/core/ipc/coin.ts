/**
 * What a chain's amounts count, and the one way to write them. A subnet's coin is its parent's, or a
 * token there. IPC ignores a token's decimals: its smallest unit is one atto in the subnet.
 */
import { formatUnits } from '../units.ts';

/** Plain JSON. Whatever is absent is not known. */
export type Coin = {
  readonly kind: 'native' | 'erc20' | 'unknown';
  /** The token's contract, and the id of the chain that it is on. */
  readonly address?: string;
  readonly chain?: string;
  /** A token chooses these itself, and they prove nothing about its worth. */
  readonly name?: string;
  readonly symbol?: string;
  readonly decimals?: number;
  /** Some of it is only a source's word. */
  readonly unverified?: true;
};

export const FIL: Coin = { kind: 'native', symbol: 'FIL', decimals: 18 };
export const UNKNOWN_COIN: Coin = { kind: 'unknown' };

const PREFIXES = { '': 18, nano: 9, atto: 0 } as const;
/** Only a coin of 18 decimals has these. */
export type Prefix = keyof typeof PREFIXES;

/** A symbol stands beside a number, so it may not look like more of the number, or like a sentence. */
const PLAIN_SYMBOL = /^[A-Za-z$][\w.$+-]{0,11}$/;
const NATIVE_SYMBOL = /^(atto|nano)?t?fil$/i;

/** What a whole coin is called. */
export function symbolOf({ kind, symbol = '' }: Coin): string {
  if (!PLAIN_SYMBOL.test(symbol)) return 'tokens';
  return kind === 'erc20' && NATIVE_SYMBOL.test(symbol) ? `${symbol}-token` : symbol;
}

/** The unit that a person counts in. A `?` marks one that nothing proves. */
export const wholeUnitOf = (coin: Coin): string =>
  coin.decimals === undefined ? '10¹⁸ units' : `${symbolOf(coin)}${coin.unverified ? '?' : ''}`;

export const smallestUnitOf = (coin: Coin): string =>
  coin.decimals === 18 ? `atto${wholeUnitOf(coin)}` : 'smallest units';

function bestPrefix(size: bigint): Prefix {
  if (size === 0n || size >= 10n ** 12n) return '';
  return size >= 10n ** 6n ? 'nano' : 'atto';
}

/** The number and its unit. It never rounds. Without decimals it counts smallest units. */
export function amountParts(value: bigint, coin: Coin, prefix?: Prefix): readonly [number: string, unit: string] {
  const size = value < 0n ? -value : value;
  if (coin.decimals === undefined) {
    return size >= 10n ** 15n ? [formatUnits(value, 18), `× ${wholeUnitOf(coin)}`] : [formatUnits(value, 0), 'units'];
  }
  const symbol = wholeUnitOf(coin);
  if (coin.decimals !== 18) return [formatUnits(value, coin.decimals), symbol];
  const shown = prefix ?? bestPrefix(size);
  return [formatUnits(value, PREFIXES[shown]), `${shown}${symbol}`];
}

/** Such as `250.5 DKD`, `1.5 FIL` or `100 attoFIL`. */
export const formatAmount = (value: bigint | string, coin: Coin = UNKNOWN_COIN): string =>
  amountParts(BigInt(value), coin).join(' ');

/** One line that says what the amounts count. */
export function describeCoin(coin: Coin): string {
  const { kind, name, address, chain, decimals } = coin;
  if (kind === 'unknown') return 'not proven, so amounts count its smallest units. Only the chains above can tell';
  const doubt = coin.unverified ? ' (unverified)' : '';
  if (kind === 'native') return `${coin.symbol ?? "the root's own coin"}${doubt}`;
  const called = name === undefined ? '' : ` that calls itself ${JSON.stringify(name)}`;
  const unit = decimals === undefined ? 'in its smallest units' : `${symbolOf(coin)} with ${decimals} decimals`;
  return `${unit}: the ERC-20 at ${address} on ${chain}${called}${doubt}`;
}
