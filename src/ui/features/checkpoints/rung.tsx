import type { ReactElement } from 'react';
import { hasValue } from '../../../core/reading.ts';
import type { FinalityReport } from '../../../node/facade/finality.ts';
import { type Judged, Tag, VerdictBadge } from '../../kit/index.ts';
import { useReport } from '../finality/report-store.ts';

function rungAbove({ link, parentFinal }: FinalityReport, height: number): { name: string; of: Judged } | undefined {
  if (hasValue(parentFinal) && height <= parentFinal.value) return { name: 'Parent-final', of: parentFinal };
  if ('subnet' in link && height <= link.onParent.value.submitted) return { name: 'Submitted', of: link.onParent };
  return undefined;
}

/** The highest rung that the newest report shows a checkpoint on. */
export function Rung({ height }: { height: number }): ReactElement {
  const report = useReport();
  const rung = report && rungAbove(report, height);
  const unknown = report && !('subnet' in report.link) ? report.link : undefined;
  const of = rung?.of ?? unknown;
  return (
    <span className="nowrap">
      <Tag tone={rung?.of.verdict === 'verified' ? 'good' : 'neutral'}>{rung?.name ?? 'Checkpointed'}</Tag>{' '}
      {(of || !report) && <VerdictBadge of={of} subject={`Checkpoint ${height} on the parent`} compact />}
    </span>
  );
}
