import type { ReactElement } from 'react';
import { ifAvailable } from '../../../core/reading.ts';
import type { ParentLink as SubnetLink } from '../../../node/prove/finality/link.ts';
import type { FinalityReport } from '../../../node/prove/finality/report.ts';
import { readSubnet } from '../../../node/prove/finality/subnet.ts';
import { readTimeline, type Timeline } from '../../../node/prove/finality/timeline.ts';
import { Card, Loading, Problem, Slot, useAsync, useSession, VerdictBadge } from '../../kit/index.ts';
import type { Session } from '../../session/session.ts';
import { TrackForm } from '../tracker/track-form.tsx';
import { Diagnoses } from './diagnoses.tsx';
import { LagCharts } from './lag-charts.tsx';
import { Lanes } from './lanes.tsx';
import { MissingParent } from './missing-parent.tsx';
import { ProposalCard } from './proposal-card.tsx';
import { SubnetTree } from './subnet-tree.tsx';
import { Summary } from './summary.tsx';
import { linkOf } from './watched.ts';
import './finality.css';

async function timelineOf(session: Session, linked: boolean): Promise<Timeline> {
  const link: SubnetLink | undefined = linked ? await ifAvailable(linkOf(session)) : undefined;
  return readTimeline(session.chain, (link?.subnet ?? (await readSubnet(session.chain))).value, link);
}

function Flow({ report }: { report: FinalityReport }): ReactElement {
  const session = useSession();
  const link = 'subnet' in report.link ? report.link : undefined;
  const { value: timeline, failure } = useAsync(() => timelineOf(session, Boolean(link)), [session, Boolean(link)], {
    live: true,
  });
  return (
    <>
      <Card
        title="Checkpoints go up, parent finality comes down"
        badge={<VerdictBadge of={failure ?? link?.onParent ?? report.subnet} subject="The two chains" compact />}
      >
        {failure ? (
          <Problem failure={failure} />
        ) : timeline ? (
          <Lanes timeline={timeline} report={report} />
        ) : (
          <Loading />
        )}
      </Card>
      {link && <TrackForm />}
      {link && timeline && <LagCharts timeline={timeline} verdict={link.onParent} />}
    </>
  );
}

export default function Dashboard({ report }: { report: FinalityReport }): ReactElement {
  const { subnet, link } = report;
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  const linked = 'subnet' in link ? link : undefined;
  return (
    <>
      <Summary report={report} />
      <Diagnoses report={report} />
      {'reason' in link && <MissingParent failure={link} id={own?.id} />}
      {own && own.id.route.length > 0 && <Flow report={report} />}
      {own && (
        <div className="columns">
          {linked && <ProposalCard />}
          {(linked || !own.id.route.length) && <SubnetTree home={own.id} />}
          <Slot name="finality" />
        </div>
      )}
    </>
  );
}
