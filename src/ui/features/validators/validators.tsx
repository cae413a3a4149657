import type { ReactElement } from 'react';
import { raisedAmong } from '../../../core/ipc/health.ts';
import { parseHeight } from '../../../node/facade/basics.ts';
import { readSignings, type Signing } from '../../../node/facade/finality.ts';
import {
  Card,
  Chart,
  formatCount,
  Page,
  useChecked,
  useHeightPage,
  useQueryParam,
  useSession,
  useTipHeight,
  VerdictBadge,
  WhenVerified,
} from '../../kit/index.ts';
import { ExportButtons } from '../explorer/parts/export-buttons.tsx';
import { ParamForm } from '../explorer/parts/param-form.tsx';
import { DiagnosisList } from '../finality/diagnoses.tsx';
import { useChecks, useReport } from '../finality/report-store.ts';
import { PendingChanges } from './pending-changes.tsx';
import { PowerChart } from './power-chart.tsx';
import { SetChanges } from './set-changes.tsx';
import { readSetHistory } from './set-history.ts';
import { SigningTable } from './signing-table.tsx';

const PAGE = 40;

const votesOf = (blocks: readonly Signing[]) =>
  blocks.flatMap(({ height, seats }) =>
    seats.map(({ address, ethAddress = '', power, vote, proposed }) => ({
      height,
      address,
      ethAddress,
      power,
      vote,
      proposed,
    })),
  );

export default function Validators(): ReactElement {
  const { chain } = useSession();
  const report = useReport();
  const { heights, pager } = useHeightPage(Math.max(0, (useTipHeight() ?? 0) - 1), PAGE);
  const [from] = useQueryParam('from');
  const blocks = useChecked(
    async () => {
      // The page's heights follow the tip, and reading them here keeps the table up meanwhile.
      const top = Math.min(from ? parseHeight(from) : Infinity, (await chain.tip()).value.header.height - 1);
      return readSignings(
        chain,
        Array.from({ length: Math.min(PAGE, top) }, (_, i) => top - i),
      );
    },
    [chain, from],
    { live: true },
  );
  const history = useChecked(() => readSetHistory(chain), [chain], { live: true });
  const diagnoses = raisedAmong(useChecks()).filter(
    ({ code }) => code === 'signing-power-low' || code === 'validator-change-waiting',
  );
  return (
    <Page title="Validators">
      <DiagnosisList diagnoses={diagnoses} />
      <ParamForm fields={[{ name: 'from', label: 'Up to block', placeholder: 'Newest' }]} action="Go" />
      <Card
        title="Who signed"
        lead={
          heights[0] &&
          `Blocks ${formatCount(heights.at(-1) ?? 0)} to ${formatCount(heights[0])}, by the votes that the chain kept. A vote that came late counts as missed.`
        }
        badge={<VerdictBadge of={blocks} subject="The votes" compact />}
        actions={
          <>
            {blocks?.verdict === 'verified' && <ExportButtons name="votes" rows={() => votesOf(blocks.value)} />}
            {pager}
          </>
        }
      >
        <WhenVerified of={blocks}>{(value) => <SigningTable blocks={value} />}</WhenVerified>
      </Card>
      <div className="columns">
        <Card title="Signing power" badge={<VerdictBadge of={blocks} subject="The signing power" compact />}>
          <WhenVerified of={blocks}>
            {(value) => (
              <Chart
                label="The share of the power that signed each block"
                rows={value}
                x={({ height }) => height}
                series={[
                  {
                    label: 'Signed',
                    kind: 'step',
                    color: 'var(--series-3)',
                    value: ({ signedPower, totalPower }) => Number((1000n * signedPower) / totalPower) / 10,
                  },
                ]}
                formatY={(y) => `${y}%`}
                marks={[{ y: 200 / 3, label: 'halts at 2/3' }]}
                height={200}
              />
            )}
          </WhenVerified>
        </Card>
        <PowerChart history={history} />
      </div>
      <SetChanges history={history} />
      {report?.subnet.verdict === 'verified' && report.subnet.value.id.route.length > 0 && <PendingChanges />}
    </Page>
  );
}
