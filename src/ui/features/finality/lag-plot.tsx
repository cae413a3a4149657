/** One lag over the blocks. It changes with every block, for which the kit's `Chart` costs too much of the page's thread. */
import { type PointerEvent, type ReactElement, useState } from 'react';
import { formatCount, formatDuration } from '../../kit/index.ts';
import { DAY_MS, SPANS_MS } from './spans.ts';

export interface LagPoint {
  readonly height: number;
  /** `undefined` leaves a gap. */
  readonly ms: number | undefined;
}

interface Props {
  readonly title: string;
  readonly points: readonly LagPoint[];
  readonly color: string;
}

const MOST_STEPS = 4;

const upTo = (last: number): number[] => Array.from({ length: last + 1 }, (_, i) => i);

/** The stretches without a gap, each as its corners. */
function runsOf(corners: readonly (readonly [x: number, y: number] | undefined)[]): (readonly [number, number])[][] {
  const runs: (readonly [number, number])[][] = [];
  corners.forEach((corner, i) => {
    if (corner && !corners[i - 1]) runs.push([]);
    if (corner) runs.at(-1)?.push(corner);
  });
  return runs;
}

export function LagPlot({ title, points, color }: Props): ReactElement {
  const [pointedAt, setPointedAt] = useState<number>();
  const [first, last] = [points[0]?.height ?? 0, points.at(-1)?.height ?? 0];
  const most = Math.max(1, ...points.map(({ ms }) => ms ?? 0));
  const stepMs = SPANS_MS.find((ms) => ms * MOST_STEPS >= most) ?? Math.ceil(most / MOST_STEPS / DAY_MS) * DAY_MS;
  const steps = Math.ceil(most / stepMs);
  // Both run from 0 to 100, and the browser stretches them to the box.
  const x = (height: number): number => Math.round((1000 * (height - first)) / Math.max(1, last - first)) / 10;
  const y = (ms: number): number => 100 - Math.round((1000 * ms) / (steps * stepMs)) / 10;
  const runs = runsOf(points.map(({ height, ms }) => (ms === undefined ? undefined : [x(height), y(ms)])));
  const away = ({ height }: LagPoint): number => Math.abs(x(height) - (pointedAt ?? 0));
  const shown = pointedAt === undefined ? undefined : points.toSorted((a, b) => away(a) - away(b))[0];

  function point({ clientX, currentTarget }: PointerEvent): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    setPointedAt((100 * (clientX - left)) / width);
  }

  return (
    <div className="chart lag-plot" role="img" aria-label={`${title}, by subnet block`}>
      <div className="lag-y">
        {upTo(steps).map((step) => (
          <span key={step}>{step ? formatDuration(step * stepMs) : '0'}</span>
        ))}
      </div>
      <div
        className="lag-area"
        onPointerDown={point}
        onPointerMove={point}
        onPointerLeave={({ pointerType }) => pointerType === 'touch' || setPointedAt(undefined)}
      >
        <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
          <path
            className="lag-grid"
            d={upTo(steps)
              .map((step) => `M0,${y(step * stepMs)}H100`)
              .join('')}
          />
          <path
            d={runs.map((run) => `M${run[0]?.[0]},100L${run.join(' ')}V100z`).join('')}
            fill={color}
            fillOpacity={0.25}
          />
          <path
            d={runs.map((run) => `M${run.join(' ')}h0`).join('')}
            fill="none"
            stroke={color}
            strokeLinecap="round"
          />
          {shown && <path className="lag-cursor" d={`M${x(shown.height)},0V100`} />}
        </svg>
        {shown && (
          <span className="lag-tip" style={{ left: `${x(shown.height)}%`, translate: `-${x(shown.height)}%` }}>
            Block {formatCount(shown.height)}: {shown.ms === undefined ? 'not known' : formatDuration(shown.ms)}
          </span>
        )}
      </div>
      <div className="lag-x">
        <span>{formatCount(first)}</span>
        <span>{formatCount(last)}</span>
      </div>
    </div>
  );
}
