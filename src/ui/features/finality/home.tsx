import { lazy, memo, type ReactElement, Suspense } from 'react';
import { Loading, Page, Problem } from '../../kit/index.ts';
import { useWhileVisible } from '../../kit/while-visible.ts';
import { useSessionStore } from '../../session/store.ts';
import { useReport, useReportFailure } from './report-store.ts';

const Dashboard = lazy(async () => ({ default: memo((await import('./dashboard.tsx')).default) }));

export default function Home(): ReactElement {
  const report = useWhileVisible(useReport());
  const failure = useReportFailure();
  const problem = useSessionStore(({ status }) => (report ? undefined : status.problem));
  const waiting = <Loading>Proving the state of the subnet and its parent…</Loading>;
  return (
    <Page title="Finality">
      {failure && <Problem failure={failure} />}
      {report ? (
        <Suspense fallback={waiting}>
          <Dashboard report={report} />
        </Suspense>
      ) : problem ? (
        <Problem failure={problem} />
      ) : (
        !failure && waiting
      )}
    </Page>
  );
}
