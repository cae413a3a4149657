import { type ReactElement, useRef, useSyncExternalStore } from 'react';
import { realTimer } from '../../../node/facade/basics.ts';
import type { F3Client } from '../../../node/facade/filecoin.ts';
import { formatCount, formatDuration, Problem, Progress } from '../../kit/index.ts';

/** What holds F3 up, or how far catching up has come. Nothing once it has caught up. */
export function CatchUpProgress({ f3 }: { f3: F3Client }): ReactElement | null {
  const { problem } = useSyncExternalStore(f3.watch, f3.status);
  const since = useRef<{ verified: number; at: number }>(undefined);
  const progress = f3.catchUp();
  if (!progress) return problem ? <Problem failure={problem} /> : null;
  const { verified, claimed } = progress;
  if (claimed) since.current ??= { verified, at: realTimer.elapsed() };
  const { verified: before = verified, at = 0 } = since.current ?? {};
  const leftMs =
    !problem && verified > before && ((claimed - verified) * (realTimer.elapsed() - at)) / (verified - before);
  return (
    <div className="stack">
      {problem && <Problem failure={problem} />}
      <Progress label="Certificates verified" value={claimed ? verified : undefined} max={claimed || 1} />
      <p className="small muted">
        {claimed
          ? `${formatCount(verified)} of ${formatCount(claimed)} certificates verified`
          : 'Asking for certificates'}
        {leftMs ? `, about ${formatDuration(leftMs)} to go.` : '.'}
      </p>
    </div>
  );
}
