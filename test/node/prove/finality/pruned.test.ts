import { describe, expect, it } from 'vitest';
import { unavailable } from '../../../../src/core/verdict.ts';
import type { Parent } from '../../../../src/node/client/parent.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { parentFinalOf, readLadder } from '../../../../src/node/prove/finality/ladder.ts';
import { figuresOf, readLink } from '../../../../src/node/prove/finality/link.ts';
import { parentHeightOf } from '../../../../src/node/prove/finality/milestones.ts';
import { findFirst, firstHeight, MAX_LOOKBACK } from '../../../../src/node/prove/finality/search.ts';
import { demoNode } from '../../../support/demo.ts';
import { lyingNode } from '../../../support/finality.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const gone = (reason: 'height-pruned' | 'not-found' | 'source-timeout' = 'height-pruned') => {
  throw unavailable(reason, 'It is gone.');
};

describe('a search of states', () => {
  const [NEWEST, OLDEST] = [1_000_123, 998_124];
  const since =
    (first: number, lacking: number[] = [], reason?: Parameters<typeof gone>[0]) =>
    async (height: number) => {
      if (height >= OLDEST) return height >= first;
      lacking.push(height);
      return gone(reason);
    };

  it('finds everything within the 2,000 that are kept', async () => {
    for (let first = OLDEST + 1; first <= NEWEST; first++)
      expect(await firstHeight(0, NEWEST, since(first, [], first % 2 ? 'not-found' : undefined))).toBe(first);
  });

  it('gives a bound, and no height, for what is older', async () => {
    for (const first of [5, OLDEST - 1, OLDEST]) {
      expect(await findFirst(0, NEWEST, since(first))).toEqual({ height: OLDEST, exact: false });
      expect(await firstHeight(0, NEWEST, since(first))).toBeUndefined();
    }
    const far = await findFirst(0, NEWEST, async () => true);
    expect([far.exact, NEWEST - far.height > MAX_LOOKBACK]).toEqual([false, true]);
  });

  it('asks for nothing below what a parent says that it keeps', async () => {
    const lacking: number[] = [];
    const parent = { oldestState: async () => OLDEST };
    expect(await firstHeight(0, NEWEST, since(OLDEST + 1, lacking), parent)).toBe(OLDEST + 1);
    expect(await firstHeight(0, NEWEST, since(5, lacking), parent)).toBeUndefined();
    expect(lacking).toEqual([]);
  });

  it('finds the same in a few rounds where calls share their round trips', async () => {
    const parent = { oldestState: async () => OLDEST };
    for (let first = OLDEST + 1; first <= NEWEST; first += 7) {
      let [rounds, pending] = [0, 0];
      const holds = async (height: number) => {
        if (!pending++) rounds++;
        await Promise.resolve();
        pending--;
        return height >= first;
      };
      expect(await firstHeight(0, NEWEST, holds, parent)).toBe(first);
      expect(rounds).toBeLessThanOrEqual(7);
    }
  });

  it('does not ask again for what was pruned, until a source with more may have joined', async () => {
    const [chain, lacking] = [{}, []];
    await findFirst(0, NEWEST, since(5), chain);
    await findFirst(0, NEWEST + 1, since(7, lacking), chain);
    expect(lacking).toEqual([]);
    expect(await firstHeight(0, NEWEST + 100, async (height) => height >= OLDEST - 9, chain)).toBe(OLDEST - 9);
  });

  it('takes neither a gap in an evidence file nor a timeout for pruning', async () => {
    const chain = {};
    await findFirst(0, NEWEST, since(5, [], 'not-found'), chain);
    expect((await failureFrom(findFirst(0, NEWEST, since(5, [], 'source-timeout'), chain))).reason).toBe(
      'source-timeout',
    );
    expect(await firstHeight(0, NEWEST, async (height) => height >= OLDEST - 9, chain)).toBe(OLDEST - 9);
  });

  it('finds a submission just above the oldest state of a real parent', async () => {
    const root = await lyingNode('root', { stateRoot: (_, { height }) => (height < 210 ? gone() : undefined) });
    const link = await readLink(await demoNode('alpha'), fendermintParent(root));
    expect(await parentHeightOf(link, 'submitted', 60)).toBe(211);
    expect(await parentHeightOf(link, 'submitted', 50)).toBeUndefined();
  });
});

describe('a link of which one part is pruned', async () => {
  const [chain, parent] = [await demoNode('alpha'), fendermintParent(await demoNode('root'))];
  const whole = figuresOf(await readLink(chain, parent));
  const noBlocks: Parent = { ...parent, block: async () => gone() };
  const noOldHeader = new Proxy(chain, {
    get(target: any, key) {
      if (key === 'header') return async (height: number) => (height === 231 ? gone() : target.header(height));
      return typeof target[key] === 'function' ? target[key].bind(target) : target[key];
    },
  });

  it('holds by the app hash where the parent block is gone', async () => {
    const link = await readLink(chain, noBlocks);
    expect([link.onParent.verdict, figuresOf(link)]).toEqual(['verified', whole]);
    expect(link.ties).toMatchObject({ appHash: { verdict: 'verified' }, parentHash: { reason: 'height-pruned' } });
  });

  it("holds by the parent block where the checkpoint's header is gone, and calls that checkpoint unverified", async () => {
    const link = await readLink(noOldHeader, parent);
    expect([link.onParent.verdict, figuresOf(link)]).toEqual(['verified', whole]);
    expect(await parentFinalOf(link)).toMatchObject({
      verdict: 'unverified',
      reason: 'parent-not-compared',
      value: 230,
    });
  });

  it('keeps its figures, as unverified, where both are gone', async () => {
    const link = await readLink(noOldHeader, noBlocks);
    expect(link.onParent).toMatchObject({ verdict: 'unverified', reason: 'parent-not-compared' });
    expect(figuresOf(link)).toEqual(whole);
  });

  it("loses only the top rung where the parent's final state is gone", async () => {
    const { rungs } = await readLadder(chain, { ...parent, finalState: async () => gone() }, 51);
    expect(rungs.map(({ state }) => state)).toEqual(['reached', 'reached', 'reached', 'unknown']);
  });
});
