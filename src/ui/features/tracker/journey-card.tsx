import type { ReactElement } from 'react';
import { describeParty, kindName } from '../../../core/ipc/envelope.ts';
import type { Journey } from '../../../node/prove/tracker/journey.ts';
import { Amount, Card, Hash, Tag, type Tone, useSession, VerdictBadge } from '../../kit/index.ts';
import { Ladder } from '../finality/ladder.tsx';
import { chainName } from '../finality/watched.ts';
import { MessageLine } from './message-line.tsx';
import './tracker.css';

const OUTCOMES = {
  ok: 'It succeeded.',
  'actor-error': 'The recipient refused it, and its value goes back to the sender.',
  'system-error': 'A gateway refused it, and its value goes back to the sender.',
} as const;

/** Green is for an arrival that is proven from the sending on. */
export function JourneyTag({ journey: { state, arrived, outcome, hops } }: { journey: Journey }): ReactElement {
  const proven = hops.every((hop) => hop.state !== 'reached' || hop.evidence.verdict === 'verified');
  const [tone, text]: [Tone, string] =
    outcome && outcome.value !== 'ok'
      ? ['bad', 'Failed']
      : arrived
        ? [proven ? 'good' : 'warn', outcome?.verdict === 'verified' ? 'Delivered' : 'Executed']
        : state === 'lost'
          ? ['neutral', 'Out of sight']
          : ['info', 'On its way'];
  return <Tag tone={tone}>{arrived && !proven ? `${text}, partly unverified` : text}</Tag>;
}

export function JourneyCard({ journey }: { journey: Journey }): ReactElement {
  const session = useSession();
  const { sent, hops, back, outcome, state } = journey;
  const envelope = sent.envelope.value;
  const [from, to] = [envelope.from, envelope.to].map((party) => chainName(session, describeParty(party).subnet));
  const kind = kindName(envelope);
  return (
    <div data-journey={state}>
      <Card
        title={
          <>
            {kind[0]?.toUpperCase() + kind.slice(1)} of <Amount atto={envelope.value} />, {from} → {to}
          </>
        }
        badge={<JourneyTag journey={journey} />}
        actions={sent.transaction && <Hash value={sent.transaction.value} />}
      >
        <MessageLine sent={sent} />
        {outcome && (
          <p className="marked" data-outcome={outcome.value}>
            <VerdictBadge of={outcome} subject="The outcome" compact />
            {outcome.verdict === 'verified'
              ? OUTCOMES[outcome.value]
              : `By the source's word: ${OUTCOMES[outcome.value].toLowerCase()}`}
          </p>
        )}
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
