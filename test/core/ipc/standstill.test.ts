import { expect, it } from 'vitest';
import { causesOf, diagnoseStandstill, type Standstill } from '../../../src/core/ipc/standstill.ts';

const ON_FILECOIN: Standstill = { finality: 1000, parentHeight: 1100, parentMs: 30_000, filecoin: true };

it.each([
  [{ mode: 'votes', gap: { heights: 3, nullRounds: 0 } }, 'parent-rpc votes-missing'],
  [{ mode: 'votes', gap: { heights: 4, nullRounds: 1 } }, 'parent-rpc null-rounds votes-missing'],
  [{ mode: 'votes', gap: { heights: 99, nullRounds: 96 } }, 'null-rounds! parent-rpc votes-missing'],
  [{ mode: 'votes', parentHeight: 9640 }, 'parent-history-gone! parent-rpc null-rounds votes-missing'],
  [{ mode: 'f3', f3: 'stalled' }, 'f3-stalled! parent-rpc proof-service'],
  [{ mode: 'f3', f3: 'advancing' }, 'parent-rpc proof-service'],
  [{ mode: 'f3' }, 'parent-rpc f3-stalled proof-service'],
  [{}, 'parent-rpc null-rounds votes-missing f3-stalled proof-service'],
  [{ filecoin: false, idle: 'subnet', parentHeight: 9640 }, 'subnet-idle! parent-rpc null-rounds votes-missing'],
] as const)('the causes that fit %j', (facts, expected) => {
  const causes = causesOf({ ...ON_FILECOIN, ...facts });
  expect(causes.map(({ code, seen }) => `${code}${seen ? '!' : ''}`).join(' ')).toBe(expected);
});

it('a node in F3 mode is told nothing of votes, delays or ranges', () => {
  const diagnosis = diagnoseStandstill({ ...ON_FILECOIN, mode: 'f3', gap: { heights: 99, nullRounds: 96 } });
  expect(JSON.stringify(diagnosis)).not.toMatch(/vot(e|ing)|delay|range|quorum/i);
});
