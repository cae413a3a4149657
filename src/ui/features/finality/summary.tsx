import type { ReactElement, ReactNode } from 'react';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue } from '../../../core/reading.ts';
import { figuresOf } from '../../../node/prove/finality/link.ts';
import type { FinalityReport } from '../../../node/prove/finality/report.ts';
import {
  BlockLink,
  type ClaimRef,
  formatCount,
  type Judged,
  plural,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';

interface FigureProps {
  readonly label: string;
  /** Picks the mark that the lanes draw for blocks on this rung. */
  readonly rung: 'committed' | 'checkpointed' | 'submitted' | 'final';
  readonly height: number | undefined;
  readonly of: Judged | undefined;
  readonly claim?: ClaimRef;
  readonly children: ReactNode;
}

function Figure({ label, rung, height, of, claim, children }: FigureProps): ReactElement {
  return (
    <li className="figure" data-rung={rung} data-figure={label} data-height={height}>
      <span className="caps">{label}</span>
      <span className="stat-value">
        {height ? <BlockLink height={height} /> : <span className="muted">{height === 0 ? 'none yet' : '–'}</span>}
        {of && <VerdictBadge of={of} subject={label} claim={claim} compact />}
      </span>
      <span className="small muted">{children}</span>
    </li>
  );
}

function Headline({ report: { tip, subnet, link, parentFinal } }: { report: FinalityReport }): ReactNode {
  if (!hasValue(tip)) return 'No block is verified yet.';
  const { height } = tip.value;
  const strong = (block: number): ReactElement => <strong>block {formatCount(block)}</strong>;
  if ('reason' in link && link.reason === 'root-chain') return <>Everything up to {strong(height)} is final.</>;
  if (!parentFinal || !('subnet' in link)) {
    const made = subnet.verdict === 'verified' && subnet.value.checkpointed;
    return (
      <>
        Everything up to {strong(height)} is committed{made ? <>, and up to {strong(made)} checkpointed</> : ''}.
      </>
    );
  }
  const { pendingMessages, pendingTopDown } = figuresOf(link);
  const messages = pendingMessages + pendingTopDown;
  const rest = `${plural(height - parentFinal.value, 'newer block')}${messages ? ` and ${plural(messages, 'message')}` : ''}`;
  const proven = parentFinal.verdict === 'verified';
  return (
    <>
      {parentFinal.value ? (
        <>
          Everything up to {strong(parentFinal.value)} is{' '}
          {proven ? 'final on the parent' : "final by the parent RPC's word"}.
        </>
      ) : (
        'No checkpoint has reached the parent yet.'
      )}{' '}
      <span className="muted">On the way: {rest}.</span>
    </>
  );
}

/** The answer in one sentence, and the four rungs that it comes from. */
export function Summary({ report }: { report: FinalityReport }): ReactElement {
  const session = useSession();
  const { tip, subnet, link, parentFinal } = report;
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  const held = 'subnet' in link ? link.onParent : link;
  const claim = own && session.parent ? { kind: 'finality', args: { subnet: formatSubnetId(own.id) } } : undefined;
  return (
    <>
      <p className="headline">
        <Headline report={report} />
      </p>
      {own?.id.route.length !== 0 && (
        <ol className="figures" aria-label="The newest block on each rung">
          <Figure label="Committed" rung="committed" height={hasValue(tip) ? tip.value.height : undefined} of={tip}>
            Signed by over 2/3 of the power
          </Figure>
          <Figure label="Checkpointed" rung="checkpointed" height={own?.checkpointed} of={subnet}>
            {own ? `Sealed every ${plural(own.period, 'block')}` : 'Sealed for the parent'}
          </Figure>
          <Figure
            label="Submitted"
            rung="submitted"
            height={hasValue(held) ? held.value.submitted : undefined}
            of={held}
            claim={claim}
          >
            Carried to the parent by a relayer
          </Figure>
          <Figure
            label="Parent-final"
            rung="final"
            height={parentFinal?.value}
            of={parentFinal ?? (hasValue(held) ? undefined : held)}
            claim={claim}
          >
            As final as the parent itself
          </Figure>
        </ol>
      )}
    </>
  );
}
