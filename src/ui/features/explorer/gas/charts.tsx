import type { ReactElement } from 'react';
import { smallestUnitOf } from '../../../../core/ipc/coin.ts';
import { gasTarget, premiumAt } from '../../../../core/ipc/gas-market.ts';
import type { BlockGas } from '../../../../node/facade/explorer.ts';
import { Card, Chart, useCoin } from '../../../kit/index.ts';

const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 }).format;
const height = (block: BlockGas): number => block.height;
const share = (gas: bigint, { market }: BlockGas): number => (100 * Number(gas)) / Number(market.blockGasLimit);

export function GasCharts({ blocks }: { blocks: readonly BlockGas[] }): ReactElement {
  const price = `In ${smallestUnitOf(useCoin())} for each unit of gas`;
  const newest = blocks.at(-1);
  const shared = { rows: blocks, x: height, height: 180 };
  return (
    <div className="gas-charts">
      <Card title="Base fee" lead={price}>
        <Chart
          {...shared}
          label="The base fee of each block"
          formatY={compact}
          series={[{ label: 'Base fee', kind: 'step', value: ({ market }) => Number(market.baseFee) }]}
        />
      </Card>
      <Card title="Utilisation" lead="Gas used, as a share of the block's limit">
        <Chart
          {...shared}
          label="The gas that each block used"
          formatY={(value) => `${compact(value)}%`}
          marks={newest && [{ y: share(gasTarget(newest.market), newest), label: 'Target' }]}
          series={[{ label: 'Gas used', kind: 'bar', value: (block) => share(block.gasUsed, block) }]}
        />
      </Card>
      <Card title="Premiums" lead={`${price}, by percentile`}>
        <Chart
          {...shared}
          label="The premiums paid in each block"
          formatY={compact}
          series={[10, 50, 90].map((percentile) => ({
            label: `${percentile}th`,
            kind: 'step',
            value: ({ premiums }: BlockGas) => Number(premiumAt(premiums, percentile)),
          }))}
        />
      </Card>
    </div>
  );
}
