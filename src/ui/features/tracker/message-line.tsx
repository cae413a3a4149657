import type { ReactElement } from 'react';
import { Link } from 'wouter';
import type { Coin } from '../../../core/ipc/coin.ts';
import { describeParty, type IpcAddress, kindName, RESULT } from '../../../core/ipc/envelope.ts';
import type { Sent } from '../../../node/facade/messages.ts';
import { Amount, Hash, VerdictBadge } from '../../kit/index.ts';
import { usePlaceName } from '../finality/places.ts';
import './tracker.css';

export function Party({ of }: { of: IpcAddress }): ReactElement {
  const { subnet, address } = describeParty(of);
  return (
    <span>
      <Hash value={address} copy={false} />{' '}
      <span className="muted" title={subnet}>
        on {usePlaceName()(subnet)}
      </span>
    </span>
  );
}

/** What a message carries, from whom and to whom. */
export function MessageLine({
  sent: { envelope, transaction },
  coin,
  linked,
}: {
  sent: Sent;
  /** Where it is not the coin of the subnet on show. */
  coin?: Coin;
  linked?: boolean;
}): ReactElement {
  const { value, from, to } = envelope.value;
  return (
    <div className="marked">
      <VerdictBadge of={envelope} subject="What the message holds" compact />
      <span>
        A {kindName(envelope.value)} with <Amount atto={value} coin={coin} /> from <Party of={from} /> to{' '}
        <Party of={to} />
      </span>
      {linked && transaction && envelope.value.kind !== RESULT && (
        <Link href={`/messages?q=${transaction.value}`}>Track</Link>
      )}
    </div>
  );
}
