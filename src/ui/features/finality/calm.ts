/** When the home page's costly cards are read and drawn again. */
import { hasValue } from '../../../core/reading.ts';
import type { FinalityReport } from '../../../node/facade/finality.ts';

export const CALM_MS = 3000;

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

export const isDue = (report: FinalityReport, shown: FinalityReport, shownForMs: number): boolean =>
  report !== shown && (shownForMs >= CALM_MS || newsOf(report) !== newsOf(shown));
