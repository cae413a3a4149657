import { useEffect, useRef, useState } from 'react';
import { hasValue } from '../../../core/reading.ts';
import type { FinalityReport } from '../../../node/facade/finality.ts';

const CALM_MS = 3000;

/** All that a report says but for the newest blocks, which move all the time. */
function newsOf({ subnet, link, parentHead, parentFinal, checks }: FinalityReport): string {
  return [
    subnet.verdict === 'verified' ? subnet.value.checkpointed : subnet.reason,
    'reason' in link ? link.reason : [link.onParent.verdict, link.onParent.value.submitted],
    parentHead.verdict,
    hasValue(parentFinal) && parentFinal.value,
    checks.map(({ outcome }) => outcome),
  ].join();
}

/** For cards that are costly to read and draw. A report with news is passed on at once, and others every few seconds. */
export function useCalm(report: FinalityReport): FinalityReport {
  const [calm, setCalm] = useState(report);
  const shownAt = useRef(0);
  if (newsOf(calm) !== newsOf(report)) setCalm(report);
  useEffect(() => {
    shownAt.current = performance.now();
  }, [calm]);
  useEffect(() => {
    if (calm === report) return;
    const timer = setTimeout(setCalm, shownAt.current + CALM_MS - performance.now(), report);
    return () => clearTimeout(timer);
  }, [calm, report]);
  return calm;
}
