import type { ReactElement } from 'react';
import { Area, Bar, CartesianGrid, ComposedChart, Line, ReferenceLine, Tooltip, XAxis, YAxis } from 'recharts';
import type { ChartProps } from './chart.tsx';
import { formatCount } from './format.ts';

const AXIS = { stroke: 'var(--line)', tick: { fill: 'var(--muted)' }, tickLine: false } as const;
const TOOLTIP = { background: 'var(--surface)', border: '1px solid var(--line)', borderRadius: 6, padding: '4px 8px' };

export default function Plot<Row>(chart: ChartProps<Row>): ReactElement {
  const { rows, x, series, stacked, marks = [], height, formatX = formatCount, formatY = formatCount } = chart;
  const data = rows.map((row) => ({ ...series.map((one) => one.value(row)), x: x(row) }));
  const hasBars = series.some((one) => one.kind === 'bar');
  return (
    <ComposedChart
      responsive
      width="100%"
      height={height}
      data={data}
      margin={{ top: 8, right: 8, bottom: 0, left: 0 }}
      accessibilityLayer={false}
    >
      <CartesianGrid vertical={false} stroke="var(--line)" strokeDasharray="2 3" />
      <XAxis
        {...AXIS}
        dataKey="x"
        type={hasBars ? 'category' : 'number'}
        domain={hasBars ? undefined : ['dataMin', 'dataMax']}
        allowDecimals={false}
        tickFormatter={(value) => formatX(value)}
        minTickGap={32}
        height={22}
      />
      <YAxis {...AXIS} axisLine={false} width="auto" tickFormatter={(value) => formatY(value)} />
      <Tooltip
        isAnimationActive={false}
        contentStyle={TOOLTIP}
        itemStyle={{ color: 'var(--ink)', padding: 0 }}
        cursor={{ stroke: 'var(--line-strong)' }}
        labelFormatter={(value) => formatX(Number(value))}
        formatter={(value) => formatY(Number(value))}
      />
      {series.map(({ label, kind = 'line', color }, index) => {
        const shared = { name: label, dataKey: String(index), isAnimationActive: false };
        const stackId = stacked ? 'stack' : undefined;
        if (kind === 'bar') return <Bar key={label} {...shared} stackId={stackId} fill={color} maxBarSize={18} />;
        if (kind === 'area') {
          return <Area key={label} {...shared} stackId={stackId} stroke={color} fill={color} fillOpacity={0.25} />;
        }
        const type = kind === 'step' ? 'stepAfter' : 'linear';
        return <Line key={label} {...shared} type={type} stroke={color} strokeWidth={1.6} dot={false} />;
      })}
      {marks.map(({ label, ...at }) => (
        <ReferenceLine
          key={label}
          {...at}
          stroke="var(--line-strong)"
          strokeDasharray="4 3"
          ifOverflow={at.y === undefined ? 'discard' : 'extendDomain'}
          label={{ value: label, fill: 'var(--muted)', position: 'insideTopRight' }}
        />
      ))}
    </ComposedChart>
  );
}
