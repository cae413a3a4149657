/** The parent above and the subnet below, on one time axis, with what passes between them. */
import { memo, type ReactElement, useEffect, useRef, useState } from 'react';
import { parentSubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue } from '../../../core/reading.ts';
import type { FinalityReport, Timeline } from '../../../node/facade/finality.ts';
import { formatCount, formatDuration, useSession } from '../../kit/index.ts';
import { axisFor } from './axis.ts';
import { BLOCK, Descents, Mark, PARENT_Y, SUBNET_Y, Trip } from './lane-marks.tsx';
import { SPANS_MS } from './spans.ts';
import { chainName } from './watched.ts';

const HEIGHT = 236;
const MIN_BLOCK_PITCH = 13;
const RIGHT = 30;
const NARROW = 480;
const TICKS_MS = SPANS_MS.filter((ms) => ms >= 10_000);

function useWidth(): [React.RefObject<HTMLDivElement | null>, number] {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(entry?.contentRect.width ?? 0));
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  return [box, width];
}

function Legend({ linked, hasNull, hasLoose }: { linked: boolean; hasNull: boolean; hasLoose: boolean }): ReactElement {
  const entries: [string, string, boolean][] = [
    ['final', 'parent-final', linked],
    ['checkpointed', 'checkpointed', true],
    ['committed', 'committed', true],
    ['taken', 'parent block that is final in the subnet', linked],
    ['loose', 'parent block that is not proven final', hasLoose],
    ['null', 'null round', hasNull],
  ];
  return (
    <div className="row chart-legend">
      {entries
        .filter(([, , shown]) => shown)
        .map(([rung, label]) => (
          <span key={rung} className="nowrap">
            <span className="swatch block-mark" data-rung={rung} />
            {label}
          </span>
        ))}
    </div>
  );
}

function Drawing({
  timeline,
  report,
  width,
}: {
  timeline: Timeline;
  report: FinalityReport;
  width: number;
}): ReactElement {
  const session = useSession();
  const { subnet, link, parentFinal } = report;
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  const linked = 'subnet' in link;
  const blocks = timeline.blocks.slice(-Math.floor(width / MIN_BLOCK_PITCH));
  const [first, tip, head] = [blocks[0], blocks.at(-1), timeline.rounds.at(-1)];
  const end = Math.max(tip?.time ?? session.now(), head?.time ?? 0);
  const start = Math.min(first?.time ?? end, end - 12 * timeline.pace.subnetMs);
  const { x, shift, pxPerMs } = axisFor(start, end, 6, width - RIGHT);
  const rounds = timeline.rounds.filter(({ time }) => time >= start);
  const pitch = (some: readonly { time: number }[]): number =>
    (x(some.at(-1)?.time ?? end) - x(some[0]?.time ?? start)) / Math.max(1, some.length - 1);
  const [subnetBar, parentBar] = [blocks, rounds].map((some) =>
    Math.max(2, Math.min(12, Math.round((pitch(some) || 18) * 0.6))),
  ) as [number, number];
  const tickMs = TICKS_MS.find((ms) => ms * pxPerMs > 110) ?? end - start;
  const tickX = (ago: number): number => Math.round(width - RIGHT - ago * pxPerMs);
  const ticks = Array.from({ length: Math.floor((end - start) / tickMs) }, (_, i) => (i + 1) * tickMs).filter(
    (ago) => tickX(ago) > 30,
  );
  const rungOf = (height: number): string =>
    height <= (hasValue(parentFinal) ? parentFinal.value : 0)
      ? 'final'
      : height <= (own?.checkpointed ?? 0)
        ? 'checkpointed'
        : 'committed';
  const taken = Math.max(own?.parentFinality ?? 0, ...blocks.map(({ final }) => final?.height ?? 0));
  const parentId = own && parentSubnetId(own.id);

  return (
    // biome-ignore lint/a11y/useSemanticElements: a drawing with links in it is no fieldset
    <svg
      className="lanes"
      width={width}
      height={HEIGHT}
      role="group"
      aria-label="The parent's and the subnet's recent blocks, with the checkpoints between them"
    >
      {[PARENT_Y, SUBNET_Y].map((y) => (
        <rect key={y} className="lane" y={y - BLOCK - 5} width={width} height={2 * BLOCK + 10} rx={6} />
      ))}
      <text y={PARENT_Y - 22} className="lane-name">
        Parent <tspan className="lane-id">{parentId && chainName(session, parentId)}</tspan>
      </text>
      <text y={SUBNET_Y + 31} className="lane-name">
        Subnet <tspan className="lane-id">{own && chainName(session, own.id)}</tspan>
      </text>
      <text x={width} y={PARENT_Y - 22} textAnchor="end" className="lane-id">
        {taken > 0 && `${formatCount(taken)} is final in the subnet`}
        {head && width > NARROW && ` · newest ${formatCount(head.height)}`}
      </text>
      <text x={width} y={SUBNET_Y + 31} textAnchor="end" className="lane-id">
        {tip && (width > NARROW || session.demo) && `newest ${formatCount(tip.height)}`}
      </text>
      {!linked && (
        <text x={width / 2} y={PARENT_Y + 4} textAnchor="middle" className="lane-id">
          not connected
        </text>
      )}
      {ticks.map((ago) => (
        <text key={ago} x={tickX(ago)} y={HEIGHT - 4} textAnchor="middle" className="lane-id">
          −{formatDuration(ago)}
        </text>
      ))}

      <g transform={`translate(${shift})`}>
        <Descents blocks={blocks} x={x} />
        {rounds.map(({ height, time, isNull, proven }) => (
          <Mark
            key={height}
            rung={isNull ? 'null' : !proven ? 'loose' : height <= taken ? 'taken' : 'above'}
            x={x(time)}
            y={PARENT_Y}
            width={parentBar}
            title={`Parent ${isNull ? 'null round' : 'block'} ${height}${height <= taken && !isNull ? ', final in the subnet' : ''}`}
          />
        ))}
        {blocks.map(({ height, time, final }) => (
          <Mark
            key={height}
            rung={rungOf(height)}
            x={x(time)}
            y={SUBNET_Y}
            width={subnetBar}
            title={`Block ${height}${final ? `, which takes parent block ${final.height} as final` : ''}`}
          />
        ))}
        {timeline.checkpoints
          .filter(({ time, landed }) => x((time + (landed?.time ?? time)) / 2) + shift > 24)
          .map((trip) => (
            <Trip key={trip.height} trip={trip} x={x} linked={linked} />
          ))}
      </g>
    </svg>
  );
}

/** A new report comes before its timeline, and leaves the drawing as it is. */
export const Lanes = memo(function Lanes(props: { timeline: Timeline; report: FinalityReport }): ReactElement {
  const [box, width] = useWidth();
  const { rounds } = props.timeline;
  return (
    <div>
      <div ref={box} style={{ height: HEIGHT }} className="lanes-box">
        {width > 0 && <Drawing {...props} width={width} />}
      </div>
      <Legend
        linked={'subnet' in props.report.link}
        hasNull={rounds.some(({ isNull }) => isNull)}
        hasLoose={rounds.some(({ proven }) => !proven)}
      />
    </div>
  );
});
