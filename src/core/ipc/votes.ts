import { refuted, type Step } from '../verdict.ts';

/** Compares the hash that validators voted for with that of the parent's verified block. */
export function requireVotedHash(height: number, voted: string, actual: string): Step {
  if (voted !== actual) {
    throw refuted('parent-hash-mismatch', `Validators voted for ${voted}, which is not the parent's block ${height}.`);
  }
  return { check: 'parent-hash', message: `The voted hash is that of the parent's block ${height}.` };
}
