import type { ReactElement, ReactNode } from 'react';
import type { Checked } from '../../../../core/verdict.ts';
import { shortenPeers } from '../../../../node/facade/basics.ts';
import { Card, type ClaimRef, Fact, type Tab, VerdictBadge } from '../../../kit/index.ts';

interface CheckedFactProps<T> {
  readonly label: string;
  readonly of: Checked<T> | undefined;
  readonly claim?: ClaimRef;
  readonly children: (value: T) => ReactNode;
}

/** A fact that has a verdict of its own, apart from that of its card. */
export function CheckedFact<T>({ label, of, claim, children }: CheckedFactProps<T>): ReactElement {
  const verified = of?.verdict === 'verified';
  return (
    <Fact label={label}>
      {verified && children(of.value)} <VerdictBadge of={of} subject={label} claim={claim} compact={verified} />
      {of && !verified && <span className="muted small"> {shortenPeers(of.message)}</span>}
    </Fact>
  );
}

export const inCard = (tab: Tab): Tab => ({ ...tab, content: <Card>{tab.content}</Card> });
