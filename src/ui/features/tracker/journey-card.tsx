import type { ReactElement } from 'react';
import { describeParty, kindName } from '../../../core/ipc/envelope.ts';
import type { Journey } from '../../../node/facade/messages.ts';
import { type Statement, statementsOf, statusOf } from '../../../node/facade/messages.ts';
import { Amount, Card, Hash, Tag, VerdictBadge } from '../../kit/index.ts';
import { useAbis } from '../explorer/parts/abis.ts';
import { DiagnosisList } from '../finality/diagnoses.tsx';
import { Ladder } from '../finality/ladder.tsx';
import { usePlaceName } from '../finality/places.ts';
import { ArrivalNews } from './arrival-news.tsx';
import { MessageLine } from './message-line.tsx';
import './tracker.css';

const SUBJECTS: Readonly<Record<Statement['about'], string>> = {
  progress: 'Where it is',
  outcome: 'The outcome',
  refund: 'The refund',
  reason: 'The reason',
};

/** Where the money is: what a reader came for, before any hop. */
function Whereabouts({ journey }: { journey: Journey }): ReactElement {
  const statements = statementsOf(journey, { abis: useAbis(), name: usePlaceName() });
  return (
    <div className="whereabouts" data-tone={statusOf(journey).tone}>
      {statements.map(({ about, text, evidence }) => (
        <p key={about} className="marked" data-about={about}>
          <VerdictBadge of={evidence} subject={SUBJECTS[about]} compact />
          <span>{text}</span>
        </p>
      ))}
    </div>
  );
}

export function JourneyCard({ journey }: { journey: Journey }): ReactElement {
  const nameOf = usePlaceName();
  const { sent, coin, hops, back, state, heldBy } = journey;
  const envelope = sent.envelope.value;
  const [from, to] = [envelope.from, envelope.to].map((party) => nameOf(describeParty(party).subnet));
  const kind = kindName(envelope);
  const status = statusOf(journey);
  return (
    <div data-journey={state}>
      <Card
        title={
          <>
            {kind[0]?.toUpperCase() + kind.slice(1)} of <Amount atto={envelope.value} coin={coin} />, {from} → {to}
          </>
        }
        badge={<Tag tone={status.tone}>{status.label}</Tag>}
        actions={sent.transaction && <Hash value={sent.transaction.value} />}
      >
        <Whereabouts journey={journey} />
        <DiagnosisList diagnoses={heldBy} />
        <ArrivalNews key={sent.transaction?.value} journey={journey} />
        <MessageLine sent={sent} coin={coin} />
        <div className="leg">
          <h3 className="caps">The way there</h3>
          <Ladder label="The way there" rungs={hops} />
        </div>
        {back.length > 0 && (
          <div className="leg">
            <h3 className="caps">Its result's way back</h3>
            <Ladder label="The way back" rungs={back} />
          </div>
        )}
      </Card>
    </div>
  );
}
