import { failureOf } from '../../core/verdict.ts';

const PASSING: ReadonlySet<string> = new Set([
  'checker-busy',
  'peer-busy',
  'source-rate-limited',
  'source-timeout',
  'source-unreachable',
]);

/** Like `ifAvailable`, for a caller that will not come back: a fault that may pass is thrown, so that it can try again. */
export async function unlessLacking<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    const { verdict, reason } = failureOf(error);
    if (verdict === 'refuted' || PASSING.has(reason)) throw error;
    return undefined;
  }
}
