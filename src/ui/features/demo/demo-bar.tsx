import './demo.css';
import { type ReactElement, useCallback, useRef, useState, useSyncExternalStore } from 'react';
import type { PlayerCommand, Playhead } from '../../../node/facade/demo.ts';
import { Button, formatTime, Problem, Tag, useAction, useNow, useSession } from '../../kit/index.ts';
import type { DemoLink } from '../../session/demo-link.ts';

const SPEEDS = [1, 4, 16, 64];
const SLIDER_STEPS = 200;
/** A jump back restarts the nodes, so a drag or a held key counts only where it comes to rest. */
const SETTLE_MS = 250;

const stateOf = ({ time, speed, playing }: Playhead): string => `${speed} ${playing || time}`;

function Controls({ demo }: { demo: DemoLink }): ReactElement {
  const { programme, player } = demo;
  const { start, end, chapters } = programme;
  // The host's player is polled, and its answer is mostly no news. While it plays, the clock's tick shows the time.
  useSyncExternalStore(
    useCallback((redraw) => player.watch(redraw), [player]),
    () => stateOf(player.head()),
  );
  useNow();
  const [dragged, setDragged] = useState<number>();
  const settling = useRef<number>(undefined);
  const command = useAction((_, order: PlayerCommand) => demo.control(order).finally(() => setDragged(undefined)));

  const { time, speed, playing } = player.head();
  const ended = time >= end;
  const drag = (step: number): void => {
    const to = start + (step / SLIDER_STEPS) * (end - start);
    setDragged(to);
    clearTimeout(settling.current);
    settling.current = window.setTimeout(command.run, SETTLE_MS, { time: to });
  };
  const shown = dragged ?? time;
  const playLabel = ended ? 'Play again' : playing ? 'Pause' : 'Play';
  const stops = [
    { time: start, label: 'The start' },
    ...chapters.filter((one) => one.time > start),
    { time: end, label: 'The end' },
  ];

  return (
    <>
      <section className="demo-bar" aria-label="Demo player">
        <p className="demo-says small">
          <Tag tone="warn">Recording</Tag>{' '}
          {ended ? <strong>The recording has ended.</strong> : 'Checked as it replays.'}{' '}
          <span className="muted mono nowrap">{formatTime(shown).slice(11)}</span>
        </p>
        <Button
          icon={playing ? 'pause' : 'play'}
          aria-label={playLabel}
          title={playLabel}
          onClick={() => command.run(ended ? { time: start, playing: true } : { playing: !playing })}
        />
        <select
          aria-label="Speed"
          value={speed}
          onChange={(event) => command.run({ speed: Number(event.target.value) })}
        >
          {[...new Set([...SPEEDS, speed])].map((value) => (
            <option key={value} value={value}>
              {value}×
            </option>
          ))}
        </select>
        <input
          type="range"
          aria-label="Position in the recording"
          aria-valuetext={formatTime(shown)}
          max={SLIDER_STEPS}
          value={Math.round(((shown - start) / (end - start)) * SLIDER_STEPS)}
          onChange={(event) => drag(Number(event.target.value))}
        />
        <select
          className="demo-jump"
          aria-label="Jump to"
          value=""
          onChange={(event) => command.run({ time: Number(event.target.value) })}
        >
          <option value="" disabled>
            Jump to…
          </option>
          {stops.map(({ time: at, label }) => (
            <option key={label} value={at}>
              {label}
            </option>
          ))}
        </select>
      </section>
      {command.failure && <Problem failure={command.failure} />}
    </>
  );
}

export default function DemoBar(): ReactElement | undefined {
  const { demo } = useSession();
  return demo && <Controls demo={demo} />;
}
