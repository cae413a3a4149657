import type { ReactElement } from 'react';
import { hasGenesisTime } from '../../../core/cometbft/verify.ts';
import { proven } from '../../../core/verdict.ts';
import type { Chain } from '../../../node/client/chain.ts';
import { Card, Chart, Empty, toMillis, useChecked, useSession, VerdictBadge } from '../../kit/index.ts';

const BLOCKS = 60;

interface Gap {
  readonly height: number;
  readonly seconds: number;
}

async function readGaps(chain: Chain) {
  const tip = await chain.tip();
  const gaps: Gap[] = [];
  let later = tip.value.header;
  while (gaps.length < BLOCKS && later.height > 1) {
    // A pruned source shortens the chart, and no more.
    const earlier = (await chain.header(later.height - 1).catch(() => undefined))?.value.header;
    if (!earlier || hasGenesisTime(earlier)) break;
    gaps.unshift({ height: later.height, seconds: toMillis(later.time - earlier.time) / 1000 });
    later = earlier;
  }
  return proven(gaps, tip.why, {
    check: 'header-times',
    message: `The times are those in headers ${later.height} to ${tip.value.header.height}, each of them verified.`,
  });
}

export function PaceChart(): ReactElement {
  const { chain } = useSession();
  const gaps = useChecked(() => readGaps(chain), [chain], { live: true });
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
