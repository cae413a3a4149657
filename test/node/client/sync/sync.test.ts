import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ABSENT, FOR_BLOCK } from '../../../../src/core/cometbft/types.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { memoryStore } from '../../../../src/node/client/store/memory.ts';
import { addRange, countHeights, removeRange } from '../../../../src/node/platform/ranges.ts';
import { pause } from '../../../../src/node/platform/timing.ts';
import { readBlock, readCanonicalCommit } from '../../../../src/node/prove/reads/block.ts';
import { churn, generateChain } from '../../../support/generator.ts';
import { follow, nodeOn, statesOf } from '../../../support/node.ts';
import { counted, flipped, hanging, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const DAY = 86_400_000;
const badSignatures = (signed: readonly any[]) =>
  signed.map(({ header, commit }) => ({
    header,
    commit: { ...commit, votes: commit.votes.map((vote: any) => ({ ...vote, signature: flipped(vote.signature) })) },
  }));

describe('reaching a height', () => {
  test('100,000 blocks with slow churn take under 50 light blocks', async () => {
    const chain = generateChain({ height: 100_000, validators: churn(20, 1000) });
    const source = counted(chain.source());
    const { value, why } = await nodeOn(chain, { sources: [source] }).tip();
    expect(value.hash).toEqual(chain.hash(100_000));
    const fetched = source.asked
      .filter(({ kind }) => kind === 'signedHeaders')
      .reduce((sum, { params }) => sum + params.count, 0);
    expect(fetched).toBeGreaterThan(5);
    expect(fetched).toBeLessThan(50);
    expect(why[0].check).toBe('trust-root');
    expect(why.at(-1)).toMatchObject({ check: 'commit-quorum', facts: { height: 100_000 } });
  });

  test('any height is reached from any root, in any order, whatever the churn', async () => {
    const height = fc.integer({ min: 1, max: 200 });
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 30 }),
        height,
        fc.array(height, { maxLength: 5 }),
        fc.boolean(),
        async (every, root, wanted, sequential) => {
          const chain = generateChain({ height: 200, validators: churn(2, every), commitHashes: false });
          const node = nodeOn(chain, { trust: chain.trust(root), sequential });
          const hashes = await Promise.all(wanted.map(async (at) => (await node.lightBlock(at)).value.hash));
          expect(hashes).toEqual(wanted.map((at) => chain.hash(at)));
        },
      ),
      { seed: 4, numRuns: 20 },
    );
  });

  test('sequential mode checks every header, and a skip does not', async () => {
    const chain = generateChain({ height: 400 });
    const liar = tampered(chain.source(), {
      signedHeaders: (all) => all.map((signed) => (signed.header.height === 333 ? badSignatures([signed])[0] : signed)),
    });
    expect((await nodeOn(chain, { sources: [liar] }).tip()).value.header.height).toBe(400);
    expect(await failureFrom(nodeOn(chain, { sources: [liar], sequential: true }).tip())).toMatchObject({
      reason: 'signature-invalid',
      facts: { height: 333 },
    });
    const node = nodeOn(chain, { sources: [liar, chain.source('honest')], sequential: true });
    await node.tip();
    expect(node.status().verified).toEqual([[1, 400]]);
  });

  test.each([false, true])(
    'a chain of other validators is refuted, not followed (sequential: %s)',
    async (sequential) => {
      const chain = generateChain({ height: 300 });
      const forged = generateChain({
        height: 300,
        validators: (height) => (height < 100 ? [0, 1, 2, 3] : [7, 8, 9]),
        override: (height) => (height === 99 ? chain.header(99) : undefined),
      });
      const node = nodeOn(chain, { sources: [forged.source('forger')], sequential });
      expect(await failureFrom(node.tip())).toMatchObject({
        verdict: 'refuted',
        reason: 'validator-set-unannounced',
        source: 'forger',
      });
    },
  );

  test('a changed header below the root breaks the hash links', async () => {
    const chain = generateChain({ height: 400 });
    const liar = tampered(chain.source(), {
      headers: (all) =>
        all.map((header) => (header.height === 50 ? { ...header, appHash: flipped(header.appHash) } : header)),
    });
    const node = nodeOn(chain, { trust: chain.trust(390), sources: [liar] });
    expect(await failureFrom(node.header(10))).toMatchObject({
      verdict: 'refuted',
      reason: 'header-link-mismatch',
      facts: { height: 50 },
    });
  });

  test('a header of another height is refuted', async () => {
    const chain = generateChain({ height: 30 });
    const liar = tampered(chain.source(), {
      signedHeaders: (_, { from }) => (from === 20 ? [chain.signedHeader(21)] : undefined),
    });
    expect((await failureFrom(nodeOn(chain, { sources: [liar] }).header(20))).reason).toBe('header-height-mismatch');
  });

  test('a pruned height is unavailable at once, and its source is not blamed', async () => {
    const chain = generateChain({ height: 1500, commitHashes: false });
    chain.earliest = 100;
    const source = counted(chain.source());
    const node = nodeOn(chain, { trust: chain.trust(1500), sources: [source] });
    expect(await failureFrom(node.header(50))).toMatchObject({ verdict: 'unavailable', reason: 'height-pruned' });
    expect(source.asked.filter(({ kind }) => kind === 'headers')).toHaveLength(1);
    expect(statesOf(node)).toEqual(['ok']);
  });

  test('only the commit that the chain kept says who did not sign', async () => {
    const chain = generateChain({ height: 10 });
    const thinned = generateChain({ height: 10, flag: (height, id) => (height === 5 && !id ? ABSENT : FOR_BLOCK) });
    const hider = tampered(chain.source('hider'), {
      signedHeaders: (_, { from }) => (from === 5 ? [thinned.signedHeader(5)] : undefined),
    });
    expect((await failureFrom(readCanonicalCommit(nodeOn(chain, { sources: [hider] }), 5))).reason).toBe(
      'commit-not-canonical',
    );
    expect((await readCanonicalCommit(nodeOn(chain, { sources: [hider, chain.source()] }), 5)).value.signedPower).toBe(
      40n,
    );
  });
});

describe('failover', () => {
  const chain = generateChain({ height: 60, transactions: () => [Uint8Array.of(1)] });
  const patience = { deadlineMs: 700, hedgeMs: 50 };
  const down = { name: 'bad', get: () => Promise.reject(unavailable('source-unreachable', 'It is down.')) };

  test.each([
    ['lies', tampered(chain.source('bad'), { signedHeaders: badSignatures }), 'refuted'],
    ['is down', down, 'failing'],
    ['throws', { name: 'bad', get: () => Promise.reject(new TypeError('oops')) }, 'failing'],
    ['hangs', hanging('bad'), 'failing'],
    [
      'claims a tip that it has not',
      tampered(chain.source('bad'), { status: (status) => ({ ...status, height: 1e9 }) }),
      'failing',
    ],
    ['serves another chain', generateChain({ height: 90, chainId: 'other' }).source('bad'), 'refuted'],
    ['is behind', generateChain({ ...chain.spec, height: 20 }).source('bad'), 'ok'],
  ])('a source that %s is passed over, as primary or as witness', async (_, bad, state) => {
    const node = nodeOn(chain, { sources: [bad, chain.source()], patience });
    expect((await node.tip()).value.hash).toEqual(chain.hash(60));
    expect((await readBlock(node, 40)).value.transactions).toHaveLength(1);
    expect(statesOf(node)).toEqual([state, 'ok']);
    const second = nodeOn(chain, { sources: [chain.source(), bad], patience });
    expect((await second.tip()).value.hash).toEqual(chain.hash(60));
    expect(second.status().fork).toBeUndefined();
  });

  test('the gravest failure is the one reported', async () => {
    const node = nodeOn(chain, { sources: [down, tampered(chain.source('liar'), { signedHeaders: badSignatures })] });
    expect(await failureFrom(node.tip())).toMatchObject({ verdict: 'refuted', source: 'liar' });
  });

  test('a lone source that hangs meets its deadline', async () => {
    const node = nodeOn(chain, { sources: [hanging()], patience: { deadlineMs: 20, hedgeMs: 10 } });
    expect(await failureFrom(node.tip())).toMatchObject({ verdict: 'unavailable', reason: 'source-timeout' });
  });

  test('a liar cannot stop a node whose honest source has nothing new', async () => {
    const liar = tampered(chain.source('liar'), {
      signedHeaders: (signed, { from }) => (from > 1 ? badSignatures(signed) : signed),
    });
    const behind = generateChain({ ...chain.spec, height: 1 }).source('behind');
    const node = nodeOn(chain, { sources: [behind, liar] });
    expect((await node.tip()).value.header.height).toBe(1);
    expect(statesOf(node)).toEqual(['ok', 'refuted']);
  });
});

describe('following', () => {
  test('skips to the tip, fills in history newest first, and keeps up', async () => {
    const chain = generateChain({ height: 500, validators: churn(4, 60) });
    const node = nodeOn(chain, { trust: chain.trust(200) });
    const filled: number[] = [];
    node.events.on('sync.verified', ({ data }) => void (data.link === 'hash-link' && filled.push(data.to)));
    await follow(node, ({ verified }) => String(verified) === '1,500');
    expect(filled).toEqual(filled.toSorted((a, b) => b - a));
    chain.tip += 3;
    expect(await follow(node, ({ verified }) => String(verified) === '1,503')).toMatchObject({
      phase: 'following',
      blockIntervalMs: 1000,
    });
  });

  test.each([
    ['holds it', {}, 0],
    ['lies', { signedHeaders: badSignatures }, 5],
    ['gives a header at a time', { signedHeaders: (all: any) => pause(20).then(() => all.slice(0, 1)) }, 4],
  ])('history is asked first of a peer that was found, which %s', async (_, changes, fromBridge) => {
    const chain = generateChain({ height: 321 });
    const bridge = counted(chain.source('bridge'));
    const peer = { ...tampered(chain.source('peer'), changes), volunteer: true };
    const patience = { deadlineMs: 1200, hedgeMs: 1200 };
    const node = nodeOn(chain, { trust: chain.trust(321), sources: [bridge, peer], patience });
    await node.refresh();
    await follow(node, ({ verified }) => String(verified) === '1,321');
    expect(bridge.asked.filter(({ params }) => params.count === 64)).toHaveLength(fromBridge);
  });

  test('stops filling in when the store is full', async () => {
    const chain = generateChain({ height: 1500, commitHashes: false });
    const store = memoryStore(200_000);
    await follow(nodeOn(chain, { trust: chain.trust(1500), store }), () => !store.hasRoom());
    expect(store.heights().at(-1)?.[1]).toBe(1500);
    expect(countHeights(store.heights())).toBeLessThan(400);
  });

  test('resumes from its store with no source, past the expiry of its first root', async () => {
    const chain = generateChain({ height: 10, intervalMs: DAY });
    const store = memoryStore();
    await nodeOn(chain, { store }).tip();
    chain.tip = 20;
    expect((await nodeOn(chain, { store, sources: [] }).header(10)).value.hash).toEqual(chain.hash(10));
    expect((await nodeOn(chain, { store }).tip()).value.header.height).toBe(20);
    expect((await failureFrom(nodeOn(chain).tip())).reason).toBe('trust-expired');
  });

  test('tells a halted chain from silent sources, and both from expired trust', async () => {
    const chain = generateChain({ height: 20 });
    let [late, silent] = [0, false];
    const source = tampered(chain.source(), {
      status: () => (silent ? Promise.reject(unavailable('source-unreachable', 'It is down.')) : undefined),
    });
    const node = nodeOn(chain, { sources: [source], now: () => chain.now() + late });
    await follow(node, ({ phase, tip }) => phase === 'following' && tip?.height === 20);
    late = 120_000;
    expect((await follow(node, ({ phase }) => phase === 'halted')).problem?.reason).toBe('chain-halted');
    silent = true;
    expect((await follow(node, ({ phase }) => phase === 'silent')).problem?.message).toContain('It is down.');
    [silent, late, chain.tip] = [false, 0, 900];
    node.wake();
    await follow(node, ({ phase, tip }) => phase === 'following' && tip?.height === 900);
    late = 15 * DAY;
    expect((await follow(node, ({ phase }) => phase === 'expired')).problem?.message).toContain('newer trust root');
    expect((await failureFrom(node.tip())).reason).toBe('trust-expired');
  });

  test('says that its only source lies, and goes on when an honest one is added', async () => {
    const chain = generateChain({ height: 20 });
    const node = nodeOn(chain, { sources: [tampered(chain.source('liar'), { signedHeaders: badSignatures })] });
    expect((await follow(node, ({ phase }) => phase === 'failed')).problem).toMatchObject({
      reason: 'signature-invalid',
      source: 'liar',
    });
    node.sources.add(chain.source());
    await follow(node, ({ phase, tip }) => phase === 'following' && tip?.height === 20);
  });

  test.each([
    ['withholds its tip', 'tip-withheld'],
    ['signs its own header from the future', 'tip-unproven'],
  ])('a source that %s does not hide a halt', async (_, reason) => {
    const chain = generateChain({ height: 20 });
    const own = generateChain({ height: 99, validators: () => [7], startTime: chain.now() + DAY });
    const bad = tampered(reason === 'tip-unproven' ? own.source('bad') : chain.source('bad'), {
      status: (status) => ({ ...status, height: 99 }),
    });
    const node = nodeOn(chain, { now: () => chain.now() + 120_000 });
    await follow(node, ({ phase }) => phase === 'halted');
    const phases: string[] = [];
    node.events.on('sync.phase', ({ data }) => void phases.push(data.phase));
    node.sources.add(bad);
    await follow(node, ({ phase, sources }) => phase === 'halted' && sources[1].problem?.reason === reason);
    expect(phases).not.toContain('failed');
  });

  test('a clock that is behind is named, and the node goes on once it is right', async () => {
    const chain = generateChain({ height: 60 });
    let behind = 30_000;
    const node = nodeOn(chain, { sources: [chain.source('a'), chain.source('b')], now: () => chain.now() - behind });
    expect((await follow(node, ({ phase }) => phase === 'failed')).problem?.reason).toBe('header-from-future');
    behind = 0;
    await follow(node, ({ phase, tip }) => phase === 'following' && tip?.height === 60);
  });

  test('another node can sync from what it has verified', async () => {
    const chain = generateChain({ height: 150, validators: churn(3, 20), transactions: () => [Uint8Array.of(1)] });
    const first = nodeOn(chain);
    await follow(first, ({ verified }) => String(verified) === '1,150');
    await readBlock(first, 70);
    const second = nodeOn(chain, { sources: [first.asSource()] });
    expect((await second.tip()).value.hash).toEqual(chain.hash(150));
    expect((await readBlock(second, 70)).value.transactions).toHaveLength(1);
    expect((await failureFrom(readBlock(second, 71))).verdict).toBe('unavailable');
  });
});

test('ranges hold the same heights as a set', () => {
  const step = fc.tuple(fc.boolean(), fc.nat(40), fc.nat(8));
  fc.assert(
    fc.property(fc.array(step), (steps) => {
      const set = new Set<number>();
      const ranges = steps.reduce<ReturnType<typeof addRange>>((before, [add, from, more]) => {
        for (let height = from; height <= from + more; height++) set[add ? 'add' : 'delete'](height);
        return (add ? addRange : removeRange)(before, from, from + more);
      }, []);
      expect(ranges.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, index) => from + index))).toEqual(
        [...set].sort((a, b) => a - b),
      );
      expect(ranges.every(([from], index) => !index || from > ranges[index - 1][1] + 1)).toBe(true);
    }),
    { seed: 5 },
  );
});

test('a source cannot make the node ask for a new trust root by saying so', async () => {
  const chain = generateChain({ height: 20 });
  const source = tampered(chain.source(), {
    signedHeaders: (reply, { from }) => (from > 1 ? Promise.reject(unavailable('trust-expired', 'Trust me.')) : reply),
  });
  expect((await follow(nodeOn(chain, { sources: [source] }), ({ problem }) => problem)).phase).toBe('failed');
});
