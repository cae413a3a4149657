import { memo, type ReactElement } from 'react';
import { type Lag, lagsOf, type Timeline } from '../../../node/facade/finality.ts';
import { Card, Empty, formatDuration, type Judged, VerdictBadge } from '../../kit/index.ts';
import { LagPlot } from './lag-plot.tsx';

interface LagCardProps {
  readonly title: string;
  readonly lead: string;
  readonly lags: readonly Lag[];
  readonly of: 'upMs' | 'downMs';
  readonly color: string;
  readonly verdict: Judged;
}

function LagCard({ title, lead, lags, of, color, verdict }: LagCardProps): ReactElement {
  const now = lags.at(-1)?.[of];
  return (
    <Card
      title={title}
      badge={<VerdictBadge of={verdict} subject={title} compact />}
      lead={lead}
      actions={now !== undefined && <strong>{formatDuration(now)}</strong>}
    >
      {lags.some((lag) => lag[of] !== undefined) ? (
        <LagPlot title={title} points={lags.map((lag) => ({ height: lag.height, ms: lag[of] }))} color={color} />
      ) : (
        <Empty title="Nothing has crossed yet" />
      )}
    </Card>
  );
}

export const LagCharts = memo(function LagCharts({
  timeline,
  verdict,
}: {
  timeline: Timeline;
  verdict: Judged;
}): ReactElement {
  const lags = lagsOf(timeline);
  return (
    <div className="columns">
      <LagCard
        title="Lag going up"
        lead="The age of the newest subnet block that the parent holds."
        lags={lags}
        of="upMs"
        verdict={verdict}
        color="var(--series-2)"
      />
      <LagCard
        title="Lag coming down"
        lead="The age of the newest parent block that is final in the subnet."
        lags={lags}
        of="downMs"
        verdict={verdict}
        color="var(--series-1)"
      />
    </div>
  );
});
