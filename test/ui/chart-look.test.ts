import { expect, test } from 'vitest';
import { lookOf } from '../../src/ui/kit/chart-look.ts';

const chart = (changes = {}) => ({
  label: 'Lag',
  rows: [1, 2, 3].map((height) => ({ height, lag: height === 2 ? undefined : 5 })),
  x: ({ height }: any) => height,
  series: [{ label: 'Up', value: ({ lag }: any) => lag }],
  formatY: (y: number) => `${y} s`,
  ...changes,
});

test('a chart looks the same with new rows and functions that give the same', () => {
  expect(lookOf(chart())).toBe(lookOf(chart()));
});

test.each([
  { rows: [] },
  { x: ({ height }: any) => height + 1 },
  { series: [{ label: 'Up', value: ({ lag }: any) => lag ?? 0 }] },
  { series: [{ label: 'Up', value: ({ lag }: any) => lag, color: 'red' }] },
  { formatY: (y: number) => `${y} ms` },
  { marks: [{ y: 1, label: 'Limit' }] },
])('a chart looks different with %o', (changes) => {
  expect(lookOf(chart(changes))).not.toBe(lookOf(chart()));
});
