import type { ChartProps } from './chart.tsx';

/** All that a chart draws, as text. Views make new rows and functions each time, so only this tells a change. */
export function lookOf<Row>({ rows, x, series, formatX, formatY, stacked, marks, height }: ChartProps<Row>): string {
  const points = rows.map((row) => [x(row), ...series.map(({ value }) => value(row))]);
  const [at = 0, ...values] = points.at(-1) ?? [];
  const labels = rows.length ? [formatX?.(at), values.map((value) => formatY?.(value ?? 0))] : [];
  return JSON.stringify([points, labels, series, stacked, marks, height]);
}
