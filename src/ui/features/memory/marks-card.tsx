import type { ReactElement } from 'react';
import { Button, Card, formatBytes, formatDuration, Table } from '../../kit/index.ts';
import { formatClock, sentenceCase } from '../sync/live.ts';
import { changesBetween, type Sample, sumOf } from './sample.ts';
import { type Sampler, useMemory } from './sampler.ts';

export const markLines = (marks: readonly Sample[]): { x: number; label: string }[] =>
  marks.map(({ at }, index) => ({ x: at, label: index ? 'B' : 'A' }));

const signed = (bytes: number): string => `${bytes < 0 ? '−' : '+'}${formatBytes(Math.abs(bytes))}`;

function describe([first, second]: readonly Sample[]): string {
  if (!first) return 'Mark a moment, do something elsewhere in the page, then mark another.';
  if (!second) return `A is ${formatClock(first.at)} UTC. Mark a second moment.`;
  const change = signed(sumOf(second.parts) - sumOf(first.parts));
  return `In the ${formatDuration(second.at - first.at)} from A to B, the total changed by ${change}.`;
}

export function MarksCard({ sampler }: { sampler: Sampler }): ReactElement {
  const marks = useMemory((state) => state.marks);
  const [first, second] = marks;
  const actions = (
    <>
      <Button onClick={() => useMemory.setState({ marks: [...marks.slice(-1), sampler.sample()] })}>
        Mark this moment
      </Button>
      {first && <Button onClick={() => useMemory.setState({ marks: [] })}>Clear</Button>}
    </>
  );
  return (
    <Card title="What grew" lead={describe(marks)} actions={actions}>
      {first && second && (
        <Table
          label="Changes from A to B"
          rows={changesBetween(first, second)}
          rowKey={({ name }) => name}
          empty="Nothing changed"
          columns={[
            { header: 'Part', cell: ({ name }) => sentenceCase(name) },
            { header: 'At A', align: 'right', wideOnly: true, cell: ({ before }) => formatBytes(before) },
            { header: 'At B', align: 'right', cell: ({ after }) => formatBytes(after) },
            { header: 'Change', align: 'right', cell: ({ before, after }) => signed(after - before) },
          ]}
        />
      )}
    </Card>
  );
}
