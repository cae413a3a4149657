import { describe, expect, it, vi } from 'vitest';
import { diagnoseSigning, patience, usualInterval } from '../../../src/core/ipc/diagnosis.ts';
import { EventBus, type NodeEvent } from '../../../src/node/platform/events.ts';
import { fendermintParent } from '../../../src/node/prove/finality/fendermint-parent.ts';
import { followFinality } from '../../../src/node/prove/finality/follower.ts';
import { readLink } from '../../../src/node/prove/finality/link.ts';
import { readReport } from '../../../src/node/prove/finality/report.ts';
import { lagsOf, readTimeline } from '../../../src/node/prove/finality/timeline.ts';
import { DEMO_NOW, demoNode } from '../../support/demo.ts';
import { idOf, lyingNode, pairAt } from '../../support/finality.ts';

/** For each diagnosis, the runs of heights at which it is raised. */
async function raisedOver(name: 'alpha' | 'beta', from: number, to: number, step: number) {
  const pair = await pairAt(name, from);
  const runs: Record<string, [number, number][]> = {};
  for (let height = from; height <= to; height += step) {
    await pair.moveTo(height);
    const report = await readReport(pair);
    expect(report.link, `block ${height}`).toHaveProperty('onParent.verdict', 'verified');
    for (const { code } of report.diagnoses) {
      runs[code] ??= [];
      const last = runs[code].at(-1);
      if (last?.[1] === height - step) last[1] = height;
      else runs[code].push([height, height]);
    }
  }
  return runs;
}

describe('diagnoses over the recording', () => {
  it("raise each of alpha's incidents while it lasts, and nothing else", async () => {
    // The incidents: top-down 55 to 112, validator-2 134 to 182, the relayer 161 to 192 and from 241.
    expect(await raisedOver('alpha', 4, 264, 4)).toEqual({
      'top-down-stuck': [[64, 112]],
      'signing-power-low': [[140, 180]],
      'relayer-stopped': [
        [168, 192],
        [252, 264],
      ],
      'validator-change-waiting': [
        [112, 124],
        [180, 196],
      ],
    });
  });

  it("do not take beta's null rounds for a stall", async () => {
    expect(await raisedOver('beta', 138, 157, 1)).toEqual({});
  });

  it('name the parent block that stops top-down finality', async () => {
    expect((await readReport(await pairAt('alpha', 70))).diagnoses[0].causes![0].text).toMatch(
      /Parent block 195 holds a native message/,
    );
  });

  it('blame a halt, and not the relayer, when both chains stand still', async () => {
    const now = () => Date.parse(DEMO_NOW) + 3_600_000;
    const [chain, root] = await Promise.all([demoNode('alpha', { now }), demoNode('root', { now })]);
    const { diagnoses } = await readReport({ chain, parent: fendermintParent(root) });
    expect(diagnoses.map(({ code }) => code)).toEqual(['chain-halted', 'parent-halted']);
  });

  it('do not blame a validator whose votes a source left out', async () => {
    const absent = { flag: 1 as const, address: new Uint8Array(), time: 0n, signature: new Uint8Array() };
    const chain = await lyingNode('alpha', {
      signedHeaders: (all) =>
        all.map((one) =>
          one.header.height > 255
            ? { ...one, commit: { ...one.commit, votes: one.commit.votes.with(3, absent) } }
            : one,
        ),
    });
    expect(await readReport({ chain })).toMatchObject({
      tip: { verdict: 'verified' },
      diagnoses: [],
    });
  });

  it('are refused for a chain that is not the subnet that was named', async () => {
    expect((await readReport({ chain: await demoNode('beta'), subnetId: idOf('alpha') })).subnet).toMatchObject({
      reason: 'subnet-id-mismatch',
    });
  });
});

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
    expect(
      'string' !==
        typeof diagnoseSigning(powers.map((power, i) => ({ name: `${i}`, power: BigInt(power), out: i < out }))),
    ).toBe(raised);
  });
});

it('the follower tells when a diagnosis is raised and cleared, with proven figures', async () => {
  const pair = await pairAt('alpha', 110);
  const [events, stop, heard] = [new EventBus(), new AbortController(), [] as NodeEvent[]];
  events.subscribe((event) => heard.push(event));
  const named = (name: string) => heard.filter((event) => event.name === name).map(({ data }) => data as any);
  const done = followFinality({ ...pair, events, signal: stop.signal, restMs: 1 });
  await vi.waitFor(() => expect(named('finality.checkpoint')).toHaveLength(1), 30_000);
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
  events.emit('sync.tip', 'debug', '', { height: 131, hash: '', time: 0 });
  await vi.waitFor(
    () => expect(named('finality.checkpoint').map(({ height }) => height)).toEqual([100, 110, 120, 130]),
    30_000,
  );
  expect(named('finality.cleared')).toEqual(named('finality.diagnosed'));
  stop.abort();
  await done;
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
