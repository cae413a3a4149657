import type { ReactElement } from 'react';
import { countHeights, type Ranges } from '../../../node/facade/basics.ts';
import { formatCount } from '../../kit/index.ts';
import type { Jump } from './activity.ts';
import type { Coverage } from './coverage.ts';
import './sync.css';

/** Of a hundred: a single height stays visible on a long chain. */
const MIN_WIDTH = 0.3;
const ARCS_HEIGHT = 40;

interface Props {
  readonly coverage: Coverage;
  readonly jumps: readonly Jump[];
  readonly root: number;
}

/** A chain's heights from left to right, with the jumps that verification took drawn over them. */
export function RangeBar({ coverage: { from, to, stored, pruned }, jumps, root }: Props): ReactElement {
  const span = to - from + 1;
  const place = (height: number): number => Math.min(100, Math.max(0, ((height - from) / span) * 100));
  const parts = [
    { kind: 'stored', label: 'Verified and stored', count: countHeights(stored) },
    { kind: 'pruned', label: 'Verified, then pruned', count: countHeights(pruned) },
    { kind: 'open', label: 'Not verified', count: span - countHeights(stored) - countHeights(pruned) },
  ];
  const draw = (kind: string, ranges: Ranges): ReactElement[] =>
    ranges.map(([low, high]) => {
      const width = Math.max(MIN_WIDTH, place(high + 1) - place(low));
      const style = { left: `${Math.min(place(low), 100 - width)}%`, width: `${width}%` };
      return <span key={low} data-range={kind} style={style} title={`${formatCount(low)} to ${formatCount(high)}`} />;
    });

  return (
    <figure className="range-bar">
      <svg viewBox={`0 0 100 ${ARCS_HEIGHT}`} preserveAspectRatio="none" aria-hidden="true">
        {jumps.map((jump) => {
          const [left, right] = [place(jump.from + 0.5), place(jump.to + 0.5)];
          const rise = (ARCS_HEIGHT - 2) * Math.sqrt((right - left) / 100);
          const arc = `M${left} ${ARCS_HEIGHT}Q${(left + right) / 2} ${ARCS_HEIGHT - 2 * rise} ${right} ${ARCS_HEIGHT}`;
          return <path key={`${jump.from} ${jump.to} ${jump.held}`} d={arc} data-held={jump.held} />;
        })}
      </svg>
      <div className="range-track" role="img" aria-label={`Blocks ${formatCount(from)} to ${formatCount(to)}`}>
        {draw('pruned', pruned)}
        {draw('stored', stored)}
        {root >= from && <span className="range-root" style={{ left: `${place(root + 0.5)}%` }} title="Trust root" />}
      </div>
      <div className="range-ends small muted mono">
        <span>{formatCount(from)}</span>
        <span>{formatCount(to)}</span>
      </div>
      <figcaption className="row small">
        {parts.map(({ kind, label, count }) => (
          <span key={kind} data-part={kind}>
            <span className="range-key" data-range={kind} /> {label}: {formatCount(count)}
          </span>
        ))}
        <span>
          <span className="range-key" data-range="root" /> Trust root: {formatCount(root)}
        </span>
      </figcaption>
    </figure>
  );
}
