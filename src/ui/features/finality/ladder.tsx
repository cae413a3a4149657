import type { ReactElement } from 'react';
import { parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Rung, RungName } from '../../../node/facade/finality.ts';
import { Age, BlockLink, formatCount, formatDuration, useNow, useSession, VerdictBadge } from '../../kit/index.ts';
import { useKinship } from './places.ts';
import { chainName } from './watched.ts';
import './ladder.css';

const LABELS: Readonly<Record<RungName, string>> = {
  committed: 'Committed',
  checkpointed: 'Checkpointed',
  submitted: 'Submitted',
  recorded: 'Recorded',
  executed: 'Executed',
  'parent-final': 'Parent-final',
  sent: 'Sent',
  applied: 'Applied',
  answered: 'Answered',
  onward: 'Onward',
};

function labelOf({ name, chain, higher }: Rung): string {
  if (!higher) return LABELS[name];
  if (name !== 'parent-final') return `${LABELS[name]} above`;
  return parseSubnetId(chain).route.length ? 'Final above' : 'Root-final';
}

function Estimate({ expectedAt }: { expectedAt: number }): ReactElement {
  const left = Math.round((expectedAt - useNow()) / 1000) * 1000;
  if (left > 0) return <>in about {formatDuration(left)}</>;
  return <>{left > -10_000 ? 'due now' : `overdue by ${formatDuration(-left)}`}</>;
}

function Place({ chain, height }: { chain: string; height: number }): ReactElement {
  const session = useSession();
  const kinship = useKinship()(chain);
  const isHome = !chain || kinship === 'own';
  const named = chain && session.demo && chainName(session, chain);
  const place = isHome ? 'block' : kinship === 'parent' ? 'parent block' : chainName(session, chain);
  return (
    <span title={chain}>
      {named || place} {isHome ? <BlockLink height={height} /> : formatCount(height)}
    </span>
  );
}

/** Rungs in order, each with its verdict, or with when it is expected. */
export function Ladder({ label, rungs }: { label: string; rungs: readonly Rung[] }): ReactElement {
  const next = rungs.find((rung) => rung.state !== 'reached');
  return (
    <ol className="ladder" aria-label={label}>
      {rungs.map((rung) => (
        <li
          key={`${rung.name} ${rung.chain}`}
          data-rung={rung.name}
          data-state={rung.state}
          data-proven={rung.state === 'reached' && rung.evidence.verdict === 'verified'}
          data-next={rung === next}
          aria-current={rung === next ? 'step' : undefined}
        >
          {rung.state === 'waiting' ? (
            <span className="rung-ring" />
          ) : (
            <VerdictBadge of={rung.evidence} subject={labelOf(rung)} compact />
          )}
          <strong>{labelOf(rung)}</strong>
          {rung.state === 'reached' && rung.height !== undefined && (
            <span className="small">
              <Place chain={rung.chain} height={rung.height} />
            </span>
          )}
          {rung.state === 'reached' && rung.time !== undefined && (
            <span className="small">
              <Age time={rung.time} />
            </span>
          )}
          {rung.state === 'waiting' && rung === next && rung.expectedAt !== undefined && (
            <span className="small">
              <Estimate expectedAt={rung.expectedAt} />
            </span>
          )}
          <span className="small muted">
            {rung.state === 'reached' || rung === next ? rung.text : rung.state === 'waiting' ? 'Not yet.' : 'Unknown.'}
          </span>
        </li>
      ))}
    </ol>
  );
}
