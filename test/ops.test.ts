import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { planNetworks } from '../src/cli/commands/host/plan.ts';

const ops = (file: string) => fileURLToPath(new URL(`../ops/${file}`, import.meta.url));
const lacksSystemd = spawnSync('systemd-analyze', ['--version']).status !== 0;
if (lacksSystemd) process.stderr.write('SKIPPED: the test of the unit needs systemd-analyze.\n');

test.skipIf(lacksSystemd)('systemd finds no fault in the unit', () => {
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', ops('sextant.service')], { encoding: 'utf8' });
  expect([status, stderr.split('\n').filter((line) => line.includes('sextant'))]).toEqual([0, []]);
});

test('the example config file names two networks', () => {
  const { networks } = JSON.parse(readFileSync(ops('host.json'), 'utf8'));
  expect(planNetworks({ networks }).map(({ id }) => id)).toEqual(['alpha', 'beta']);
});
