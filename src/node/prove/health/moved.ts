import { failureOf } from '../../../core/verdict.ts';

/**
 * Whether something moved within the last `span` blocks, given whether it `differs` in the state some
 * blocks back. That needs no memory, so a page that was just opened knows as much as one left open.
 * Where old state is gone a nearer one can show movement, but never a standstill: then it rejects.
 */
export async function movedWithin(span: number, differs: (back: number) => Promise<boolean>): Promise<boolean> {
  try {
    return await differs(span);
  } catch (error) {
    if (span <= 1 || failureOf(error).verdict !== 'unavailable') throw error;
    if (await movedWithin(Math.floor(span / 2), differs)) return true;
    throw error;
  }
}
