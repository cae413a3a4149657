import { lazy, type ReactElement, Suspense } from 'react';
import { loadExecutor } from '../../../node/facade/on-demand.ts';
import { Button, Card, Loading, Problem, useAction, useSession, VerdictBadge } from '../../kit/index.ts';
import { EvidenceActions } from '../evidence/evidence-actions.tsx';
import { AddBlocks, lacksBlocks } from './add-blocks.tsx';
import './setup.ts';

const Outcome = lazy(() => import('./outcome.tsx'));

function Reexecution({ height }: { height: number }): ReactElement {
  const { chain, fleet } = useSession();
  const action = useAction(async (signal) => {
    const { Executor } = await loadExecutor();
    return new Executor(chain, await fleet.parentIfAny(), { signal }).execute(height);
  });
  const { value: execution, running } = action;
  const verdict = execution ?? action.failure;
  const failure = verdict?.verdict === 'verified' ? undefined : verdict;
  const claim = { kind: 'execute', args: { height: `${height}` } };
  const button = running ? (
    <Button onClick={action.cancel}>Cancel</Button>
  ) : (
    <Button onClick={() => action.run()}>Re-execute</Button>
  );
  return (
    <Card
      title="Execution"
      badge={verdict && <VerdictBadge of={verdict} subject="The re-execution" claim={claim} />}
      lead={
        !execution &&
        "Runs this block here with the chain's own actors, and compares the outcome with the next header. The first time, that fetches about 2 MB of code."
      }
      actions={verdict?.verdict !== 'verified' && button}
    >
      <div className="stack">
        {running && <Loading>Running the block…</Loading>}
        {failure && <Problem failure={failure} />}
        {failure?.reason === 'execution-mismatch' && <EvidenceActions claim={claim} />}
        {lacksBlocks(failure?.reason) && <AddBlocks onAdded={() => action.run()} />}
        <Suspense fallback={<Loading />}>{execution && <Outcome execution={execution.value} />}</Suspense>
      </div>
    </Card>
  );
}

/** An outcome belongs to its height, so another block starts afresh. */
export default function BlockCard({ height }: { height: number }): ReactElement {
  return <Reexecution key={height} height={height} />;
}
