import { type ReactElement, useEffect } from 'react';
import { isOverLimit, memoryBudget } from '../../../node/facade/basics.ts';
import {
  Button,
  Card,
  Chart,
  formatBytes,
  formatCount,
  Page,
  plural,
  SelectField,
  type Series,
  Stat,
  Stats,
  Table,
  Tag,
  useAction,
  useSession,
} from '../../kit/index.ts';
import { chooseMemoryBudget, MEMORY_CHOICES, MIB } from '../../session/budgets.ts';
import { formatClock, formatMebibytes, sentenceCase } from '../sync/live.ts';
import { MarksCard, markLines } from './marks-card.tsx';
import { canMeasureWorkers, heapBytes } from './probes.ts';
import { CACHES, PAGE_HEAP, type Part, type Sample, sumOf, TABLES, UNCOLLECTED } from './sample.ts';
import { startSampling, useMemory } from './sampler.ts';
import { StorageCard } from './storage-card.tsx';
import './memory.css';

const NOTES: Readonly<Record<string, string>> = {
  [PAGE_HEAP]: 'After the last garbage collection, less the caches.',
  [CACHES]: 'Each reports its own size.',
  'WASM memory': 'The modules’ linear memory, less the tables.',
  [TABLES]: 'Inside WASM memory.',
  [UNCOLLECTED]: 'Allocated since that collection, and mostly garbage.',
};

function stackOf(samples: readonly Sample[], partsIn: (sample: Sample) => readonly Part[]): Series<Sample>[] {
  const present = samples.toReversed().flatMap((sample) => partsIn(sample).filter(({ bytes }) => bytes > 0));
  const names = [...new Set([...partsIn(samples.at(-1) as Sample), ...present].map(({ name }) => name))];
  return names
    .filter((name) => present.some((part) => part.name === name))
    .map((name) => ({
      label: sentenceCase(name),
      kind: 'area',
      color: name === UNCOLLECTED ? 'var(--line-strong)' : undefined,
      value: (sample) => (partsIn(sample).find((part) => part.name === name)?.bytes ?? 0) / MIB,
    }));
}

function blindSpots(): string {
  return [
    heapBytes() === undefined && 'This browser does not tell the page’s heap, so the total is too low.',
    !canMeasureWorkers() && 'Workers’ heaps are estimated: measuring them takes Chromium, with COOP and COEP headers.',
    'No browser tells what it spends on drawing, the network and the GPU.',
  ]
    .filter(Boolean)
    .join(' ');
}

const ofLimit = (shown: string, limit: string | undefined): string => (limit ? `${shown} of ${limit}` : shown);

function HoldersTable(): ReactElement {
  const holders = useMemory((state) => state.holders).filter(({ kind }) => kind !== 'wasm');
  return (
    <Table
      label="Caches and queues"
      rows={holders.toSorted((a, b) => b.bytes - a.bytes)}
      rowKey={({ kind, name }) => `${kind} ${name}`}
      columns={[
        {
          header: 'Name',
          cell: (holder) => (
            <>
              {sentenceCase(holder.name)} {isOverLimit(holder) && <Tag tone="bad">over its limit</Tag>}
            </>
          ),
        },
        { header: 'Kind', wideOnly: true, cell: ({ kind }) => kind },
        {
          header: 'Entries',
          align: 'right',
          wideOnly: true,
          cell: ({ entries = 0, maxEntries }) =>
            ofLimit(formatCount(entries), maxEntries === undefined ? undefined : formatCount(maxEntries)),
        },
        { header: 'Bytes', align: 'right', cell: ({ bytes }) => <span className="nowrap">{formatBytes(bytes)}</span> },
        {
          header: 'Limit',
          align: 'right',
          cell: ({ maxBytes }) =>
            maxBytes === undefined ? '–' : <span className="nowrap">{formatBytes(maxBytes)}</span>,
        },
        {
          header: 'Hit rate',
          align: 'right',
          cell: ({ hits = 0, misses = 0 }) => (hits + misses ? `${Math.round((100 * hits) / (hits + misses))}%` : '–'),
        },
      ]}
    />
  );
}

export default function MemoryView(): ReactElement {
  const sampler = startSampling(useSession());
  const { samples, holders, marks, growth, collections } = useMemory();
  const measure = useAction(() => sampler.measureWorkers());
  useEffect(() => {
    sampler.sample();
    void sampler.measureWorkers();
  }, [sampler]);

  const { parts } = samples.at(-1) as Sample;
  const uncollected = parts.find(({ name }) => name === UNCOLLECTED)?.bytes;
  const shared = holders.filter(({ kind }) => kind === 'cache' || kind === 'tables');
  const overTime = { rows: samples, x: ({ at }: Sample) => at, formatX: formatClock, formatY: formatMebibytes };
  const refresh = (
    <Button disabled={measure.running} onClick={() => measure.run()}>
      {measure.running ? 'Measuring…' : 'Measure now'}
    </Button>
  );
  return (
    <Page title="Memory" lead="What this tab holds, and the budgets that it keeps." actions={refresh}>
      <Stats>
        <Stat
          label="Total"
          hint={uncollected === undefined ? 'without the page’s heap' : 'with what is not yet collected'}
        >
          {formatBytes(sumOf(parts))}
        </Stat>
        {uncollected !== undefined && (
          <Stat label="After collection" hint="what is really in use">
            {formatBytes(sumOf(parts) - uncollected)}
          </Stat>
        )}
        <Stat label="Caches and tables" hint={`of ${formatBytes(memoryBudget())}`}>
          {formatBytes(sumOf(shared))}
        </Stat>
        {uncollected !== undefined && (
          <Stat
            label="Steady growth"
            tone={growth && 'warn'}
            hint={<span data-collections={collections}>judged on {plural(collections, 'collection')}</span>}
          >
            {growth ? `+${formatBytes(growth.bytes)}` : 'None seen'}
          </Stat>
        )}
      </Stats>

      <Card title="Over time" lead={blindSpots()}>
        <Chart
          {...overTime}
          label="Memory by part, stacked, since the page opened"
          stacked
          height={240}
          series={stackOf(samples, (sample) => sample.parts)}
          marks={markLines(marks)}
        />
        <Table
          label="Memory by part"
          rows={parts}
          rowKey={({ name }) => name}
          columns={[
            { header: 'Part', cell: ({ name }) => name },
            {
              header: 'Bytes',
              align: 'right',
              cell: ({ bytes }) => <span className="nowrap">{formatBytes(bytes)}</span>,
            },
            {
              header: 'Figure',
              cell: ({ basis }) => <Tag tone={basis === 'measured' ? 'info' : 'neutral'}>{basis}</Tag>,
            },
            { header: 'What it is', wideOnly: true, cell: ({ name }) => NOTES[name] ?? 'Its JavaScript heap.' },
          ]}
        />
      </Card>

      <MarksCard sampler={sampler} />

      <Card title="Caches and queues" lead="Their bytes are their own estimates. Only the tables are measured.">
        <div className="budget-field">
          <SelectField
            label="Memory budget"
            hint="Shared among the caches and the signature tables, which shrink at once. Less costs speed."
            value={String(memoryBudget() / MIB)}
            options={MEMORY_CHOICES.map((choice) => ({ value: String(choice), label: `${choice} MiB` }))}
            onChange={(choice) => {
              chooseMemoryBudget(Number(choice));
              sampler.sample();
              // The workers free their tables as soon as they are between jobs.
              setTimeout(sampler.sample, 500);
            }}
          />
        </div>
        <Chart
          {...overTime}
          label="Each cache and queue, stacked, since the page opened"
          stacked
          series={stackOf(samples, (sample) => sample.caches)}
        />
        <HoldersTable />
      </Card>

      <StorageCard sampler={sampler} />
    </Page>
  );
}
