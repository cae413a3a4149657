import type { ReactElement } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import type { Validator } from '../../../core/cometbft/types.ts';
import { mapValue } from '../../../core/reading.ts';
import { readPowerHistory } from '../../../node/prove/finality/power-history.ts';
import { ethAddressOf } from '../../../node/prove/finality/signing.ts';
import {
  Card,
  Chart,
  type Series,
  shorten,
  useChecked,
  useSession,
  VerdictBadge,
  WhenVerified,
} from '../../kit/index.ts';

const SPAN = 2 ** 14;
const MAX_SERIES = 7;

interface Row {
  readonly height: number;
  readonly validators: readonly Validator[];
}

export function PowerChart(): ReactElement {
  const { chain } = useSession();
  const history = useChecked(
    async () => {
      const tip = (await chain.tip()).value.header.height;
      const history = await readPowerHistory(chain, tip, SPAN);
      const epochs = history.value;
      // Two rows for each set make the areas step instead of slope.
      const rows = epochs.flatMap(({ from, validators }, i): Row[] =>
        [from, (epochs[i + 1]?.from ?? tip + 1) - 1].map((height) => ({ height, validators })),
      );
      const everyone = new Map(
        epochs.toReversed().flatMap(({ validators }) => validators.map((one) => [upperHex(one.address), one] as const)),
      );
      const named = [...everyone].slice(0, MAX_SERIES);
      const powerOf = ({ validators }: Row, counts: (address: string) => boolean): number =>
        validators.reduce((sum, { address, power }) => (counts(upperHex(address)) ? sum + Number(power) : sum), 0);
      const series: Series<Row>[] = await Promise.all(
        named.map(async ([address, validator]) => ({
          label: shorten((await ethAddressOf(chain, validator)) ?? address),
          kind: 'area' as const,
          value: (row: Row) => powerOf(row, (other) => other === address),
        })),
      );
      if (everyone.size > MAX_SERIES)
        series.push({
          label: 'others',
          kind: 'area',
          value: (row) => powerOf(row, (other) => !named.some(([address]) => address === other)),
        });
      return mapValue(history, () => ({ rows, series }));
    },
    [chain],
    { live: true },
  );
  return (
    <Card title="Power over time" badge={<VerdictBadge of={history} subject="The validator sets" compact />}>
      <WhenVerified of={history}>
        {({ rows, series }) => (
          <Chart
            label="Voting power of each validator, by block"
            rows={rows}
            x={({ height }) => height}
            series={series}
            stacked
            height={180}
          />
        )}
      </WhenVerified>
    </Card>
  );
}
