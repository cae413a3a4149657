/** What the page shows at once, and what it leaves for later so that it can be idle. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { unavailable } from '../../src/core/verdict.ts';
import type { NodeStatus } from '../../src/node/client/status.ts';
import { readReport } from '../../src/node/prove/finality/report.ts';
import { axisFor } from '../../src/ui/features/finality/axis.ts';
import { CALM_MS, isDue } from '../../src/ui/features/finality/calm.ts';
import { newsOf } from '../../src/ui/session/news.ts';
import { pairAt } from '../support/finality.ts';

const { failure } = unavailable('not-found', 'Nothing.');

it("a status is news for the subnet's next block and for any trouble, but not for the parent's next block", () => {
  const source = { name: 'a', state: 'ok', height: 9, requests: 1 };
  const at = (height: number, more = {}) =>
    ({ phase: 'following', tip: { height }, verified: [[2, height]], sources: [source], ...more }) as NodeStatus;
  const isNews = (status: NodeStatus, parentStatus: NodeStatus) =>
    newsOf({ status, parentStatus }) !== newsOf({ status: at(9), parentStatus: at(9) });

  expect([isNews(at(10), at(9)), isNews(at(9), at(10))]).toEqual([true, false]);
  expect(isNews(at(9, { sources: [{ ...source, requests: 2, height: 10 }] }), at(9))).toBe(false);
  for (const change of [
    { phase: 'forked' },
    { problem: failure },
    { tip: undefined },
    { verified: [[1, 9]] },
    { sources: [] },
    { sources: [{ ...source, state: 'refuted' }] },
  ]) {
    expect([isNews(at(9, change), at(9)), isNews(at(9), at(9, change))], JSON.stringify(change)).toEqual([true, true]);
  }
});

it('the costly cards take a report with news at once, and others after a while', async () => {
  const pair = await pairAt('alpha', 66);
  const shown = await readReport(pair);
  await pair.moveTo(67);
  const next = await readReport(pair);
  expect([isDue(next, shown, 0), isDue(next, shown, CALM_MS), isDue(shown, shown, CALM_MS)]).toEqual([
    false,
    true,
    false,
  ]);
  const unknown = next.checks.with(0, {
    code: next.checks[0].code,
    outcome: 'unknown',
    reason: 'not-found',
    detail: '',
  });
  for (const change of [
    { subnet: failure },
    { link: failure },
    { parentHead: failure },
    { parentFinal: failure },
    { checks: unknown },
  ]) {
    expect(isDue({ ...next, ...change }, shown, 0), Object.keys(change)[0]).toBe(true);
  }
  await pair.moveTo(71);
  expect(isDue(await readReport(pair), shown, 0)).toBe(true);
});

it("the lanes' axis ends at the newest time, fills its box, and mostly leaves the marks where they are", () => {
  const [ends, spans] = [fc.integer({ min: 1.7e12, max: 2e12 }), fc.integer({ min: 1000, max: 1e9 })];
  const fits = fc.property(ends, spans, fc.integer({ min: 200, max: 3000 }), (end, span, right) => {
    const { x, shift } = axisFor(end - span, end, 0, right);
    expect(x(end) + shift).toBeCloseTo(right, 0);
    expect(x(end - span) + shift).toBeLessThan(0.2);
    expect(x(end - span) + shift).toBeGreaterThan(-0.05 * right);
    expect(Math.abs(x(end))).toBeLessThanOrEqual(20_000);
  });
  fc.assert(fits, { seed: 1 });

  const start = Date.UTC(2026, 11);
  const places = Array.from({ length: 40 }, (_, i) =>
    axisFor(start + 1000 * i, start + 1001 * i + 50_000, 0, 1000).x(start),
  );
  expect(new Set(places).size).toBeLessThanOrEqual(3);
});
