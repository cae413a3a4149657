import fc from 'fast-check';
import { parseUnits } from 'viem';
import { expect, it } from 'vitest';
import {
  formatAge,
  formatBytes,
  formatCount,
  formatDuration,
  formatTime,
  formatUnits,
} from '../../src/ui/kit/format.ts';

it('never rounds an amount', () => {
  expect(formatUnits(1_234_000_000_000_000_000_001n, 18)).toBe('1,234.000000000000000001');
  fc.assert(
    fc.property(fc.bigInt(), fc.constantFrom(0, 9, 18), (value, decimals) => {
      expect(parseUnits(formatUnits(value, decimals).replaceAll(',', ''), decimals)).toBe(value);
    }),
    { seed: 1 },
  );
});

it('groups the digits of a count as American English does', () => {
  fc.assert(
    fc.property(fc.oneof(fc.maxSafeInteger(), fc.bigInt(), fc.double({ min: 0.001 })), (value) => {
      expect(formatCount(value)).toBe(value.toLocaleString('en-US'));
    }),
    { seed: 1 },
  );
});

it('spells lengths of time, ages, times and sizes', () => {
  expect([340, 4230, 59_999, 200_000, 14 * 86_400_000].map(formatDuration)).toEqual([
    '340 ms',
    '4.2 s',
    '59 s',
    '3 min 20 s',
    '14 d',
  ]);
  expect([formatAge(0, 900), formatAge(0, 5400), formatAge(5400, 0)]).toEqual(['just now', '5 s ago', 'in 5 s']);
  expect([formatTime(9_000_000_000n), formatTime(1e20)]).toEqual(['1970-01-01 00:00:09 UTC', 'no valid time']);
  expect([0, 1536, 50 * 2 ** 20].map(formatBytes)).toEqual(['0 B', '1.5 KiB', '50.0 MiB']);
});
