import { describe, expect, test } from 'vitest';
import { stateAfter } from '../../../src/node/prove/reads/state.ts';
import { readUpgrades, stageOf } from '../../../src/node/prove/reads/upgrades.ts';
import { parseSchedule } from '../../../src/node/services/files/upgrade-schedule.ts';
import { demoNode } from '../../support/demo.ts';
import { generateChain } from '../../support/generator.ts';
import { follow, nodeOn } from '../../support/node.ts';
import { failureFrom } from '../../support/verdicts.ts';

const entry = { height: 50, new_app_version: 1, cometbft_version: '0.37.15', required: true };
const scheduleOf = (...entries: unknown[]) => parseSchedule(JSON.stringify(entries));
const plan = { upgrades: scheduleOf(entry), knownVersions: [] };

test.each([
  ['on-time', 80, 51],
  ['on-time', 80, 50],
  ['early', 80, 20],
  ['missed', 80, 60],
  ['missed', 80, 999],
  ['due', 50, 51],
  ['upcoming', 30, 51],
])('an upgrade at 50 is %s when the tip is %i and headers change at %i', async (stage, height, changesAt) => {
  const chain = generateChain({ height, override: (at) => ({ appVersion: at >= changesAt ? 1n : 0n }) });
  const [report] = (await readUpgrades(nodeOn(chain), plan)).value.reports;
  expect(stageOf(report, height)).toBe(stage);
  expect(report.blocksLeft).toBe(stage === 'upcoming' ? 20 : 0);
});

test('a chain that stops just below a required upgrade is frozen, and elsewhere halted', async () => {
  const chain = generateChain({ height: 49 });
  const node = nodeOn(chain, { now: () => chain.now() + 3_600_000 });
  await follow(node, ({ phase }) => phase === 'halted');
  node.upgrades = plan;
  expect(node.status()).toMatchObject({ phase: 'frozen', problem: { reason: 'frozen-for-upgrade' } });
  for (const other of [{ required: false }, { height: 60 }]) {
    node.upgrades = { ...plan, upgrades: scheduleOf({ ...entry, ...other }) };
    expect(node.status().phase).toBe('halted');
  }
});

test('at an unknown required version headers verify, and state does not', async () => {
  const node = await demoNode('alpha');
  await stateAfter(node, 50);
  node.upgrades = plan;
  expect((await node.tip()).value.header.height).toBe(264);
  expect((await stateAfter(node, 49)).value.height).toBe(49);
  expect(await failureFrom(stateAfter(node, 50))).toMatchObject({
    verdict: 'unverified',
    reason: 'app-version-unknown',
  });
  node.upgrades = { ...plan, knownVersions: [1n] };
  expect((await stateAfter(node, 50)).value.height).toBe(50);
});

describe('a schedule', () => {
  test('reads the same in UTF-16, with CRLF and with quoted values', () => {
    const quoted = JSON.stringify(
      [{ Height: ' 50', new_app_version: '1', cometbft_version: '0.37.15', required: 'TRUE' }],
      null,
      2,
    );
    expect(parseSchedule(Buffer.from(`\uFEFF${quoted.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(plan.upgrades);
  });

  test.each([
    [[entry, { ...entry, new_app_version: 2 }], 'same height, 50'],
    [[{ ...entry, height: 60 }, entry], 'must rise'],
    [[entry, { ...entry, height: 'soon' }], 'Upgrade 2 of The schedule: "height"'],
    [[{ ...entry, required: undefined }], 'no usable "required"'],
    [[{ ...entry, new_app_version: -1 }], 'whole number'],
    [[7], 'is not an object'],
  ])('%j is refused', (entries, cause) => expect(() => scheduleOf(...entries)).toThrow(cause));
});
