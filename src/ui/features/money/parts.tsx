/** Tokens, amounts and parties, as every view of money writes them. */
import '../replay/in-worker.ts';
import { Fragment, type ReactElement, type ReactNode } from 'react';
import { Link } from 'wouter';
import { parseAddress } from '../../../core/fvm/address.ts';
import type { Moved, Phrase } from '../../../core/money/sentence.ts';
import { DISAGREES, formatTokenId, type Token, tokenNumberOf, tokenUnitOf } from '../../../core/money/token.ts';
import { Amount, formatTime, Hash, shorten, Tag } from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import '../explorer/parts/explorer.css';
import './money.css';

/** One of another chain gets neither this chain's link nor its label, and a message can name any bytes as such a one. */
export function Party({ address, foreign }: { address: string; foreign?: boolean }): ReactElement {
  return !foreign ? (
    <AddressLink address={parseAddress(address)} copy={false} />
  ) : (
    <Hash value={address} copy={false} />
  );
}

/** Its address always shows, since any token can take any name. */
export function TokenLink({ token: { address, name } }: { token: Token }): ReactElement {
  return (
    <Link href={`/token/${address}`} title={address} className="wrap">
      {name && <bdi>{name}</bdi>} <span className="mono nowrap">{shorten(address, 6, 4)}</span>
    </Link>
  );
}

export function MovedAmount({ amount, token, id }: Omit<Moved, 'from' | 'to'>): ReactElement {
  if (!token) return <Amount atto={amount} />;
  return (
    <span className="amount" title={`${amount} smallest units${id === undefined ? '' : ` of id ${id}`}`}>
      {tokenNumberOf(amount, token)}&nbsp;<span className="unit">{tokenUnitOf(token)}</span>
      {id !== undefined && ` ${formatTokenId(id)}`}
    </span>
  );
}

/** A date that fits a phone's row. */
export function Minute({ time }: { time: bigint }): ReactElement {
  const [day, clock = ''] = formatTime(time).split(' ');
  return (
    <>
      <span className="nowrap">{day}</span> <span className="nowrap">{clock.slice(0, 5)} UTC</span>
    </>
  );
}

export function Disagrees(): ReactElement {
  return (
    <span title={DISAGREES}>
      <Tag tone="warn">Balances disagree</Tag>
    </span>
  );
}

function wordsOf(phrase: Phrase, unnamed: boolean): ReactNode {
  if (typeof phrase === 'string') return phrase;
  if ('address' in phrase) return <Party {...phrase} />;
  const { token } = phrase.moved;
  return (
    <>
      <MovedAmount {...phrase.moved} />
      {token && !unnamed && (
        <>
          {' '}
          (token <TokenLink token={token} />)
        </>
      )}
    </>
  );
}

/** `unnamed` leaves a token's name out, for a view that is about one token. */
export const Phrases = ({ of, unnamed = false }: { of: readonly Phrase[]; unnamed?: boolean }): ReactNode =>
  of.map((phrase, index) => <Fragment key={index}>{wordsOf(phrase, unnamed)}</Fragment>);
