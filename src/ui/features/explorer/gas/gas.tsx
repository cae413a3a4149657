import { type ReactElement, useMemo } from 'react';
import { type FeeSuggestion, gasTarget, premiumAt, suggestFees } from '../../../../core/ipc/gas-market.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { parseHeight } from '../../../../node/facade/basics.ts';
import { type BlockGas, gasMarketAfter } from '../../../../node/facade/explorer.ts';
import {
  Amount,
  BlockLink,
  Card,
  type Column,
  formatCount,
  Loading,
  Page,
  Problem,
  plural,
  Stat,
  Stats,
  Table,
  Tag,
  useChecked,
  useQueryParam,
  useSession,
  VerdictBadge,
  VirtualTable,
  WhenVerified,
} from '../../../kit/index.ts';
import '../parts/explorer.css';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { ParamForm } from '../parts/param-form.tsx';
import { percent } from '../parts/percent.ts';
import { GasCharts } from './charts.tsx';
import { useGasHistory } from './use-gas-history.ts';

const DEFAULT_BLOCKS = 60;
const MAX_BLOCKS = 1000;

const SPEEDS = { low: 'Low', standard: 'Standard', fast: 'Fast' } as const;

const SUGGESTION_COLUMNS: readonly Column<FeeSuggestion>[] = [
  { header: 'Speed', cell: ({ speed }) => SPEEDS[speed] },
  { header: 'Premium', align: 'right', cell: ({ gasPremium }) => <Amount atto={gasPremium} /> },
  { header: 'Fee cap', align: 'right', cell: ({ gasFeeCap }) => <Amount atto={gasFeeCap} /> },
  { header: 'Cap outlasts', align: 'right', wideOnly: true, cell: ({ fullBlocks }) => `${fullBlocks} full blocks` },
];

const BLOCK_COLUMNS: readonly Column<Proven<BlockGas>>[] = [
  { header: 'Block', cell: ({ value }) => <BlockLink height={value.height} /> },
  { header: 'Base fee', align: 'right', cell: ({ value }) => <Amount atto={value.market.baseFee} /> },
  { header: 'Gas used', align: 'right', wideOnly: true, cell: ({ value }) => formatCount(value.gasUsed) },
  { header: 'Full', align: 'right', cell: ({ value }) => percent(value.gasUsed, value.market.blockGasLimit) },
  {
    header: 'Median premium',
    align: 'right',
    wideOnly: true,
    cell: ({ value }) => value.premiums.length > 0 && <Amount atto={premiumAt(value.premiums, 50)} />,
  },
  {
    header: 'Next fee',
    align: 'right',
    cell: (block) => {
      const { height, nextBaseFee, recomputed } = block.value;
      return (
        <>
          {recomputed !== nextBaseFee && <Tag tone="warn">Rule: {formatCount(recomputed)}</Tag>}{' '}
          {formatCount(nextBaseFee)} <VerdictBadge of={block} subject={`Gas of block ${height}`} compact />
        </>
      );
    },
  },
];

const exportRow = ({ height, market, gasUsed, premiums, nextBaseFee, recomputed }: BlockGas) => ({
  height,
  baseFee: market.baseFee,
  gasUsed,
  gasLimit: market.blockGasLimit,
  ...Object.fromEntries([10, 50, 90].map((percentile) => [`premium${percentile}`, premiumAt(premiums, percentile)])),
  nextBaseFee,
  recomputedBaseFee: recomputed,
});

function RuleCheck({ blocks }: { blocks: readonly BlockGas[] }): ReactElement {
  const differing = blocks.filter(({ recomputed, nextBaseFee }) => recomputed !== nextBaseFee).length;
  const span = `${plural(blocks.length, 'block')}, ${formatCount(blocks[0]?.height ?? 0)} to ${formatCount(blocks.at(-1)?.height ?? 0)}`;
  return (
    <span data-testid="base-fee-check">
      {differing
        ? `The chain's base fee differs from the rule's in ${formatCount(differing)} of ${span}. It may run another gas market.`
        : `Each base fee was recomputed from the one before, and agrees for ${span}.`}
    </span>
  );
}

export default function GasView(): ReactElement {
  const { chain } = useSession();
  const [last] = useQueryParam('to');
  const [asked] = useQueryParam('blocks');
  const count = Math.min(Math.max(Math.floor(Number(asked?.replace(/\D/g, ''))) || DEFAULT_BLOCKS, 1), MAX_BLOCKS);
  const market = useChecked(
    async () =>
      gasMarketAfter(chain, last === undefined ? (await chain.tip()).value.header.height - 1 : parseHeight(last)),
    [chain, last],
    { live: last === undefined },
  );
  const history = useGasHistory(count, last);
  const blocks = useMemo(() => history.blocks.map(({ value }) => value), [history.blocks]);
  const fields = [
    { name: 'to', label: 'Up to block', placeholder: 'Newest' },
    { name: 'blocks', label: `Blocks (at most ${MAX_BLOCKS})`, placeholder: String(DEFAULT_BLOCKS) },
  ];
  return (
    <Page
      title="Gas market"
      badge={<VerdictBadge of={market} subject="Gas market" />}
      lead="From the proven state of the gas market actor. Gas is Filecoin's, some hundred times Ethereum's."
    >
      <ParamForm fields={fields} action="Show" />
      <WhenVerified of={market}>
        {(now) => (
          <>
            <Stats>
              <Stat label="Next base fee" hint="For each unit of gas">
                <Amount atto={now.baseFee} />
              </Stat>
              <Stat label="Block gas limit" hint={`The target is ${formatCount(gasTarget(now))}`}>
                {formatCount(now.blockGasLimit)}
              </Stat>
              <Stat label="Minimal base fee" hint="Applies only when a fall would reach zero">
                <Amount atto={now.minimalBaseFee} />
              </Stat>
              <Stat label="Elasticity" hint="The limit over the target">
                {formatCount(now.elasticity)}
              </Stat>
              <Stat label="Denominator" hint={`An empty block takes 1/${now.changeDenominator} off`}>
                {formatCount(now.changeDenominator)}
              </Stat>
            </Stats>
            {blocks.length > 0 && <GasCharts blocks={blocks} />}
            <Card
              title="Suggested fees"
              badge={<Tag>Advice</Tag>}
              lead="From the premiums of these blocks. The premium is paid on the whole gas limit, so keep that tight."
            >
              <Table
                label="Suggested fees"
                columns={SUGGESTION_COLUMNS}
                rows={suggestFees(
                  now,
                  blocks.flatMap(({ premiums }) => premiums),
                )}
              />
            </Card>
            <Card
              title="Fee history"
              lead={blocks.length > 0 && <RuleCheck blocks={blocks} />}
              actions={blocks.length > 0 && <ExportButtons name="fee-history" rows={() => blocks.map(exportRow)} />}
            >
              {history.failure && <Problem failure={history.failure} />}
              {history.loading && <Loading>Reading blocks…</Loading>}
              {blocks.length > 0 && (
                <VirtualTable
                  label="Fee history"
                  columns={BLOCK_COLUMNS}
                  rows={history.blocks.toReversed()}
                  rowKey={({ value }) => value.height}
                  height={420}
                />
              )}
            </Card>
          </>
        )}
      </WhenVerified>
    </Page>
  );
}
