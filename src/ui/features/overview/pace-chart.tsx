import type { ReactElement } from 'react';
import { readGaps } from '../../../node/facade/explorer.ts';
import { Card, Chart, Empty, useChecked, useSession, VerdictBadge } from '../../kit/index.ts';

const BLOCKS = 60;

export function PaceChart(): ReactElement {
  const { chain } = useSession();
  const gaps = useChecked(() => readGaps(chain, BLOCKS), [chain], { live: true });
  const rows = gaps?.verdict === 'verified' ? gaps.value : [];
  return (
    <Card title="Time between blocks" badge={<VerdictBadge of={gaps} subject="Block times" compact />}>
      {rows.length ? (
        <Chart
          label={`Seconds between the last ${rows.length} blocks`}
          rows={rows}
          x={({ height }) => height}
          series={[{ label: 'After the block before', kind: 'bar', value: ({ seconds }) => seconds }]}
          formatY={(seconds) => `${Number(seconds.toFixed(2))} s`}
          height={228}
        />
      ) : (
        <Empty title="No pace yet">It takes two verified blocks.</Empty>
      )}
    </Card>
  );
}
