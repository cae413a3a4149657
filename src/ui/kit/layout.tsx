import { type ReactElement, type ReactNode, useEffect, useId } from 'react';

export type Tone = 'neutral' | 'info' | 'good' | 'warn' | 'bad';

interface SectionProps {
  /** Beside the title, usually a `VerdictBadge`. */
  readonly badge?: ReactNode;
  /** One sentence under the title. */
  readonly lead?: ReactNode;
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
}

function Head({ className, badge, lead, actions, children }: SectionProps & { className: string }): ReactElement {
  return (
    <div className={className}>
      {children}
      {badge}
      {actions && <div className="row head-actions">{actions}</div>}
      {lead && <p className="head-lead">{lead}</p>}
    </div>
  );
}

/** The root of every view. Its children are stacked. */
export function Page({ title, children, ...head }: SectionProps & { title: string }): ReactElement {
  useEffect(() => {
    document.title = `${title} · Sextant`;
  }, [title]);
  return (
    <div className="page">
      <Head className="page-head" {...head}>
        <h1>{title}</h1>
      </Head>
      {children}
    </div>
  );
}

/** With a title it is a region of that name. */
export function Card({ title, children, ...head }: SectionProps & { title?: ReactNode }): ReactElement {
  const id = useId();
  return (
    <section className="card" aria-labelledby={title ? id : undefined}>
      {title && (
        <Head className="card-head" {...head}>
          <h2 id={id}>{title}</h2>
        </Head>
      )}
      {children}
    </section>
  );
}

/** A strip of headline figures, each a `Stat`. */
export function Stats({ children }: { children: ReactNode }): ReactElement {
  return <dl className="stats">{children}</dl>;
}

interface StatProps {
  readonly label: string;
  readonly hint?: ReactNode;
  readonly tone?: Tone;
  readonly children: ReactNode;
}

export function Stat({ label, hint, tone, children }: StatProps): ReactElement {
  return (
    <div className="stat" data-tone={tone} data-stat={label}>
      <dt className="caps">{label}</dt>
      <dd className="stat-value">{children}</dd>
      {hint && <dd className="small muted">{hint}</dd>}
    </div>
  );
}

/** A list of labelled values, each a `Fact`. */
export function Facts({ children }: { children: ReactNode }): ReactElement {
  return <dl className="facts">{children}</dl>;
}

export function Fact({ label, children }: { label: string; children: ReactNode }): ReactElement {
  return (
    <div className="fact" data-fact={label}>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

/** A short label for a state or a kind. A verdict takes a `VerdictBadge` instead. */
export function Tag({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactElement {
  return (
    <span className="tag" data-tone={tone}>
      {children}
    </span>
  );
}
