import type { ReactElement } from 'react';
import { parseHex } from '../../../core/bytes.ts';
import { readLadder } from '../../../node/facade/finality.ts';
import { useAsync, useSession } from '../../kit/index.ts';
import { JourneyCard } from '../tracker/journey-card.tsx';
import { trackerOf } from '../tracker/tracker-of.ts';
import { LadderCard } from './ladder-card.tsx';

export default function TransactionFinality({ height, hash }: { height: number; hash: string }): ReactElement {
  const session = useSession();
  // Most transactions send no message, and then there is nothing to add.
  const { value: journeys = [] } = useAsync(
    async () => trackerOf(session).transaction(parseHex(hash), height),
    [session, hash, height],
    { live: true },
  );
  return (
    <>
      <LadderCard height={height} read={readLadder} asked />
      {journeys.map((journey, index) => (
        <JourneyCard key={index} journey={journey} />
      ))}
    </>
  );
}
