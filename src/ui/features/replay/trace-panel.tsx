import './in-worker.ts';
import { type ReactElement, useEffect, useRef, useState } from 'react';
import type { Reading } from '../../../core/reading.ts';
import type { CallFrame } from '../../../core/replay/tracers/call.ts';
import type { Tracer } from '../../../core/replay/tracers/options.ts';
import type { StateDiff } from '../../../core/replay/tracers/prestate.ts';
import { type Failure, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../../node/facade/basics.ts';
import { rpcHash, transactionAt } from '../../../node/facade/explorer.ts';
import type { ReplayOptions } from '../../../node/facade/replay.ts';
import { replayTransaction } from '../../../node/facade/replay.ts';
import {
  Button,
  Card,
  formatCount,
  Loading,
  Notice,
  Problem,
  saveFile,
  Tabs,
  useAsync,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { CallTree } from './call-tree.tsx';
import { StateChanges, ValueFlows } from './changes.tsx';
import './replay.css';

const TRACERS: readonly Tracer[] = [
  { name: 'callTracer', config: { withLog: true } },
  { name: 'prestateTracer', config: { diffMode: true } },
];
const PROGRESS_MS = 250;

interface Place {
  readonly height: number;
  readonly index: number;
}

type Traces = readonly [Reading<CallFrame>, Reading<StateDiff>];

interface Outcome {
  readonly hash: string;
  readonly replay: { readonly traces: Traces } | Failure;
}

/** What a later block cannot change is returned. The rest is thrown, and so tried again at the next tip. */
async function replayAt(chain: Chain, { height, index }: Place, options: ReplayOptions): Promise<Outcome> {
  const transaction = await transactionAt(chain, height, index);
  const replay = await replayTransaction(chain, transaction, TRACERS, options).catch((error) => {
    const failure = error instanceof VerdictError ? error.failure : undefined;
    if (failure?.verdict !== 'unverified' || failure.reason === 'awaiting-next-block') throw error;
    return failure;
  });
  return { hash: rpcHash(transaction.value), replay: replay as Outcome['replay'] };
}

function Running({ steps, onCancel }: { steps: { current: number }; onCancel: () => void }): ReactElement {
  const [shown, setShown] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setShown(steps.current), PROGRESS_MS);
    return () => clearInterval(timer);
  }, [steps]);
  return (
    <>
      <Loading>
        Replaying on proven state… <span aria-hidden="true">{shown > 0 && `${formatCount(shown)} steps`}</span>
      </Loading>
      <div>
        <Button onClick={onCancel}>Cancel the replay</Button>
      </div>
    </>
  );
}

/** What is not proven stays hidden until it is asked for, and keeps its warning above it. */
function Doubted({
  of,
  label,
  children,
}: {
  of: Reading<unknown>;
  label: string;
  children: ReactElement;
}): ReactElement {
  const [shown, setShown] = useState(false);
  if (of.verdict === 'verified') return children;
  return (
    <>
      <Problem failure={of} actions={!shown && <Button onClick={() => setShown(true)}>{label}</Button>} />
      {shown && <p className="small muted">This is what ran here. The chain may have done otherwise.</p>}
      {shown && children}
    </>
  );
}

function Views({ traces: [calls, diff] }: { traces: Traces }): ReactElement {
  const root = calls.value;
  const changes = <StateChanges diff={diff.value} />;
  const state =
    calls.verdict !== 'verified' ? (
      changes
    ) : (
      <Doubted of={diff} label="Show the unverified changes">
        {changes}
      </Doubted>
    );
  const tabs = [
    { id: 'calls', label: 'Calls', content: <CallTree root={root} /> },
    { id: 'state', label: 'State changes', content: state },
    { id: 'value', label: 'Value flows', content: <ValueFlows root={root} /> },
  ];
  return (
    <Doubted of={calls} label="Show the unverified replay">
      <Tabs label="Views of the replay" tabs={tabs} param="view" />
    </Doubted>
  );
}

function Panel({ onCancel, ...place }: Place & { onCancel: () => void }): ReactElement {
  const { chain } = useSession();
  const steps = useRef(0);
  const onProgress = (count: number): void => {
    steps.current = count;
  };
  const { value, failure } = useAsync(
    (signal) => replayAt(chain, place, { signal, onProgress }),
    [chain, place.height, place.index],
  );
  const outcome = value?.replay ?? failure;
  const [traces, problem] = outcome && 'traces' in outcome ? [outcome.traces] : [undefined, outcome];
  const verdict = traces?.[0] ?? problem;
  const args = { tx: value?.hash, height: String(place.height), tracer: 'callTracer', config: '{"withLog":true}' };
  const save = (): void =>
    saveFile(`trace-${value?.hash.slice(2, 14)}.json`, JSON.stringify(traces?.[0].value, undefined, 2));
  return (
    <Card
      title="Replay"
      badge={<VerdictBadge of={verdict} subject="The replay" claim={value && { kind: 'trace', args }} />}
      actions={verdict?.verdict === 'verified' && <Button onClick={save}>Save the calls as JSON</Button>}
    >
      <div className="stack">
        {!verdict && <Running steps={steps} onCancel={onCancel} />}
        {traces && <Views traces={traces} />}
        {problem && <Problem failure={problem} />}
      </div>
    </Card>
  );
}

/** Replays a signed transaction, and shows its calls, what it changed, and where value went. */
export function TracePanel({ height, index }: Place): ReactElement {
  const place = `${height}/${index}`;
  const [cancelled, setCancelled] = useState<string>();
  if (cancelled !== place)
    return <Panel key={place} height={height} index={index} onCancel={() => setCancelled(place)} />;
  return (
    <Card title="Replay">
      <Notice tone="neutral" actions={<Button onClick={() => setCancelled(undefined)}>Replay again</Button>}>
        The replay was cancelled.
      </Notice>
    </Card>
  );
}
