/**
 * A health check has three outcomes. `clear` is a claim like any other: it needs proven evidence, and
 * it lapses as that evidence ages. Whatever could not be judged is `unknown`, with the cause.
 */
import type { Failure, Reason } from '../verdict.ts';
import { type Diagnosis, type DiagnosisCode, roughly } from './diagnosis.ts';

/** The block whose state a check judged. Times are milliseconds on the node's clock. */
export interface AsOf {
  readonly chain: 'subnet' | 'parent';
  readonly height: number;
  readonly time: number;
  /** After this, the block says nothing of the present. */
  readonly staleAt: number;
  /** Why it cannot clear a check, though it can raise one: it is unproven, or its chain has halted. */
  readonly doubt?: Failure;
}

export interface RaisedCheck extends Diagnosis {
  readonly outcome: 'raised';
  /** Absent where the finding holds for good. */
  readonly asOf?: AsOf;
  /** Set if it rests on a source's word. */
  readonly unproven?: Reason;
}

export interface ClearCheck {
  readonly code: DiagnosisCode;
  readonly outcome: 'clear';
  /** What was seen. */
  readonly detail: string;
  /** Absent where the check does not apply to this chain. */
  readonly asOf?: AsOf;
}

export interface UnknownCheck {
  readonly code: DiagnosisCode;
  readonly outcome: 'unknown';
  readonly reason: Reason;
  readonly detail: string;
  /** What it would have judged, had that been fresh and proven. */
  readonly asOf?: AsOf;
}

export type Check = RaisedCheck | ClearCheck | UnknownCheck;

/** What a rule found: a diagnosis, or a sentence that says why there is none. */
export type Finding = Diagnosis | string;

export const unknownCheck = (code: DiagnosisCode, { reason, message }: Failure): UnknownCheck => ({
  code,
  outcome: 'unknown',
  reason,
  detail: message,
});

export const inapplicable = (code: DiagnosisCode, detail: string): ClearCheck => ({ code, outcome: 'clear', detail });

/** The outcome of a finding that was made from these blocks. It is as old as the first of them to go stale. */
export function judged(code: DiagnosisCode, finding: Finding, ...blocks: readonly [AsOf, ...AsOf[]]): Check {
  const asOf = blocks.reduce((first, one) => (one.staleAt < first.staleAt ? one : first));
  const doubts = blocks.flatMap(({ doubt }) => doubt ?? []);
  if (typeof finding !== 'string') {
    const unproven = doubts.find(({ verdict }) => verdict === 'unverified')?.reason;
    return { ...finding, outcome: 'raised', asOf, unproven };
  }
  const [doubt] = doubts;
  if (!doubt) return { code, outcome: 'clear', detail: finding, asOf };
  const detail = doubt.verdict === 'unverified' ? `Unproven: ${finding} ${doubt.message}` : doubt.message;
  return { code, outcome: 'unknown', reason: doubt.reason, detail, asOf };
}

/** The checks as they stand at `now`: one whose evidence has gone stale is unknown. */
export function checksAt(checks: readonly Check[], now: number): Check[] {
  return checks.map((check) => {
    const { code, outcome, asOf } = check;
    if (outcome === 'unknown' || !asOf || now <= asOf.staleAt) return check;
    const last = check.outcome === 'raised' ? ` It was raised then: ${check.title}.` : '';
    const detail = `The newest that could be judged is the ${asOf.chain}'s block ${asOf.height}, which is ${roughly(now - asOf.time)} old.${last}`;
    return { code, outcome: 'unknown', reason: 'evidence-stale', detail, asOf };
  });
}

/** Alarms first. */
export const raisedAmong = (checks: readonly Check[]): RaisedCheck[] =>
  checks.filter((check) => check.outcome === 'raised').sort((a, b) => a.severity.localeCompare(b.severity));

export const unknownAmong = (checks: readonly Check[]): UnknownCheck[] =>
  checks.filter((check) => check.outcome === 'unknown');
