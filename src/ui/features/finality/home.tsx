import { lazy, type ReactElement, Suspense } from 'react';
import { Loading, Page, Problem, useStatus } from '../../kit/index.ts';
import { useReport, useReportFailure } from './report-store.ts';

const Dashboard = lazy(() => import('./dashboard.tsx'));

export default function Home(): ReactElement {
  const report = useReport();
  const failure = useReportFailure();
  const { problem } = useStatus();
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
