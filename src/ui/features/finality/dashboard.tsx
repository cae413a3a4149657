import { memo, type ReactElement, useMemo } from 'react';
import { hasValue } from '../../../core/reading.ts';
import type { FinalityReport, SubnetState } from '../../../node/facade/finality.ts';
import { readTimeline } from '../../../node/facade/finality.ts';
import { Boundary } from '../../kit/boundary.tsx';
import { Card, formatCount, Loading, Problem, Slot, useSession, VerdictBadge } from '../../kit/index.ts';
import { TrackForm } from '../tracker/track-form.tsx';
import { Health } from './health.tsx';
import { LagCharts } from './lag-charts.tsx';
import { Lanes } from './lanes.tsx';
import { MissingParent } from './missing-parent.tsx';
import { ProposalCard } from './proposal-card.tsx';
import { useChecks } from './report-store.ts';
import { SubnetTree } from './subnet-tree.tsx';
import { Summary } from './summary.tsx';
import { useCalm } from './use-calm.ts';
import { useLatest } from './use-latest.ts';
import './finality.css';

/** A drawing that trails its report by more blocks than this says so. */
const BLOCKS_UNNOTICED = 10;

function Flow({ report, own }: { report: FinalityReport; own: SubnetState }): ReactElement {
  const { chain, fleet } = useSession();
  const link = 'subnet' in report.link ? report.link : undefined;
  const linked = link !== undefined;
  // Only the first reads many blocks. Each later one adds a few.
  const foreseen = useMemo(() => linked && fleet.foresee({ kind: 'timeline', args: {} }), [fleet, linked]);
  // A timeline is drawn with the report that it was read for, and never with a later one.
  const { value: last, failure } = useLatest(async () => {
    await foreseen;
    const head = hasValue(report.parentHead) ? report.parentHead.value : undefined;
    return { report, link, height: own.height, timeline: await readTimeline(chain, own, link, head) };
  }, [report]);
  // One that was read before the parent answered would say that nothing has crossed.
  const awaited = linked || ('reason' in report.link && report.link.reason === 'parent-pending');
  const drawn = awaited && !last?.link ? undefined : last;
  const trails = drawn && own.height - drawn.height > BLOCKS_UNNOTICED;
  return (
    <>
      <Card
        title="Checkpoints go up, parent finality comes down"
        lead={trails && `As it was at block ${formatCount(drawn.height + 1)}.`}
        badge={
          <VerdictBadge
            of={failure ?? (drawn && (drawn.link?.onParent ?? drawn.report.subnet))}
            subject="The two chains"
            compact
          />
        }
      >
        {failure ? (
          <Problem failure={failure} />
        ) : drawn ? (
          <Lanes timeline={drawn.timeline} report={drawn.report} />
        ) : (
          <Loading />
        )}
      </Card>
      {link && <TrackForm />}
      {drawn?.link && <LagCharts timeline={drawn.timeline} verdict={drawn.link.onParent} />}
    </>
  );
}

function Checks(): ReactElement {
  return <Health checks={useChecks()} />;
}

const Cards = memo(function Cards({ report }: { report: FinalityReport }): ReactElement {
  const { subnet, link } = report;
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  const linked = 'subnet' in link ? link : undefined;
  return (
    <>
      <Boundary>{own && own.id.route.length > 0 && <Flow report={report} own={own} />}</Boundary>
      <div className="columns">
        <Boundary>{linked && <ProposalCard report={report} link={linked} />}</Boundary>
        <Boundary>{own && (linked || !own.id.route.length) && <SubnetTree report={report} home={own.id} />}</Boundary>
        <Slot name="finality" />
      </div>
    </>
  );
});

export default function Dashboard({ report }: { report: FinalityReport }): ReactElement {
  const { subnet, link } = report;
  const id = subnet.verdict === 'verified' ? subnet.value.id : undefined;
  return (
    <>
      <Summary report={report} />
      <Checks />
      {'reason' in link && <MissingParent failure={link} id={id} />}
      <Cards report={useCalm(report)} />
    </>
  );
}
