import type { ReactElement } from 'react';
import { countHeights } from '../../../node/facade/basics.ts';
import {
  Card,
  Chart,
  formatBytes,
  formatCount,
  formatDuration,
  Loading,
  Page,
  Progress,
  plural,
  Stat,
  Stats,
  Table,
  Tag,
  useSession,
} from '../../kit/index.ts';
import { useHistory } from '../../session/history.ts';
import type { SessionNode } from '../../session/session.ts';
import { type Activity, perSecond, sourceKey, type Tick } from './activity.ts';
import { coverageOf } from './coverage.ts';
import { JournalCard } from './journal-card.tsx';
import { formatClock, sentenceCase, useRedraw } from './live.ts';
import { RangeBar } from './range-bar.tsx';
import { activityOf } from './recording.ts';

const STATE_LABELS = { untried: 'Not asked yet', ok: 'Answering', failing: 'Failing', refuted: 'Refuted' } as const;
const STATE_TONES = { untried: 'neutral', ok: 'good', failing: 'warn', refuted: 'bad' } as const;

function ChainCard({ part, activity }: { part: SessionNode; activity: Activity }): ReactElement {
  const coverage = coverageOf(part);
  const jumps = activity.jumps.filter(({ chain }) => chain === part.label);
  const halved = jumps.filter(({ held }) => !held).length;
  const lead = jumps.length
    ? `Arcs are skips: ${jumps.length - halved} held, and ${halved} (dashed) lacked trust and ${halved === 1 ? 'was' : 'were'} halved.`
    : 'No skip has been needed since this page opened.';
  return (
    <Card title={`${sentenceCase(part.label)} headers`} lead={lead}>
      {coverage ? <RangeBar coverage={coverage} jumps={jumps} root={part.node.trust.height} /> : <Loading />}
      {jumps.length > 0 && (
        <details>
          <summary className="small">List the skips</summary>
          <Table
            label={`Skips of the ${part.label}`}
            rows={jumps}
            columns={[
              { header: 'From', align: 'right', cell: ({ from }) => formatCount(from) },
              { header: 'To', align: 'right', cell: ({ to }) => formatCount(to) },
              { header: 'Outcome', cell: ({ held }) => (held ? 'Held' : 'Halved') },
            ]}
          />
        </details>
      )}
    </Card>
  );
}

function Summary({ activity }: { activity: Activity }): ReactElement {
  const { nodes, database } = useSession();
  const parts = nodes.flatMap((part) => {
    const coverage = coverageOf(part);
    return coverage ? { ...coverage, rate: activity.rate(({ headers }) => headers[part.label]) } : [];
  });
  const sum = (figure: (part: (typeof parts)[number]) => number): number =>
    parts.reduce((total, part) => total + figure(part), 0);
  const [left, rate] = [sum((part) => part.left), sum((part) => part.rate)];
  const seconds = Math.max(...parts.map((part) => part.left && part.left / part.rate));
  const { bytes, budgetBytes } = database.usage();
  const timeLeft = Number.isFinite(seconds) ? formatDuration(Math.ceil(seconds) * 1000) : 'Not known';
  return (
    <Stats>
      <Stat label="Headers a second" hint="over the last five seconds">
        {rate < 10 ? rate.toFixed(1) : formatCount(Math.round(rate))}
      </Stat>
      <Stat label="Time left" hint={left ? `about ${plural(left, 'header')} to go` : 'for all that is served and fits'}>
        {left || !parts.length ? timeLeft : 'None'}
      </Stat>
      <Stat label="Headers kept" hint={`${formatCount(sum(({ pruned }) => countHeights(pruned)))} pruned`}>
        {formatCount(sum(({ stored }) => countHeights(stored)))}
      </Stat>
      <Stat label="Storage" hint={`of ${formatBytes(budgetBytes)}`}>
        {formatBytes(bytes)}
      </Stat>
    </Stats>
  );
}

function SourcesCard({ activity }: { activity: Activity }): ReactElement {
  const rows = useSession().nodes.flatMap(({ label, node }) =>
    node.status().sources.map((source) => ({ ...source, label, key: sourceKey(label, source.name) })),
  );
  return (
    <Card title="Bytes by source">
      <Table
        label="Bytes by source"
        rows={rows}
        rowKey={({ key }) => key}
        empty="No source is connected"
        columns={[
          { header: 'Source', cell: ({ name }) => <span className="journal-message">{name}</span> },
          { header: 'Chain', wideOnly: true, cell: ({ label }) => label },
          {
            header: 'State',
            wideOnly: true,
            cell: ({ state }) => <Tag tone={STATE_TONES[state]}>{STATE_LABELS[state]}</Tag>,
          },
          { header: 'Received', align: 'right', cell: ({ bytes }) => formatBytes(bytes) },
          {
            header: 'Now',
            align: 'right',
            cell: ({ key }) => `${formatBytes(activity.rate(({ bytes }) => bytes.get(key)))}/s`,
          },
        ]}
      />
    </Card>
  );
}

function WorkersCard({ activity }: { activity: Activity }): ReactElement {
  const { workers, size, queued } = useSession().pool.stats();
  const rows = workers.map((stats) => ({
    ...stats,
    load: Math.min(1, activity.rate(({ busyMs }) => busyMs.get(stats.worker)) / 1000),
  }));
  return (
    <Card title="Worker load" lead={`${workers.length} of at most ${size} started, ${plural(queued, 'job')} waiting.`}>
      <Table
        label="Worker load"
        rows={rows}
        empty="No worker has had work yet"
        columns={[
          { header: 'Worker', cell: ({ worker }) => worker },
          { header: 'Load', cell: ({ worker, load }) => <Progress label={`Load of worker ${worker}`} value={load} /> },
          { header: 'Busy', align: 'right', cell: ({ load }) => `${Math.round(load * 100)}%` },
          { header: 'Signatures', align: 'right', cell: ({ wasmSignatures }) => formatCount(wasmSignatures) },
        ]}
      />
    </Card>
  );
}

export default function SyncView(): ReactElement {
  useHistory();
  useRedraw();
  const session = useSession();
  const activity = activityOf(session);
  const steps = activity.ticks.slice(1).map((tick, index) => ({ before: activity.ticks[index] as Tick, after: tick }));
  return (
    <Page title="Sync" lead="What this tab has verified, how it got there, and what it is doing now.">
      <Summary activity={activity} />
      {session.nodes.map((part) => (
        <ChainCard key={part.label} part={part} activity={activity} />
      ))}
      <Card title="Headers a second">
        <Chart
          label="Headers verified each second, over the last two minutes"
          height={140}
          stacked
          rows={steps}
          x={({ after }) => after.at}
          formatX={formatClock}
          series={session.nodes.map(({ label }) => ({
            label: sentenceCase(label),
            kind: 'area',
            value: ({ before, after }) => Math.round(perSecond(before, after, ({ headers }) => headers[label])),
          }))}
        />
      </Card>
      <div className="columns">
        <SourcesCard activity={activity} />
        <WorkersCard activity={activity} />
      </div>
      <JournalCard />
    </Page>
  );
}
