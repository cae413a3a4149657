import { describe, expect, it } from 'vitest';
import { diagnoseSigning, patience, usualInterval } from '../../../src/core/ipc/diagnosis.ts';

describe('limits', () => {
  it('follow the pace of the chains', () => {
    expect(patience({ subnetMs: 1000, parentMs: 30_000, period: 10 })).toMatchObject({
      relayer: 300_000,
      topDown: 300_000,
    });
    expect(patience({ subnetMs: 1000, parentMs: 1000, period: 600 })).toMatchObject({
      relayer: 300_000,
      topDown: 10_000,
    });
    expect(usualInterval([0, 3, 6, 60, 63])).toBe(3);
  });

  it.each([
    ['nobody is out', [60, 40], 0, false],
    ['a small validator is out beside a dominant one', [1, 59, 40], 1, false],
    ['one of a hundred is out', Array(100).fill(1), 1, false],
    ['seventeen of a hundred are out', Array(100).fill(1), 17, true],
    ['one more failure would now halt it', [10, 30, 30, 30], 1, true],
  ])('judge signing power where %s', (_, powers, out, raised) => {
    const finding = diagnoseSigning(powers.map((power, i) => ({ name: `v${i}`, power: BigInt(power), out: i < out })));
    expect(typeof finding).toBe(raised ? 'object' : 'string');
    if (out === 1) expect(typeof finding === 'string' ? finding : finding.detail).toMatch(/^v0 signed none/);
  });
});
