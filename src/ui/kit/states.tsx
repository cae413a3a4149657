import type { ReactElement, ReactNode } from 'react';
import type { Checked, Failure, Proven } from '../../core/verdict.ts';
import { shortenPeers } from '../../node/facade/basics.ts';
import { BAD_INPUT } from '../browser/failure.ts';
import { Icon, type IconName } from './icon.tsx';
import type { Tone } from './layout.tsx';
import { VERDICTS } from './verdict.tsx';

const NOTICE_ICONS: Record<Tone, IconName> = {
  neutral: 'info',
  info: 'info',
  good: 'check',
  warn: 'warning',
  bad: 'warning',
};

interface NoticeProps {
  readonly tone?: Tone;
  readonly icon?: IconName;
  readonly title?: ReactNode;
  readonly actions?: ReactNode;
  /** At its right edge, such as a button that closes it. */
  readonly aside?: ReactNode;
  readonly children?: ReactNode;
}

export function Notice({ tone = 'info', icon, title, actions, aside, children }: NoticeProps): ReactElement {
  return (
    <div className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={icon ?? NOTICE_ICONS[tone]} />
      <div className="notice-body">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
        {actions && <div className="row">{actions}</div>}
      </div>
      {aside}
    </div>
  );
}

export function Loading({ children = 'Checking…' }: { children?: ReactNode }): ReactElement {
  return (
    <div className="placeholder" role="status" data-loading>
      <span>
        <Icon name="spinner" /> {children}
      </span>
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactElement {
  return (
    <div className="placeholder">
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

/** Why there is no verified value: the verdict, its sentence, the source and the reason code. */
export function Problem({ failure, actions }: { failure: Failure; actions?: ReactNode }): ReactElement {
  const { verdict, reason, message, source } = failure;
  if (reason === BAD_INPUT) {
    return (
      <Notice tone="bad" actions={actions}>
        {message}
      </Notice>
    );
  }
  return (
    <Notice tone={VERDICTS[verdict].tone} icon={verdict} title={VERDICTS[verdict].label} actions={actions}>
      <p>{shortenPeers(message)}</p>
      <p className="small muted">
        <code>{reason}</code>
        {source && <> from {shortenPeers(source)}</>}
      </p>
    </Notice>
  );
}

interface WhenVerifiedProps<T> {
  readonly of: Checked<T> | undefined;
  readonly children: (value: T, proven: Proven<T>) => ReactNode;
}

/** Draws a verified value, and otherwise the wait or the problem. */
export function WhenVerified<T>({ of, children }: WhenVerifiedProps<T>): ReactNode {
  if (!of) return <Loading />;
  return of.verdict === 'verified' ? children(of.value, of) : <Problem failure={of} />;
}

interface ProgressProps {
  readonly label: string;
  /** Leave it out while the amount is unknown. */
  readonly value?: number;
  readonly max?: number;
}

export function Progress({ label, value, max = 1 }: ProgressProps): ReactElement {
  return <progress className="progress" aria-label={label} value={value} max={max} />;
}
