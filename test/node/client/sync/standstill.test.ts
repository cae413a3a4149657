import { describe, expect, test } from 'vitest';
import { nanosFromMs } from '../../../../src/core/cometbft/time.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { pause } from '../../../../src/node/platform/timing.ts';
import { type ChainSpec, generateChain, START_TIME } from '../../../support/generator.ts';
import { follow, nodeOn } from '../../../support/node.ts';
import { tampered } from '../../../support/sources.ts';
import { quickTimer } from '../../../support/timer.ts';

const HOUR = 3_600_000;
const ONE = [Uint8Array.of(1)];
const appHash = (state: number) => new Uint8Array(32).fill(state);

/** A transaction in each even block, and the empty block that commits to its state in each odd one. */
const onDemand: Omit<ChainSpec, 'height'> = {
  transactions: (height) => (height % 2 ? [] : ONE),
  override: (height) => ({ appHash: appHash((height - 1) >> 1) }),
};

const standing = (spec: ChainSpec) => {
  const chain = generateChain({ validators: 1, ...spec });
  return { chain, now: () => START_TIME + 100 * HOUR };
};

describe('a chain that stands still', () => {
  test.each<[string, string, ChainSpec]>([
    ['makes blocks on demand', 'idle', { ...onDemand, height: 41 }],
    ['has rested before', 'idle', { height: 20, intervalMs: HOUR, transactions: () => ONE }],
    ['owes the block after a transaction', 'halted', { ...onDemand, height: 40 }],
    ['made empty blocks', 'halted', { height: 40 }],
    ['was always busy', 'halted', { height: 40, transactions: () => ONE }],
    ['changed its app hash in every block', 'halted', { height: 41, transactions: onDemand.transactions }],
    [
      'was busy, and halted once before',
      'halted',
      {
        height: 20,
        transactions: () => ONE,
        override: (height) => ({ time: nanosFromMs(START_TIME + 1000 * height + (height > 9 ? HOUR : 0)) }),
      },
    ],
  ])('and %s is %s', async (_, phase, spec) => {
    const { chain, now } = standing(spec);
    const once = nodeOn(chain, { now });
    await once.tip();
    expect((await once.settledStatus()).phase).toBe(phase);

    const node = nodeOn(chain, { now });
    const phases = new Set<string>();
    node.events.on('sync.phase', ({ data }) => void phases.add(data.phase));
    await follow(node, (status) => status.phase === phase);
    expect(phases).not.toContain(phase === 'idle' ? 'halted' : 'idle');
  });

  test('is not called idle without the headers that show it', async () => {
    const { chain, now } = standing({ ...onDemand, height: 41 });
    const source = tampered(chain.source(), { headers: () => Promise.reject(unavailable('height-pruned', 'Gone.')) });
    const node = nodeOn(chain, { now, sources: [source] });
    await node.tip();
    expect((await node.settledStatus()).phase).toBe('halted');
  });
});

describe('a tip that is old and rising', () => {
  test('is catching up, until it has stood for a minute', async () => {
    const { chain, now } = standing({ height: 10 });
    const timer = quickTimer();
    const node = nodeOn(chain, { now, timer });
    await follow(node, ({ phase }) => phase === 'halted');
    chain.tip = 11;
    await follow(node, ({ tip }) => tip?.height === 11);
    expect((await node.settledStatus()).phase).toBe('syncing');
    timer.skip(61_000);
    await follow(node, ({ phase }) => phase === 'halted');
  });

  test('is seen by a command too', async () => {
    const { chain, now } = standing({ height: 10 });
    const node = nodeOn(chain, { now });
    await node.tip();
    chain.tip++;
    expect((await node.settledStatus()).phase).toBe('syncing');
  });
});

describe('a primary that is stuck', () => {
  const chain = generateChain({ height: 264, validators: 1 });
  const stuck = tampered(chain.source('stuck'), { status: (status) => ({ ...status, height: 100 }) });
  const patience = { deadlineMs: 30_000, hedgeMs: 20 };
  const slowly = () => pause(60).then(() => undefined);
  const slow = tampered(chain.source('slow'), { status: slowly, signedHeaders: slowly });

  test.each([
    ['a slow witness', [stuck, slow]],
    ['a slow source before it', [slow, stuck]],
  ])('does not hide the tip of %s', async (_, sources) => {
    expect((await nodeOn(chain, { sources, patience }).tip()).value.header.height).toBe(264);
  });

  test('gives the tip, with a warning, where the witness does not make its claim good', async () => {
    const lacking = () => pause(60).then(() => Promise.reject(unavailable('not-found', 'No.')));
    const node = nodeOn(chain, { sources: [stuck, tampered(slow, { signedHeaders: lacking })], patience });
    expect((await node.tip()).value.header.height).toBe(100);
    expect(node.status().sources[1].problem?.reason).toBe('tip-withheld');
  });
});
