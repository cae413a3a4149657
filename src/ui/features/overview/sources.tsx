import type { ReactElement } from 'react';
import type { SourceReport } from '../../../node/facade/basics.ts';
import { shortenPeers } from '../../../node/facade/basics.ts';
import {
  Card,
  type Column,
  formatBytes,
  formatCount,
  formatDuration,
  Table,
  Tag,
  type Tone,
  useParentStatus,
  useStatus,
  VerdictBadge,
} from '../../kit/index.ts';

type Row = SourceReport & { readonly role: string };

const STATES: Record<SourceReport['state'], [string, Tone]> = {
  untried: ['Not asked yet', 'neutral'],
  ok: ['Answering', 'good'],
  failing: ['Failing', 'warn'],
  refuted: ['Refuted', 'bad'],
};

function State({ name, state, problem }: Row): ReactElement {
  if (problem?.verdict === 'refuted') return <VerdictBadge of={problem} subject={name} />;
  return <Tag tone={STATES[state][1]}>{STATES[state][0]}</Tag>;
}

const COLUMNS: Column<Row>[] = [
  {
    header: 'Source',
    cell: ({ name, problem }) => (
      <>
        <span className="mono">{name}</span>
        {problem && <p className="small muted">{shortenPeers(problem.message)}</p>}
      </>
    ),
  },
  { header: 'For', cell: ({ role }) => role },
  { header: 'State', cell: (row) => <State {...row} /> },
  { header: 'Claims', align: 'right', wideOnly: true, cell: ({ height }) => (height ? formatCount(height) : '–') },
  {
    header: 'Latency',
    align: 'right',
    wideOnly: true,
    cell: ({ latencyMs }) => (
      <span className="nowrap">{latencyMs === undefined ? '–' : formatDuration(latencyMs)}</span>
    ),
  },
  {
    header: 'Received',
    align: 'right',
    wideOnly: true,
    cell: ({ bytes }) => <span className="nowrap">{bytes ? formatBytes(bytes) : '–'}</span>,
  },
];

export function Sources(): ReactElement {
  const rows = [
    ...useStatus().sources.map((source) => ({ ...source, role: 'subnet' })),
    ...(useParentStatus()?.sources ?? []).map((source) => ({ ...source, role: 'parent' })),
  ];
  return (
    <Card title="Sources" lead="Peers and RPCs. None is believed, and each is a witness to the others.">
      <Table
        label="Sources"
        columns={COLUMNS}
        rows={rows}
        rowKey={({ role, name }) => `${role} ${name}`}
        empty="No source is connected"
      />
    </Card>
  );
}
