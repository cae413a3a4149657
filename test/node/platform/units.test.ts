import { expect, test } from 'vitest';
import { durationWarning } from '../../../src/node/platform/durations.ts';
import { parseSize } from '../../../src/node/platform/sizes.ts';

test.each([
  ['50', 50],
  [' 50 MiB ', 50],
  ['50mb', 50],
  ['1GB', 1024],
  ['1.5 g', 1536],
  ['2048kB', 2],
  ['1048576 B', 1],
  ['1TiB', 2 ** 20],
])('the size %j is %d MiB', (text, mebibytes) => expect(parseSize(text)).toBe(mebibytes * 2 ** 20));

test.each(['', 'GB', '-1', '0', '1,5GB', '1 gigabit', 'Infinity', '1\n2'])('%j is no size', (text) =>
  expect(() => parseSize(text, '--storage-budget')).toThrow('--storage-budget must be a size such as'),
);

test('a capital M is said to be minutes', () => {
  expect(durationWarning('1M', '--max-age')).toBe('--max-age 1M means 1 minute, not 1 month: for that, write 30d.');
  expect(durationWarning(' 3 M')).toContain('3 minutes, not 3 months');
  for (const plain of ['1m', '1H30M', '5MIN', '14D', '.M']) expect(durationWarning(plain)).toBeUndefined();
});
