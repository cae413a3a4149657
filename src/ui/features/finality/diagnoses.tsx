import type { ReactElement, ReactNode } from 'react';
import type { Cause, Diagnosis } from '../../../core/ipc/diagnosis.ts';
import { Notice, Tag } from '../../kit/index.ts';
import './diagnoses.css';

/** Text between backticks is a command or a setting. */
const withCode = (text: string): ReactNode[] =>
  text.split('`').map((part, at) => (at % 2 ? <code key={part}>{part}</code> : part));

function Causes({ causes }: { causes: readonly Cause[] }): ReactElement {
  return (
    <ul className="causes small">
      {causes.map(({ code, seen, text, advice }) => (
        <li key={code} data-cause={code}>
          <Tag tone={seen ? 'warn' : 'neutral'}>{seen ? 'seen' : 'possible'}</Tag>
          <span>
            {withCode(text)} <span className="muted">{withCode(advice)}</span>
          </span>
        </li>
      ))}
    </ul>
  );
}

type Shown = Diagnosis & { readonly unproven?: string };

export function DiagnosisList({ diagnoses }: { diagnoses: readonly Shown[] }): ReactNode {
  if (!diagnoses.length) return null;
  return (
    <section className="stack" aria-label="Diagnoses">
      {diagnoses.map(({ code, severity, title, detail, advice, causes, unproven }) => (
        <div key={code} data-diagnosis={code}>
          <Notice tone={severity === 'alarm' ? 'bad' : 'warn'} title={title}>
            <p>
              {detail} {unproven && "This rests on the word of the parent's source, which nothing proves."}
            </p>
            <p className="small muted">{withCode(advice)}</p>
            {causes && <Causes causes={causes} />}
          </Notice>
        </div>
      ))}
    </section>
  );
}
