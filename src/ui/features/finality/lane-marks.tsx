/** What is drawn on and between the two lanes. */
import { memo, type ReactElement } from 'react';
import type { CheckpointTrip, Timeline } from '../../../node/facade/finality.ts';
import { formatCount, plural } from '../../kit/index.ts';
import type { Axis } from './axis.ts';

export const PARENT_Y = 40;
export const SUBNET_Y = 176;
/** Half the height of a block. */
export const BLOCK = 9;

interface MarkProps {
  readonly rung: string;
  /** Of its centre. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly title: string;
}

export const Mark = memo(function Mark({ rung, x, y, width, title }: MarkProps): ReactElement {
  const half = rung === 'null' ? 2 : BLOCK;
  return (
    <rect className="block-mark" data-rung={rung} x={x - width / 2} y={y - half} width={width} height={2 * half} rx={2}>
      <title>{title}</title>
    </rect>
  );
});

/** A curve that leaves and arrives upright. */
const curve = (x1: number, y1: number, x2: number, y2: number): string =>
  `M${x1},${y1}C${x1},${(y1 + y2) / 2} ${x2},${(y1 + y2) / 2} ${x2},${y2}`;

export function Trip({ trip, x, linked }: { trip: CheckpointTrip; x: Axis['x']; linked: boolean }): ReactElement {
  const { height, time, messages, submitted, landed } = trip;
  const [from, top, bottom] = [x(time), PARENT_Y + BLOCK + 3, SUBNET_Y - BLOCK - 3];
  const to = landed ? x(landed.time) : from;
  // A waiting checkpoint hangs lower, so that a late one can pass above it.
  const middle = (top + bottom) / 2 + (submitted ? 0 : 26);
  const fate = submitted
    ? `submitted${landed ? ` in parent block ${landed.height}` : ''}`
    : linked
      ? 'waiting for a relayer'
      : 'made';
  const label = `Checkpoint ${height}${messages ? ` with ${plural(messages, 'message')}` : ''}, ${fate}`;
  const text = `${formatCount(height)}${messages ? ` · ${messages} msg` : ''}`;
  const [pill, centre] = [14 + 6.4 * text.length, submitted ? (from + to) / 2 : from];
  return (
    <a
      href={`#/checkpoint/${height}`}
      className="trip"
      data-submitted={submitted}
      data-checkpoint={height}
      aria-label={label}
    >
      <title>{label}</title>
      <path className="trip-line" d={submitted ? curve(from, bottom, to, top + 7) : `M${from},${bottom}V${middle}`} />
      {submitted && <path className="trip-head" d={`M${to},${top}l5,9h-10z`} />}
      <rect className="trip-pill" x={centre - pill / 2} y={middle - 12} width={pill} height={24} rx={12} />
      <text x={centre} y={middle + 4} textAnchor="middle">
        {text}
      </text>
    </a>
  );
}

/** An arrow from each parent block to the subnet block that takes it as final. */
export function Descents({ blocks, x }: { blocks: Timeline['blocks']; x: Axis['x'] }): ReactElement {
  const [top, bottom] = [PARENT_Y + BLOCK + 2, SUBNET_Y - BLOCK - 2];
  const arrows = blocks.flatMap(({ time, final }) => (final ? { from: final.time, to: x(time) } : []));
  const lines = arrows.map(({ from, to }) =>
    from === undefined ? `M${to},${bottom - 22}V${bottom - 4}` : curve(x(from), top, to, bottom - 4),
  );
  return (
    <g className="descent">
      <path d={lines.join('')} />
      <path className="descent-head" d={arrows.map(({ to }) => `M${to},${bottom}l3,-5h-6z`).join('')} />
    </g>
  );
}
