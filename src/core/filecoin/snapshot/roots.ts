import { type Proven, proven, refuted } from '../../verdict.ts';

/** That a CAR's roots are those that the user trusts. */
export function checkRoots(expected: readonly string[], roots: readonly string[]): Proven<readonly string[]> {
  if (roots.join() !== expected.join()) {
    throw refuted(
      'snapshot-root-mismatch',
      `The CAR's roots are ${roots.slice(0, 20).join(', ') || 'none'}, not those given.`,
    );
  }
  return proven(roots, { check: 'snapshot-roots', message: 'The roots are the ones that you gave, in that order.' });
}
