import { type Failure, failureOf, type Proven, proven, type Reason, type Step, VerdictError } from './verdict.ts';

/** A value that a source gave and that nothing proves. It may be shown, but only marked as such. */
export interface Unproven<T> extends Failure {
  readonly verdict: 'unverified';
  readonly value: T;
}

/** A value with its verdict, where an unproven value is still of use. */
export type Reading<T> = Proven<T> | Unproven<T>;

/** A reading, or what is left of one when a part of it failed. */
export type Answer<T> = Proven<T> | (Failure & { readonly value: T });

export const unproven = <T>(value: T, reason: Reason, message: string): Unproven<T> => ({
  verdict: 'unverified',
  reason,
  message,
  value,
});

/** A value that follows from others is proven only if all of them are. */
export function derive<T>(value: T, from: readonly Reading<unknown>[], ...steps: Step[]): Reading<T> {
  const why: (readonly Step[])[] = [];
  for (const reading of from) {
    if (reading.verdict !== 'verified') return { ...reading, value };
    why.push(reading.why);
  }
  return proven(value, why.flat(), steps);
}

/**
 * The same verdict on another form of the value, for code that shows verdicts and makes none. `reshape`
 * picks, renames and formats. It must bring in nothing that a source said.
 */
export function mapValue<T, U>(reading: Proven<T>, reshape: (value: T) => U): Proven<U>;
export function mapValue<T, U>(reading: Reading<T>, reshape: (value: T) => U): Reading<U>;
export function mapValue<T, U>(reading: Reading<T>, reshape: (value: T) => U): Reading<U> {
  return derive(reshape(reading.value), [reading]);
}

/** Two verified values as one, which claims nothing new. */
export const together = <A, B>(a: Proven<A>, b: Proven<B>): Proven<[A, B]> => proven([a.value, b.value], a.why, b.why);

/** For a claim, whose result may hold only proven values. */
export function requireProven<T>(reading: Reading<T>): Proven<T> {
  if (reading.verdict === 'verified') return reading;
  const { value: _, ...failure } = reading;
  throw new VerdictError(failure);
}

/** What `work` gives, or `undefined` if no source has it. For extras that a reading can do without. */
export async function ifAvailable<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (failureOf(error).verdict === 'refuted') throw error;
    return undefined;
  }
}

/** The reading, or the failure with which it ended. */
export const orFailure = <T>(work: Promise<T>): Promise<T | Failure> => work.catch(failureOf);

export const hasValue = <T>(outcome: Reading<T> | Failure | undefined): outcome is Reading<T> =>
  outcome !== undefined && 'value' in outcome;
