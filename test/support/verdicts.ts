import { type Failure, failureOf } from '../../src/core/verdict.ts';

/** The failure with which `work` ends. Succeeding fails the test. */
export async function failureFrom(work: Promise<unknown> | (() => unknown)): Promise<Failure> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return failureOf(error);
  }
  throw new Error('Expected a failed check, but it passed.');
}

export const reasonOf = async (work: Promise<unknown> | (() => unknown)) => (await failureFrom(work)).reason;
