import { type ReactElement, useState } from 'react';
import type { DiagnosisCode } from '../../../core/ipc/diagnosis.ts';
import { type Check, raisedAmong, unknownAmong } from '../../../core/ipc/health.ts';
import { Age, formatCount, Icon, plural, Tag } from '../../kit/index.ts';
import { AlarmNewsButton } from './alarm-news.tsx';
import { DiagnosisList } from './diagnoses.tsx';

const SUBJECTS: Readonly<Record<DiagnosisCode, string>> = {
  'app-hash-conflict': 'App hash on the parent',
  'parent-hash-conflict': 'Parent hash in the subnet',
  'batch-too-large': 'Size of the waiting batch',
  'chain-halted': 'New blocks',
  'parent-halted': 'New parent blocks',
  'f3-stalled': 'F3 certificates',
  'relayer-stopped': 'The relayer',
  'top-down-stuck': 'Top-down finality',
  'signing-power-low': 'Signing power',
  'validator-change-waiting': 'Validator changes',
  'execution-mismatch': 'Re-execution',
};

const TONES = { raised: 'bad', unknown: 'neutral', clear: 'good' } as const;

function Row({ check }: { check: Check }): ReactElement {
  const { code, outcome, asOf } = check;
  return (
    <li data-health={code} data-outcome={outcome}>
      <Tag tone={check.outcome === 'raised' && check.severity === 'warning' ? 'warn' : TONES[outcome]}>{outcome}</Tag>
      <strong>{SUBJECTS[code]}</strong>
      <span>
        {check.outcome === 'raised' ? `${check.title}.` : check.detail}{' '}
        <span className="muted">
          {check.outcome === 'unknown' ? (
            <code>{check.reason}</code>
          ) : (
            asOf && (
              <>
                As of {asOf.chain} block {formatCount(asOf.height)}, <Age time={asOf.time} />.
              </>
            )
          )}
        </span>
      </span>
    </li>
  );
}

/** What is stuck, what could not be judged, and on request every check. Green needs all of them clear. */
export function Health({ checks }: { checks: readonly Check[] }): ReactElement {
  const [open, setOpen] = useState(false);
  const [raised, unknown] = [raisedAmong(checks), unknownAmong(checks)];
  const applying = checks.filter(({ outcome, asOf }) => outcome !== 'clear' || asOf);
  const clear = applying.filter(({ outcome }) => outcome === 'clear');
  const green = clear.length === applying.length;
  const names = unknown.map(({ code }) => SUBJECTS[code].replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase()));
  return (
    <>
      <DiagnosisList diagnoses={raised} />
      <details className="health" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary data-tone={green ? 'good' : 'neutral'}>
          <Icon name={green ? 'check' : unknown.length ? 'unavailable' : 'info'} />
          <span>
            {green && <strong>Nothing is stuck. </strong>}
            {unknown.length > 0 && (
              <>
                <strong>{plural(unknown.length, 'check')} could not be made</strong>
                {unknown.length > 3 ? '' : `: ${names.join(', ')}`}.{' '}
              </>
            )}
            <span className="muted">
              {clear.length} of {plural(applying.length, 'check')} {clear.length === 1 ? 'is' : 'are'} clear.
            </span>{' '}
            <span className="health-more">Details</span>
          </span>
        </summary>
        {open && (
          <ul className="checks small" aria-label="Health checks">
            {[...raised, ...unknown, ...clear].map((check) => (
              <Row key={check.code} check={check} />
            ))}
          </ul>
        )}
        {open && <AlarmNewsButton />}
      </details>
    </>
  );
}
