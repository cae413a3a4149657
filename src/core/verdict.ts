/**
 * Verdicts are plain data, so they cross worker boundaries and print as JSON.
 *
 * A check returns its value or throws a `VerdictError`: a failure that a caller forgets to look at
 * can then never pass for a success. `settle` turns the two outcomes into one value at the edge.
 */
import type { Reason } from './reasons/table.ts';

export type { Reason };

/** The numbers behind a verdict. Amounts and powers are decimal strings. */
export type Facts = Readonly<Record<string, string | number | boolean>>;

/** One link in the chain of checks that leads from the trust root to a value. */
export interface Step {
  /** A stable code, such as `commit-quorum`. */
  readonly check: string;
  /** One sentence that says what was established. */
  readonly message: string;
  readonly facts?: Facts;
}

/** A private member, which neither a literal nor a spread can supply. It exists in the types alone. */
declare class Sealed {
  private readonly madeByProven: never;
}

/** Only `proven` makes one, and the linter lets only `core`, `node/client` and `node/prove` call that. */
export interface Proven<T> extends Sealed {
  readonly verdict: 'verified';
  readonly value: T;
  /** The trust root comes first, the check of `value` last. */
  readonly why: readonly Step[];
}

export interface Failure {
  readonly verdict: 'unverified' | 'refuted' | 'unavailable';
  /** A stable code that names what was wrong, such as `signature-invalid`. */
  readonly reason: Reason;
  /** One sentence for a person. */
  readonly message: string;
  readonly facts?: Facts;
  /** The source that gave the data, or failed to. */
  readonly source?: string;
}

export type Checked<T> = Proven<T> | Failure;
export type Verdict = Checked<unknown>['verdict'];

export class VerdictError extends Error {
  override readonly name = 'VerdictError';
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.failure = failure;
  }
}

/** A mistake in what the user typed or brought, as opposed to a check that failed. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const failing =
  (verdict: Failure['verdict']) =>
  (reason: Reason, message: string, facts?: Facts): VerdictError =>
    new VerdictError({ verdict, reason, message, ...(facts && { facts }) });

/** A source gave something that provably is not so. */
export const refuted = failing('refuted');
/** A source said so, and nothing can prove it yet. */
export const unverified = failing('unverified');
/** No source gave what is needed. */
export const unavailable = failing('unavailable');

type Steps = Step | readonly Step[];

/** A verified value, with at least one step. A step that several of the given chains share is listed once. */
export function proven<T>(value: T, ...why: readonly [Steps, ...Steps[]]): Proven<T> {
  const steps = new Map(why.flat().map((step) => [step.message, step]));
  if (!steps.size) throw new TypeError('A value cannot be verified by no check.');
  const made: Pick<Proven<T>, keyof Proven<T>> = { verdict: 'verified', value, why: [...steps.values()] };
  return made as Proven<T>;
}

/** The failure that `error` carries. Any other error is a bug or a cancellation, and is rethrown. */
export function failureOf(error: unknown): Failure {
  if (error instanceof VerdictError) return error.failure;
  throw error;
}

export async function settle<T>(work: Promise<Proven<T>>): Promise<Checked<T>> {
  try {
    return await work;
  } catch (error) {
    return failureOf(error);
  }
}

/** The inverse of `settle`. */
export function unwrap<T>(checked: Checked<T>): Proven<T> {
  if (checked.verdict === 'verified') return checked;
  throw new VerdictError(checked);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
