import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeProposal, disagreement, learnSettings, nextProposal } from '../../../src/core/ipc/proposal.ts';
import { topDownExecIn } from '../../../src/node/prove/finality/top-down.ts';
import { demoNode } from '../../support/demo.ts';
import { lacksShared, sharedJson } from '../../support/shared.ts';

const RECORDED = { headDelay: 2, proposalDelay: 2, maxRange: 12, maxCache: 500 };

const situations = fc.record({
  settings: fc.record({ headDelay: fc.nat(12), proposalDelay: fc.nat(6), maxRange: fc.nat(30), maxCache: fc.nat(40) }),
  committed: fc.nat(50),
  head: fc.nat(130),
  nulls: fc.array(fc.boolean(), { minLength: 140, maxLength: 140 }),
});
const viewOf = ({ committed, head, nulls }: { committed: number; head: number; nulls: boolean[] }) => ({
  committed,
  head,
  isNullRound: (height: number) => nulls[height] === true,
});
const always = (check: (situation: any) => void) =>
  fc.assert(fc.property(situations, check), { seed: 1, numRuns: 1000 });

describe('the proposal rule', () => {
  it('never picks a null round, never passes the range, the cache or the delays, and never goes back', () => {
    let proposed = 0;
    always(({ settings, ...parent }) => {
      const { height } = nextProposal(viewOf(parent), settings);
      if (height === undefined) return;
      proposed++;
      expect(parent.nulls[height]).toBe(false);
      expect(height).toBeGreaterThan(parent.committed);
      expect(height - parent.committed).toBeLessThanOrEqual(Math.min(settings.maxRange, settings.maxCache));
      expect(height).toBeLessThanOrEqual(parent.head - settings.headDelay - settings.proposalDelay);
    });
    expect(proposed).toBeGreaterThan(200);
  });

  it('never proposes less as the parent grows, and calls a deadlock only what no growth ends', () => {
    always(({ settings, ...parent }) => {
      const [now, later] = [0, 9].map((more) =>
        nextProposal(viewOf({ ...parent, head: parent.head + more }), settings),
      );
      expect(later.height ?? 0).toBeGreaterThanOrEqual(now.height ?? 0);
      if (now.height === undefined && now.deadlock) expect(later.height).toBeUndefined();
    });
  });

  it.each([
    [{ committed: 100, head: 102 }, [], /no new parent block is 2 behind the head/],
    [{ committed: 100, head: 104 }, [], /within the proposal delay of 2\.$/],
    [{ committed: 100, head: 108 }, [101, 102, 103, 104], /only null rounds are in reach\.$/],
    [
      { committed: 100, head: 500 },
      [101, 102, 103, 104, 105, 106, 107, 108, 109, 110],
      /null rounds.*Waiting will not help/,
    ],
    [{ committed: 100, head: 500 }, [], /block 110 .* maximum range of 12/],
    [{ committed: 100, head: 500 }, [112, 109], /block 108 /],
  ])('explains %j with null rounds %j', (view, nulls: number[], words) => {
    expect(
      describeProposal(nextProposal({ ...view, isNullRound: (height) => nulls.includes(height) }, RECORDED), RECORDED),
    ).toMatch(words);
  });

  async function proposals(name: 'alpha' | 'beta', from: number, to: number) {
    const chain = await demoNode(name);
    const execs = await Promise.all(Array.from({ length: to - from + 1 }, (_, i) => topDownExecIn(chain, from + i)));
    return execs.map(({ value }) => value!.height);
  }

  it("gives the steps in which alpha's validators caught up", async () => {
    const heights = await proposals('alpha', 1, 12);
    const predicted = heights
      .slice(0, -1)
      .map((committed) => nextProposal({ committed, head: 200, isNullRound: () => false }, RECORDED).height);
    expect(predicted).toEqual(heights.slice(1));
  });

  it.skipIf(lacksShared('data/network'))("gives beta's steps across null rounds", async () => {
    const nulls = new Set(sharedJson('data/network/manifest.json').chains.beta.parentNullRounds);
    const heights = await proposals('beta', 2, 22);
    const predicted = heights
      .slice(0, -1)
      .map(
        (committed) =>
          nextProposal({ committed, head: 500, isNullRound: (height) => nulls.has(height) }, RECORDED).height,
      );
    expect(predicted).toEqual(heights.slice(1));
  });
});

describe('the model and the chain', () => {
  const stepsOf = (...pairs: number[][]) => pairs.map(([size, lag]) => ({ size, lag }));
  const level = stepsOf([2, 5], [1, 6], [2, 5]);

  it.each([
    ['no step', [], {}, {}],
    ['steps that keep pace', level, {}, { headDelay: 3 }],
    ['a long head delay', stepsOf([1, 903], [1, 902]), {}, { headDelay: 900 }],
    ['hardly any delay', stepsOf([1, 1], [1, 1]), {}, { headDelay: 0, proposalDelay: 1 }],
    ['steps that catch up', stepsOf([10, 87], [10, 78], [10, 70]), {}, { maxRange: 12 }],
    ['a step past the default range', stepsOf([600, 50]), {}, { maxRange: 602, maxCache: 602 }],
    ['a given proposal delay', level, { proposalDelay: 4 }, { headDelay: 1 }],
    ['a given head delay', level, { headDelay: 10 }, {}],
  ])('what is learnt from %s', (_, steps, given, learnt) => {
    expect(learnSettings(steps, given).learnt).toEqual(learnt);
  });

  it('learnt settings never contradict the steps that they came from', () => {
    const steps = fc.array(fc.record({ size: fc.integer({ min: 1, max: 700 }), lag: fc.nat(40) }), { maxLength: 5 });
    fc.assert(
      fc.property(steps, (seen) => {
        const { settings } = learnSettings(seen);
        expect(disagreement({ height: 1, limit: 'head' }, settings, seen, 'moving')).toBeUndefined();
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it.each([
    [{ height: 473, limit: 'range' }, {}, 'stuck', /block 473 could be proposed, but .* stands still/],
    [{ reason: 'head-delay', deadlock: false }, {}, 'stuck', /stood still for longer than that explains/],
    [{ reason: 'null-rounds', deadlock: true }, {}, 'moving', /nothing could ever be proposed, but .* is moving/],
    [{ reason: 'head-delay', deadlock: false }, { headDelay: 10 }, 'moving', /add up to 12, .* about 5 behind/],
    [{ height: 473, limit: 'range' }, { maxRange: 1 }, undefined, /covered 2 parent heights/],
    [{ reason: 'null-rounds', deadlock: true }, {}, 'stuck', /^agrees$/],
    [{ height: 473, limit: 'head' }, {}, 'moving', /^agrees$/],
  ] as const)('%j under %j, on a chain that is %s', (proposal, settings, seen, words) => {
    expect(disagreement(proposal, { ...RECORDED, ...settings }, level, seen) ?? 'agrees').toMatch(words);
  });
});
