import { useEffect, useState } from 'react';
import type { FinalityReport } from '../../../node/facade/finality.ts';
import { CALM_MS, isDue } from './calm.ts';

/** For cards that are costly to read and draw. A report with news is passed on at once, and others every few seconds. */
export function useCalm(report: FinalityReport): FinalityReport {
  const [shown, setShown] = useState(() => ({ report, at: performance.now() }));
  const show = (): void => setShown({ report, at: performance.now() });
  if (isDue(report, shown.report, performance.now() - shown.at)) show();
  useEffect(() => {
    if (shown.report === report) return;
    // The next report mostly comes first, and is then drawn in one frame with these cards.
    const timer = setTimeout(show, shown.at + 1.5 * CALM_MS - performance.now());
    return () => clearTimeout(timer);
  }, [shown, report]);
  return shown.report;
}
