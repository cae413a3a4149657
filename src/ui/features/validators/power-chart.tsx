import type { ReactElement } from 'react';
import type { Checked } from '../../../core/verdict.ts';
import { Card, Chart, type Series, shorten, VerdictBadge, WhenVerified } from '../../kit/index.ts';
import { useNotes } from '../explorer/parts/notes.ts';
import type { SetHistory } from './set-history.ts';

const MAX_SERIES = 7;

type Row = SetHistory['sets'][number];

const powerOf = ({ seats }: Row, counts: (address: string) => boolean): number =>
  seats.reduce((sum, { address, power }) => (counts(address) ? sum + Number(power) : sum), 0);

function Areas({ tip, sets }: SetHistory): ReactElement {
  const notes = useNotes();
  // Two rows for each set make the areas step instead of slope.
  const rows = sets.flatMap((set, i) => [set, { ...set, height: (sets[i + 1]?.height ?? tip + 1) - 1 }]);
  const everyone = new Map(sets.toReversed().flatMap(({ seats }) => seats.map((one) => [one.address, one] as const)));
  const named = [...everyone.values()].slice(0, MAX_SERIES);
  const series = named.map(
    ({ address, ethAddress }): Series<Row> => ({
      label: notes.find((note) => note.address === ethAddress)?.label || shorten(ethAddress ?? address),
      kind: 'area',
      value: (row) => powerOf(row, (other) => other === address),
    }),
  );
  if (everyone.size > MAX_SERIES)
    series.push({
      label: 'others',
      kind: 'area',
      value: (row) => powerOf(row, (other) => !named.some(({ address }) => address === other)),
    });
  return (
    <Chart
      label="Voting power of each validator, by block"
      rows={rows}
      x={({ height }) => height}
      series={series}
      stacked
      height={180}
    />
  );
}

export function PowerChart({ history }: { history: Checked<SetHistory> | undefined }): ReactElement {
  return (
    <Card title="Power over time" badge={<VerdictBadge of={history} subject="The validator sets" compact />}>
      <WhenVerified of={history}>{(value) => <Areas {...value} />}</WhenVerified>
    </Card>
  );
}
