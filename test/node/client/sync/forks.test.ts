import { expect, test } from 'vitest';
import { upperHex } from '../../../../src/core/bytes.ts';
import { ABSENT, FOR_BLOCK } from '../../../../src/core/cometbft/types.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { memoryStore } from '../../../../src/node/client/store/memory.ts';
import { churn, generateChain } from '../../../support/generator.ts';
import { follow, nodeOn, statesOf } from '../../../support/node.ts';
import { signerOf } from '../../../support/signers.ts';
import { tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const addressesOf = (...ids: number[]) => ids.map((id) => upperHex(signerOf(id).address)).sort();

test.each(['lunatic', 'equivocation', 'amnesia'] as const)(
  '%s is found at its first height, with who signed both',
  async (attack) => {
    const honest = generateChain({
      height: 80,
      flag: (height, id) => (height === 37 && id === 0 ? ABSENT : FOR_BLOCK),
    });
    const other = honest.fork(37, attack, { flag: (height, id) => (height === 37 && id === 3 ? ABSENT : FOR_BLOCK) });
    const node = nodeOn(honest, { sources: [other.source('primary'), honest.source('witness')] });
    expect(await failureFrom(node.tip())).toMatchObject({
      verdict: 'refuted',
      reason: 'fork-detected',
      facts: { attack, height: 37 },
    });

    const { phase, fork } = node.status();
    expect(phase).toBe('forked');
    expect(fork?.branches.map(({ source, hash }) => [source, hash])).toEqual([
      ['primary', upperHex(other.hash(37))],
      ['witness', upperHex(honest.hash(37))],
    ]);
    expect(fork?.signedBoth.map(({ address }) => address).sort()).toEqual(addressesOf(1, 2));
    const { value } = JSON.parse(fork!.branches[0].evidence);
    expect(value.ConflictingBlock.signed_header.commit.block_id.hash).toBe(upperHex(other.hash(37)));
    expect(value.CommonHeight).toBe(attack === 'lunatic' ? '36' : '37');
    expect(value.ByzantineValidators.map(({ address }: any) => address)).toEqual(
      { lunatic: addressesOf(0, 1, 2), equivocation: addressesOf(1, 2), amnesia: addressesOf(1, 2) }[attack],
    );
    expect(value.conflicting_block).toEqual(value.ConflictingBlock);

    expect((await node.header(36)).value.hash).toEqual(honest.hash(36));
    expect((await failureFrom(node.header(37))).reason).toBe('fork-detected');
  },
);

test('a lunatic branch by just over a third, with a set of its own, is a fork', async () => {
  const honest = generateChain({ height: 60 });
  const forged = honest.fork(60, 'lunatic', {
    validators: (height) => (height < 60 ? [0, 1, 2, 3] : [0, 1]),
    override: (height) => (height === 59 ? honest.header(59) : undefined),
  });
  const node = nodeOn(honest, { sources: [forged.source('primary'), honest.source('witness')] });
  expect(await failureFrom(node.tip())).toMatchObject({
    reason: 'fork-detected',
    facts: { attack: 'lunatic', height: 60 },
  });
  expect(
    node
      .status()
      .fork?.signedBoth.map(({ address }) => address)
      .sort(),
  ).toEqual(addressesOf(0, 1));
});

test('a fork behind validator changes is found through bisection', async () => {
  const honest = generateChain({ height: 300, validators: churn(4, 20) });
  const node = nodeOn(honest, {
    sources: [honest.source('primary'), honest.fork(222, 'equivocation').source('witness')],
  });
  expect((await failureFrom(node.tip())).facts).toMatchObject({ attack: 'equivocation', height: 222 });
});

test('a witness on a shorter branch proves the fork too', async () => {
  const honest = generateChain({ height: 80 });
  const node = nodeOn(honest, {
    sources: [honest.source('primary'), honest.fork(30, 'equivocation', { height: 40 }).source('witness')],
  });
  expect((await failureFrom(node.tip())).facts).toMatchObject({ height: 30 });
});

test('a block forged beyond the real tip is exposed by its time', async () => {
  const honest = generateChain({ height: 50 });
  const forged = generateChain({
    height: 900,
    override: (height) => (height === 900 ? { time: honest.header(49).time } : undefined),
  });
  const node = nodeOn(honest, { sources: [forged.source('primary'), honest.source('witness')] });
  expect((await failureFrom(node.tip())).facts).toMatchObject({ attack: 'lunatic', height: 900 });
});

test('a primary that is ahead on a forged branch is caught by a witness that is behind', async () => {
  const honest = generateChain({ height: 50 });
  const forged = honest.fork(40, 'lunatic', { height: 70 });
  const node = nodeOn(honest, { sources: [forged.source('primary'), honest.source('witness')], now: forged.now });
  expect((await failureFrom(node.tip())).facts).toMatchObject({ attack: 'lunatic', height: 40 });
});

test('a witness whose branch lacks the signatures is refuted, and stops nothing', async () => {
  const honest = generateChain({ height: 60 });
  const wrong = honest.fork(30, 'lunatic', {
    validators: (height) => (height < 30 ? [0, 1, 2, 3] : [0, 8, 9]),
    override: (height) => (height === 29 ? honest.header(29) : undefined),
  });
  const node = nodeOn(honest, { sources: [honest.source(), wrong.source('wrong')] });
  expect((await node.tip()).value.hash).toEqual(honest.hash(60));
  expect(statesOf(node)).toEqual(['ok', 'refuted']);
});

test('a following node stops at a fork, sends the evidence, and remembers it after a restart', async () => {
  const honest = generateChain({ height: 20 });
  const other = honest.fork(25, 'equivocation');
  const sent: [string, string][] = [];
  const taking = (chain: typeof honest, name: string) => {
    const source = chain.source(name);
    const get: typeof source.get = async (kind, params: any) =>
      kind === 'broadcastEvidence' ? (Uint8Array.of(sent.push([name, params.json])) as any) : source.get(kind, params);
    return { name, get };
  };
  const store = memoryStore();
  const node = nodeOn(honest, { store, sources: [taking(honest, 'a'), taking(other, 'b')] });
  await follow(node, ({ tip }) => tip?.height === 20);
  honest.tip = other.tip = 30;
  const { tip, fork } = await follow(node, (status) => status.fork);
  expect(tip?.height).toBe(20);

  expect((await node.broadcastEvidence()).map(({ failure }) => failure)).toEqual([undefined, undefined]);
  for (const [name, json] of sent) expect(json).toBe(fork!.branches.find(({ source }) => source !== name)!.evidence);
  expect((await failureFrom(nodeOn(honest, { store }).tip())).reason).toBe('fork-detected');
  expect((await failureFrom(node.asSource().get('status', {}))).verdict).toBe('unavailable');
});

test('a slow witness still revokes a header that a following node has accepted', async () => {
  const honest = generateChain({ height: 40 });
  let release = () => {};
  const held = new Promise<undefined>((resolve) => (release = () => resolve(undefined)));
  const witness = tampered(honest.fork(30, 'equivocation').source('witness'), { signedHeaders: () => held });
  const node = nodeOn(honest, { sources: [honest.source(), witness], patience: { deadlineMs: 20_000, hedgeMs: 20 } });
  await follow(node, ({ tip }) => tip?.height === 40);
  release();
  await follow(node, ({ fork }) => fork);
  expect((await failureFrom(node.header(40))).reason).toBe('fork-detected');
});

test('one source that changes branch is a fork, with no witness at all', async () => {
  const honest = generateChain({ height: 40 });
  const other = honest.fork(30, 'equivocation', { height: 41 });
  const node = nodeOn(honest, { now: other.now });
  await node.tip();
  node.sources.remove(node.sources.list()[0]);
  node.sources.add(other.source());
  expect((await failureFrom(node.header(41))).reason).toBe('fork-detected');
  expect((await failureFrom(node.header(40))).reason).toBe('fork-detected');
});

test.each(['was behind', 'joins later'])('an honest witness that %s is not taken for the liar', async (when) => {
  const honest = generateChain({ height: 50 });
  const forged = honest.fork(60, 'lunatic', {
    height: 60,
    validators: (height) => (height <= 60 ? [0, 1, 2, 3] : [7, 8]),
  });
  const witness = honest.source('witness');
  const node = nodeOn(honest, {
    sources: [forged.source('primary'), ...(when === 'was behind' ? [witness] : [])],
    now: () => honest.timeOf(100),
  });
  await follow(node, ({ tip }) => tip?.height === 60);
  honest.tip = 70;
  node.sources.add(witness);
  expect((await follow(node, ({ fork }) => fork)).fork).toMatchObject({ attack: 'lunatic', height: 60 });
  expect(statesOf(node)).toEqual(['ok', 'ok']);
});

test('a command asks every witness, however many there are', async () => {
  const honest = generateChain({ height: 40 });
  const forged = honest.fork(30, 'equivocation');
  const sources = [...['a', 'b', 'c', 'd', 'e'].map((name) => forged.source(name)), honest.source('last')];
  expect((await failureFrom(nodeOn(honest, { sources }).tip())).reason).toBe('fork-detected');
});

test('witnesses that never give a header do not crowd out one that does', async () => {
  const honest = generateChain({ height: 40 });
  const empty = ['a', 'b', 'c', 'd'].map((name) =>
    tampered(honest.source(name), { signedHeaders: () => Promise.reject(unavailable('not-found', 'No.')) }),
  );
  const node = nodeOn(honest, { sources: [honest.fork(30, 'equivocation').source(), ...empty, honest.source('last')] });
  await follow(node, ({ tip }) => tip?.height === 40);
  await follow(node, ({ fork }) => {
    node.wake();
    return fork;
  });
});

test('a witness that has pruned the blocks after the root still proves a fork', async () => {
  const honest = generateChain({ height: 200, validators: churn(4, 20) });
  const [store, now] = [memoryStore(), () => honest.timeOf(220)];
  await nodeOn(honest, { store, now }).tip();
  honest.tip = 210;
  const pruned = tampered(honest.fork(205, 'equivocation').source('pruned'), {
    signedHeaders: (reply, { from }) => (from < 190 ? Promise.reject(unavailable('height-pruned', 'No.')) : reply),
  });
  const node = nodeOn(honest, { store, now, sources: [honest.source(), pruned] });
  expect((await failureFrom(node.header(210))).facts).toMatchObject({ attack: 'equivocation', height: 205 });
});

test('once the root has expired, an honest witness that joins is still not taken for the liar', async () => {
  const honest = generateChain({ height: 70 });
  const forged = honest.fork(60, 'lunatic', { validators: (height) => (height <= 60 ? [0, 1, 2, 3] : [7, 8]) });
  const store = memoryStore();
  const before = nodeOn(forged, { store });
  for (const height of [50, 60, 61, 62]) await before.header(height);
  const node = nodeOn(honest, { store, trustingPeriodMs: honest.now() - honest.timeOf(20) });
  expect((await failureFrom(node.tip())).reason).toBe('fork-detected');
  expect(statesOf(node)).toEqual(['ok']);
});

test('a stored header is held against the witnesses of a later command', async () => {
  const honest = generateChain({ height: 40 });
  const forged = honest.fork(30, 'equivocation');
  const store = memoryStore();
  await nodeOn(forged, { store }).header(35);
  const node = nodeOn(honest, { store, sources: [forged.source('primary'), honest.source('witness')] });
  expect((await failureFrom(node.header(35))).reason).toBe('fork-detected');
});

test.each(['before', 'after'])(
  'a header linked from a forged one %s the fork is found is not verified',
  async (when) => {
    const honest = generateChain({ height: 60 });
    const forged = honest.fork(40, 'lunatic');
    // It links its forged tip to a forged past, and shows the true past to whoever looks for the first difference.
    const primary = tampered(forged.source('primary'), {
      signedHeaders: (reply, span) => (span.from < 60 ? honest.source().get('signedHeaders', span) : reply),
    });
    const node = nodeOn(honest, { sources: [primary] });
    await node.tip();
    if (when === 'before') await node.header(50);
    node.sources.add(honest.source('witness'));
    expect((await failureFrom(node.refresh())).facts).toMatchObject({ height: 60 });
    expect((await failureFrom(node.header(50))).reason).toBe('fork-detected');
  },
);

test('a source that claims a tip which nobody has does not stop sequential verification', async () => {
  const honest = generateChain({ height: 40 });
  const source = honest.source('boaster');
  const boaster: typeof source = {
    name: source.name,
    async get(kind, params: any): Promise<any> {
      if (kind === 'status') return { ...(await source.get('status', {})), height: 5000 };
      if (params.from !== 5000) return source.get(kind, params);
      const [{ header, commit }] = await source.get('signedHeaders', { from: 40, count: 1 });
      return [{ header: { ...header, height: 5000 }, commit }];
    },
  };
  const node = nodeOn(honest, { sequential: true, sources: [boaster, honest.source()] });
  expect((await node.tip()).value.hash).toEqual(honest.hash(40));
  expect(node.status().sources[0].problem?.reason).toBe('tip-withheld');
});
