import type { ReactElement } from 'react';
import { type PendingChange, readPendingChanges } from '../../../node/facade/finality.ts';
import { Card, type Column, Loading, Problem, Table, useAsync, useSession, VerdictBadge } from '../../kit/index.ts';
import { parentOf } from '../finality/watched.ts';
import { ChangeLine } from './change-line.tsx';

const STAGES: Readonly<Record<PendingChange['stage'], string>> = {
  parent: 'top-down finality',
  subnet: 'the next checkpoint',
  applied: 'the relayer, to confirm it',
};

const COLUMNS: readonly Column<PendingChange>[] = [
  { header: 'No.', cell: ({ number }) => number },
  { header: 'Change', cell: (change) => <ChangeLine change={change} /> },
  { header: 'Waits for', cell: ({ stage }) => STAGES[stage] },
];

export function PendingChanges(): ReactElement {
  const session = useSession();
  const parent = parentOf(session);
  const { value, failure } = useAsync(() => readPendingChanges(session.chain, parent), [session], { live: true });
  return (
    <Card
      title="Pending changes"
      lead={
        parent
          ? 'A change is made on the parent, comes down, takes effect at a checkpoint, and is confirmed when that arrives.'
          : 'Without the parent, only those that the subnet has heard of are known.'
      }
      badge={<VerdictBadge of={failure ?? value} subject="Pending validator changes" compact />}
    >
      {failure ? (
        <Problem failure={failure} />
      ) : value ? (
        <Table label="Pending changes" columns={COLUMNS} rows={value.value} empty="No change is pending" />
      ) : (
        <Loading />
      )}
    </Card>
  );
}
