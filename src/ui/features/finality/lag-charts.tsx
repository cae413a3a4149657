import type { ReactElement } from 'react';
import { type Lag, lagsOf, type Timeline } from '../../../node/facade/finality.ts';
import { Card, Chart, Empty, formatDuration, type Judged, VerdictBadge } from '../../kit/index.ts';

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
  const seconds = (lag: Lag): number | undefined => (lag[of] === undefined ? undefined : Math.round(lag[of] / 1000));
  return (
    <Card
      title={title}
      badge={<VerdictBadge of={verdict} subject={title} compact />}
      lead={lead}
      actions={now !== undefined && <strong>{formatDuration(now)}</strong>}
    >
      {lags.some((lag) => lag[of] !== undefined) ? (
        <Chart
          label={`${title}, by subnet block`}
          rows={lags}
          x={({ height }) => height}
          series={[{ label: title, value: seconds, kind: 'area', color }]}
          formatY={(value) => (value ? formatDuration(value * 1000) : '0')}
          height={140}
        />
      ) : (
        <Empty title="Nothing has crossed yet" />
      )}
    </Card>
  );
}

export function LagCharts({ timeline, verdict }: { timeline: Timeline; verdict: Judged }): ReactElement {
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
}
