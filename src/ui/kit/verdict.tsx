import type { ReactElement } from 'react';
import { create } from 'zustand';
import type { Checked, Verdict } from '../../core/verdict.ts';
import type { ClaimArgs } from '../../node/facade/claims.ts';
import { Icon } from './icon.tsx';
import type { Tone } from './layout.tsx';

export const VERDICTS: Record<Verdict, { label: string; tone: Tone; meaning: string }> = {
  verified: { label: 'Verified', tone: 'good', meaning: 'A chain of checks leads from the trust root to this value.' },
  unverified: { label: 'Unverified', tone: 'warn', meaning: 'A source said so, and nothing proves it.' },
  refuted: { label: 'Refuted', tone: 'bad', meaning: 'A source gave something that provably is not so.' },
  unavailable: { label: 'Unavailable', tone: 'neutral', meaning: 'No source gave what is needed.' },
};

export type Judged = Checked<unknown>;

/** Names a registered claim, and what to ask it. */
export interface ClaimRef {
  readonly kind: string;
  readonly args: ClaimArgs;
}

export interface Question {
  readonly of: Judged;
  /** What the verdict is about, such as "Block 12". */
  readonly subject?: string;
  /** The claim that proves the same thing. With it the panel offers the evidence as a file. */
  readonly claim?: ClaimRef;
  /** Starts the export as the panel opens. */
  readonly exportNow?: boolean;
}

/** The verdict that the "why" panel is open on. */
export const useQuestion = create<{ question?: Question }>(() => ({}));

interface BadgeProps extends Omit<Question, 'of' | 'exportNow'> {
  /** `undefined` while the check runs. */
  readonly of: Judged | undefined;
  /** Shows the mark alone, for tables and running text. */
  readonly compact?: boolean;
}

export function VerdictBadge({ of, subject, claim, compact = false }: BadgeProps): ReactElement {
  if (!of) {
    return (
      <span className="badge" data-tone="neutral" data-compact={compact} data-loading>
        <Icon name="spinner" />
        <span className={compact ? 'visually-hidden' : undefined}>Checking</span>
      </span>
    );
  }
  const { label, tone } = VERDICTS[of.verdict];
  const ask = (exportNow: boolean): void => useQuestion.setState({ question: { of, subject, claim, exportNow } });
  const badge = (
    <button
      type="button"
      className="badge"
      data-tone={tone}
      data-verdict={of.verdict}
      data-compact={compact}
      aria-haspopup="dialog"
      aria-label={subject ? `${label}: ${subject}` : label}
      title={`${label}. Click to see why.`}
      onClick={() => ask(false)}
    >
      <Icon name={of.verdict} />
      {!compact && label}
    </button>
  );
  if (compact || !claim || of.verdict !== 'verified') return badge;
  return (
    <span className="badge-group">
      {badge}
      <button
        type="button"
        className="icon-button"
        aria-label="Save the proof as a file"
        title="Export evidence"
        onClick={() => ask(true)}
      >
        <Icon name="download" />
      </button>
    </span>
  );
}
