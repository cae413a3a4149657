import { globSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { REASONS } from '../../src/core/reasons/table.ts';

const root = fileURLToPath(new URL('../..', import.meta.url));
const codes = Object.values(REASONS).flatMap(Object.keys);
const textOf = (...patterns: string[]) =>
  globSync(patterns, { cwd: root })
    .map((file) => readFileSync(root + file, 'utf8'))
    .join('\n');

test('a reason code stands in the table once', () => {
  expect(codes.filter((code, at) => codes.indexOf(code) !== at)).toEqual([]);
});

test('every reason code is named by some test', () => {
  const tests = textOf('test/**/*.test.ts', 'e2e/*.spec.ts');
  expect(codes.filter((code) => !new RegExp(`(?:['"/(]|refuted )${code}['"/)]`).test(tests))).toEqual([]);
});
