import type { ReactElement, ReactNode } from 'react';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue } from '../../../core/reading.ts';
import type { Basis } from '../../../node/facade/basics.ts';
import type { FinalityReport } from '../../../node/facade/finality.ts';
import { figuresOf } from '../../../node/facade/finality.ts';
import {
  Age,
  BlockLink,
  type ClaimRef,
  formatCount,
  type Judged,
  Notice,
  plural,
  useNow,
  useSession,
  useTipHeight,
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

const FINAL: Readonly<Record<Basis, string>> = {
  commit: 'final on the parent',
  f3: 'final on the parent',
  subnet: "in a parent block that the subnet's validators take as final",
  source: "final by the parent RPC's word",
};

/** Which moment the page shows. One that has gone stale leads the page. */
function Moment({ report: { tip, checks } }: { report: FinalityReport }): ReactNode {
  const [now, newest] = [useNow(), useTipHeight() ?? 0];
  if (!hasValue(tip)) return null;
  const { height, time } = tip.value;
  const moment = (
    <>
      block {formatCount(height)}, <Age time={time} />
    </>
  );
  const staleAt = checks.find(({ code }) => code === 'chain-halted')?.asOf?.staleAt ?? Infinity;
  if (now <= staleAt) return <p className="small muted moment">As of {moment}.</p>;
  return (
    <Notice tone="warn" title="These figures are old">
      They are those of {moment}.{' '}
      {newest > height ? `The page is working on block ${formatCount(newest)}.` : 'No newer block has been verified.'}
    </Notice>
  );
}

function Headline({ report: { tip, subnet, link, parentFinal, restsOn } }: { report: FinalityReport }): ReactNode {
  if (!hasValue(tip)) return 'No block is verified yet.';
  const { height } = tip.value;
  const strong = (block: number): ReactElement => <strong>block {formatCount(block)}</strong>;
  if ('reason' in link && link.reason === 'root-chain') return <>Everything up to {strong(height)} is final.</>;
  if (!hasValue(parentFinal)) {
    const made = subnet.verdict === 'verified' && subnet.value.checkpointed;
    return (
      <>
        Everything up to {strong(height)} is committed{made ? <>, and up to {strong(made)} checkpointed</> : ''}.
      </>
    );
  }
  const { pendingMessages = 0, pendingTopDown = 0 } = 'subnet' in link ? figuresOf(link) : {};
  const rest = new Intl.ListFormat('en-GB').format(
    [
      plural(height - parentFinal.value, 'newer block'),
      pendingMessages ? `${plural(pendingMessages, 'message')} to the parent` : '',
      pendingTopDown ? `${plural(pendingTopDown, 'message')} from the parent` : '',
    ].filter(Boolean),
  );
  const final = FINAL[restsOn ?? 'source'];
  return (
    <>
      {parentFinal.value ? (
        <>
          Everything up to {strong(parentFinal.value)} is {final}.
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
  const legacy = report.legacy?.figures;
  const held = 'subnet' in link ? link.onParent : (legacy ?? link);
  const claim = own && session.parent ? { kind: 'finality', args: { subnet: formatSubnetId(own.id) } } : undefined;
  return (
    <>
      <p className="headline">
        <Headline report={report} />
      </p>
      <Moment report={report} />
      {own?.id.route.length !== 0 && (
        <ol className="figures" aria-label="The newest block on each rung">
          <Figure label="Committed" rung="committed" height={hasValue(tip) ? tip.value.height : undefined} of={tip}>
            Signed by over 2/3 of the power
          </Figure>
          <Figure
            label="Checkpointed"
            rung="checkpointed"
            height={(own ?? legacy?.value)?.checkpointed}
            of={legacy ?? subnet}
          >
            {own
              ? `Sealed every ${plural(own.period, 'block')}`
              : legacy
                ? `The newest that is proven; ${formatCount(legacy.value.checkpointDue)} is due`
                : 'Sealed for the parent'}
          </Figure>
          <Figure
            label="Submitted"
            rung="submitted"
            height={'value' in held ? held.value.submitted : undefined}
            of={held}
            claim={claim}
          >
            Carried to the parent by a relayer
          </Figure>
          <Figure
            label="Parent-final"
            rung="final"
            height={hasValue(parentFinal) ? parentFinal.value : undefined}
            of={parentFinal}
            claim={claim}
          >
            {report.restsOn === 'subnet'
              ? "By the subnet's validators, not Filecoin's"
              : 'As final as the parent itself'}
          </Figure>
        </ol>
      )}
    </>
  );
}
