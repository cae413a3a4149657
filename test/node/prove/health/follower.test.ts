import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { unavailable } from '../../../../src/core/verdict.ts';
import { EventBus, type NodeEvent } from '../../../../src/node/platform/events.ts';
import { followFinality } from '../../../../src/node/prove/finality/follower.ts';
import { readLink } from '../../../../src/node/prove/finality/link.ts';
import type { FinalityReport } from '../../../../src/node/prove/finality/report.ts';
import { lagsOf, readTimeline } from '../../../../src/node/prove/finality/timeline.ts';
import { Metrics } from '../../../../src/node/services/metrics/metrics.ts';
import { demoNode, demoRecording, demoSource } from '../../../support/demo.ts';
import { pairAt, TOPICS } from '../../../support/finality.ts';
import { troubles, watchedAt } from '../../../support/health.ts';
import { tampered } from '../../../support/sources.ts';
import { quickTimer } from '../../../support/timer.ts';

const soon = (check: () => void) => vi.waitFor(check, 30_000);

/** Follows as `watch` does. */
function watching(watched: any) {
  const [events, stop, heard] = [new EventBus(), new AbortController(), [] as NodeEvent[]];
  const metrics = new Metrics({ subnet: watched.chain });
  events.subscribe((event) => heard.push(event));
  events.subscribe(metrics.record);
  const done = followFinality({ ...watched, events, signal: stop.signal, restMs: 1 });
  onTestFinished(async () => {
    stop.abort();
    await done;
    metrics.close();
  });
  return {
    named: (name: string) => heard.filter((event) => event.name === name).map(({ data }) => data as any),
    nudge: () => events.emit('sync.tip', 'debug', '', { height: 0, hash: '', time: 0 }),
    gauges: () => metrics.collect(),
  };
}

it('tells when a check is raised and cleared, with proven figures', async () => {
  const pair = await pairAt('alpha', 110);
  const { named, nudge } = watching(pair);
  await soon(() => expect(named('finality.checkpoint')).toHaveLength(1));
  expect(named('finality.diagnosed')).toContainEqual({ kind: 'top-down-stuck' });
  expect(named('finality.updated')[0]).toMatchObject({
    committed: 110,
    checkpointed: 100,
    submitted: 100,
    parentFinal: 100,
    parentFinality: 192,
    pendingTopDown: 3,
    signedPowerShare: 1,
  });

  await pair.moveTo(131);
  nudge();
  await soon(() => expect(named('finality.checkpoint').map(({ height }) => height)).toEqual([100, 110, 120, 130]));
  expect(named('finality.cleared')).toEqual(named('finality.diagnosed'));
});

it('drops the gauge of an alarm, and does not clear it, when the parent stops giving state', async () => {
  const pair = await pairAt('alpha', 260);
  let giving = true;
  const newestState = () =>
    giving ? pair.parent.newestState() : Promise.reject(unavailable('not-found', 'No state.'));
  const { named, nudge, gauges } = watching({ chain: pair.chain, parent: { ...pair.parent, newestState } });
  const alarm = () => gauges().sextant_diagnosis.get({ kind: 'relayer-stopped' });
  await soon(() => expect(alarm()).toBe(1));

  giving = false;
  nudge();
  await soon(() => expect(named('finality.unknown')).toContainEqual({ kind: 'relayer-stopped', reason: 'not-found' }));
  expect([alarm(), gauges().sextant_checks_unknown.get({ reason: 'not-found' })]).toEqual([undefined, 4]);
  expect(gauges().sextant_diagnosis.get({ kind: 'chain-halted' })).toBe(0);
  expect(named('finality.cleared')).toEqual([]);
});

it('drops the gauges of checks when no new report comes', async () => {
  const pair = await watchedAt('alpha', 260);
  await Promise.all([pair.chain.tip(), pair.root.tip()]);
  const { gauges } = watching(pair);
  await soon(() => expect(gauges().sextant_diagnosis.get({ kind: 'top-down-stuck' })).toBe(0));
  pair.clock.late = 300_000;
  expect(gauges().sextant_diagnosis.get({ kind: 'top-down-stuck' })).toBeUndefined();
  expect(gauges().sextant_checks_unknown.get({ reason: 'evidence-stale' })).toBe(9);
});

it("drops the checkpoint's gauges while its events are hidden, and goes on with the next", async () => {
  const recording = await demoRecording('alpha');
  let height = 55;
  const now = () => recording.timeOf(height);
  const isBatch = ({ attributes }: any) => attributes.some(({ value }: any) => value.startsWith(TOPICS.batch));
  const source = tampered(await demoSource('alpha', now), {
    results: (results, asked) =>
      asked.height === 60 ? { ...results, events: results.events.filter((event) => !isBatch(event)) } : results,
  });
  const chain = await demoNode('alpha', { now, sources: [source] });
  await chain.tip();
  const { named, nudge, gauges } = watching({ chain });
  const newest = () => gauges().ipc_bottomup_checkpoint_created_height.get();
  const moveTo = async (next: number) => {
    height = next;
    await chain.refresh();
    nudge();
  };
  await soon(() => expect(newest()).toBe(50));
  await moveTo(65);
  await soon(() => expect(named('finality.unproven')).toEqual([{ height: 60, reason: 'checkpoint-events-missing' }]));
  expect([newest(), gauges().ipc_bottomup_checkpoint_created_msgcount.get()]).toEqual([undefined, undefined]);
  await moveTo(75);
  await soon(() => expect(newest()).toBe(70));
  expect(named('finality.unproven')).toHaveLength(1);
});

it("shows the subnet's own side while the parent has not answered", async () => {
  const { chain, parent } = await pairAt('alpha', 150);
  const reports: FinalityReport[] = [];
  const { promise: answered, resolve: answer } = Promise.withResolvers<void>();
  const slow = { ...parent, newestState: () => answered.then(parent.newestState) };
  watching({ chain, parent: slow, timer: quickTimer(), onReport: (report: FinalityReport) => reports.push(report) });
  await soon(() => expect(reports).toHaveLength(1));
  expect(reports[0].subnet).toMatchObject({ value: { checkpointed: 140 } });
  expect(troubles(reports[0].checks)).toMatchObject({
    'signing-power-low': 'raised',
    'relayer-stopped': 'parent-pending',
  });
  answer();
  await soon(() => expect(troubles(reports.at(-1)!.checks)).toEqual({ 'signing-power-low': 'raised' }));
});

it("a parent's new block waits a moment for the subnet's, but not for ever", async () => {
  const pair = await pairAt('alpha', 66);
  let elapsed = 0;
  const timer = { ...quickTimer(), elapsed: () => elapsed };
  const { named, nudge } = watching({ ...pair, timer });
  const reported = () => named('finality.updated').map(({ committed }) => committed);
  await soon(() => expect(named('finality.checkpoint')).toHaveLength(1));
  // The moment then lasts until the clock is put forward again.
  elapsed -= 1e6;
  nudge();
  await sleep(100);
  expect(reported()).toEqual([66]);
  await pair.moveTo(67);
  nudge();
  await soon(() => expect(reported()).toEqual([66, 67]));
  elapsed += 1e6;
  nudge();
  await soon(() => expect(reported()).toEqual([66, 67, 67]));
});

it('the timeline shows the lag growing while top-down finality is stuck', async () => {
  const { chain, parent } = await pairAt('alpha', 110);
  const link = await readLink(chain, parent);
  const timeline = await readTimeline(chain, link.subnet.value, link, (await parent.head()).value);
  const lags = lagsOf(timeline);
  expect(timeline.checkpoints.map(({ height, landed }) => [height, landed?.height]).slice(-2)).toEqual([
    [90, 252],
    [100, 266],
  ]);
  expect(lags.at(-1)!.downMs! - lags[0].downMs!).toBe(lags.at(-1)!.time - lags[0].time);
  expect(Math.max(...lags.map(({ upMs }) => upMs!))).toBeLessThan(45_000);
});
