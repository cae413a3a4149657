import type { ReactElement } from 'react';
import type { Checked } from '../../../core/verdict.ts';
import { describeChange, type SetChange, setChangesOf } from '../../../node/facade/finality.ts';
import {
  BlockLink,
  Card,
  type Column,
  formatCount,
  VerdictBadge,
  VirtualTable,
  WhenVerified,
} from '../../kit/index.ts';
import type { SetHistory } from './set-history.ts';
import { ValidatorLink } from './validator-link.tsx';

const COLUMNS: readonly Column<SetChange>[] = [
  { header: 'From block', cell: ({ height }) => <BlockLink height={height} /> },
  {
    header: 'Change',
    cell: (change) => (
      <>
        <ValidatorLink of={change} /> {describeChange(change.before, change.after)}
      </>
    ),
  },
];

export function SetChanges({ history }: { history: Checked<SetHistory> | undefined }): ReactElement {
  const since = history?.verdict === 'verified' && history.value.sets[0]?.height;
  return (
    <Card
      title="Changes of the set"
      lead={
        since &&
        `Since block ${formatCount(since)}, from a sample of headers: a change that was soon undone may be missing.`
      }
      badge={<VerdictBadge of={history} subject="The changes of the set" compact />}
    >
      <WhenVerified of={history}>
        {({ sets }) => (
          <VirtualTable
            label="Changes of the set"
            columns={COLUMNS}
            rows={setChangesOf(sets)}
            empty="No change was seen"
            height={320}
          />
        )}
      </WhenVerified>
    </Card>
  );
}
