import { lazy, type ReactElement, Suspense } from 'react';
import { lookOf } from './chart-look.ts';
import { useWhileVisible } from './while-visible.ts';

export interface Series<Row> {
  readonly label: string;
  /** `undefined` leaves a gap. */
  readonly value: (row: Row) => number | undefined;
  readonly kind?: 'line' | 'step' | 'area' | 'bar';
  /** A CSS colour such as `var(--bad)`. By default the next of `--series-1` to `--series-8`. */
  readonly color?: string;
}

export interface ChartProps<Row> {
  /** Says what the chart shows, for those who cannot see it. */
  readonly label: string;
  /** In ascending order of `x`. */
  readonly rows: readonly Row[];
  readonly x: (row: Row) => number;
  readonly series: readonly Series<Row>[];
  /** Stacks the areas and bars. */
  readonly stacked?: boolean;
  readonly formatX?: (x: number) => string;
  readonly formatY?: (y: number) => string;
  /** Dashed lines across the chart, such as a limit or a marked moment. */
  readonly marks?: readonly { readonly x?: number; readonly y?: number; readonly label: string }[];
  readonly height?: number;
}

export const seriesColor = (index: number): string => `var(--series-${(index % 8) + 1})`;

// Recharts is larger than the rest of the first page together.
const Plot = lazy(() => import('./plot.tsx')) as <Row>(props: ChartProps<Row>) => ReactElement;

export function Chart<Row>({ height = 200, ...chart }: ChartProps<Row>): ReactElement {
  const series = chart.series.map((one, index) => ({ ...one, color: one.color ?? seriesColor(index) }));
  const props = { ...chart, series, height };
  // React passes over an element that it has drawn already.
  const { plot } = useWhileVisible({ look: lookOf(props), plot: <Plot {...props} /> }, (a, b) => a.look === b.look);
  return (
    <figure className="chart">
      <div role="img" aria-label={chart.label} style={{ height }}>
        <Suspense>{plot}</Suspense>
      </div>
      {series.length > 1 && (
        <figcaption className="row chart-legend">
          {series.map(({ label, color }) => (
            <span key={label}>
              <span className="swatch" style={{ background: color }} />
              {label}
            </span>
          ))}
        </figcaption>
      )}
    </figure>
  );
}
