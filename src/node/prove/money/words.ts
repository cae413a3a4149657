/** A history as plain data and in words, for the page and the commands alike. */
import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import { type Coin, formatAmount } from '../../../core/ipc/coin.ts';
import { methodOf } from '../../../core/money/sentence.ts';
import type { Standard } from '../../../core/money/transfers.ts';
import type { Reading } from '../../../core/reading.ts';
import type { Verdict } from '../../../core/verdict.ts';
import type { Entry } from './entries.ts';
import type { Completeness } from './history.ts';

/** The fields are described in docs/tokens.md. */
export type PlainEntry = Pick<
  Entry,
  'height' | 'kind' | 'direction' | 'to' | 'amount' | 'id' | 'hash' | 'code' | 'subnet'
> & {
  time: string;
  from: string | null;
  token: string | null;
  standard?: Standard;
  symbol?: string;
  decimals?: number;
  disagrees?: true;
  method?: string;
  nonce?: number;
  fee?: string;
  verdict: Verdict;
};

export function plainEntry({ value: entry, verdict }: Reading<Entry>, abis: AbiRegistry): PlainEntry {
  const { height, kind, direction, to, amount, token, id, hash, code, subnet } = entry;
  return {
    height,
    time: formatTime(entry.time),
    kind,
    direction,
    from: entry.from ?? null,
    to,
    amount,
    token: token?.address ?? null,
    standard: token?.standard,
    symbol: token?.symbol,
    decimals: token?.decimals,
    id,
    disagrees: entry.disagrees || undefined,
    subnet,
    hash,
    method: entry.call && methodOf(entry.call, abis),
    nonce: entry.nonce === undefined ? undefined : Number(entry.nonce),
    code,
    fee: entry.fee?.toString(),
    verdict,
  };
}

const count = (number: number): string => number.toLocaleString('en-US');
const MAX_BLOCKS_NAMED = 5;

const describeHints = (hinted: number): string =>
  hinted
    ? "A source's index pointed at some, but only a bridge's knows tokens."
    : 'No index names a block for this account, so only the nonce and the balance led to older entries.';

/** What is known of sent transactions, of the balance, and of tokens: one sentence each. */
export function describeCompleteness(known: Completeness, top: number, coin?: Coin): [string, string, string] {
  const { readFrom, since, listedFrom, hinted, sent, sentListed, openingBalance, balance, remainder, unexplained } =
    known;
  const after = `after block ${count(since)}`;
  const blocks = unexplained.map(({ height }) => count(height));
  const named = `${blocks.slice(0, MAX_BLOCKS_NAMED).join(', ')}${blocks.length > MAX_BLOCKS_NAMED ? ' and others' : ''}`;
  const span = `from ${formatAmount(openingBalance, coin)} ${after} to ${formatAmount(balance, coin)}`;
  const isUntried = since >= top && since > 1;
  return [
    isUntried
      ? 'No earlier state could be read, so sent transactions may be missing.'
      : sent === sentListed
        ? `The nonce proves that no transaction sent ${after} is missing: it counts ${count(sent)}.`
        : `The nonce counts ${count(sent)} transactions sent ${after}, of which ${count(sent - sentListed)} are missing here.`,
    isUntried
      ? 'Nor could the entries be held against the balance.'
      : remainder === '0' && !blocks.length
        ? `The entries add up to the proven balance, ${span}.`
        : `The entries leave a remainder of ${formatAmount(remainder, coin)} in the proven balance, ${span}.${blocks.length ? ` It changed without an entry in block ${named}.` : ''}`,
    [
      listedFrom > 1 && `The list ends at block ${count(listedFrom)}, and there may be older entries.`,
      readFrom > top ? 'No block was read in full.' : `Blocks ${count(readFrom)} to ${count(top)} were read in full.`,
      readFrom > listedFrom && 'In other blocks, token transfers and incoming calls without value may be missing.',
      readFrom > listedFrom && describeHints(hinted),
      "A source can hide a token's log, and payments that cancel out can go unseen.",
    ]
      .filter(Boolean)
      .join(' '),
  ];
}
