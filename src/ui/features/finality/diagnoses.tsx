import type { ReactElement, ReactNode } from 'react';
import type { FinalityReport } from '../../../node/prove/finality/report.ts';
import { Icon, Notice, useParentStatus, useStatus } from '../../kit/index.ts';

/** Text between backticks is a command. */
const withCode = (text: string): ReactNode[] =>
  text.split('`').map((part, at) => (at % 2 ? <code key={part}>{part}</code> : part));

export function Diagnoses({ report: { diagnoses, link } }: { report: FinalityReport }): ReactElement {
  // With a silent source the figures stand still too, and that is no sign of health.
  const current = [useStatus(), useParentStatus()].every(
    (status) => !status || status.phase === 'following' || status.phase === 'syncing',
  );
  return (
    <section className="stack diagnoses" aria-label="Diagnoses">
      {diagnoses.map(({ code, severity, title, detail, advice }) => (
        <div key={code} data-diagnosis={code}>
          <Notice tone={severity === 'alarm' ? 'bad' : 'warn'} title={title}>
            <p>{detail}</p>
            <p className="small muted">{withCode(advice)}</p>
          </Notice>
        </div>
      ))}
      {!diagnoses.length && current && 'subnet' in link && (
        <p className="all-clear" data-tone="good">
          <Icon name="check" />
          <span>
            <strong>Nothing is stuck.</strong>{' '}
            <span className="muted">
              The relayer, top-down finality and the validators are within their usual pace.
            </span>
          </span>
        </p>
      )}
    </section>
  );
}
