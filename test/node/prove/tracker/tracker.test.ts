import { beforeAll, describe, expect, it } from 'vitest';
import { bytesToBigInt, parseHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { mappingSlot } from '../../../../src/core/fvm/solidity.ts';
import { addressOf } from '../../../../src/core/ipc/envelope.ts';
import { subnetIdHash } from '../../../../src/core/ipc/subnet-id.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { readAccount } from '../../../../src/node/prove/reads/state.ts';
import type { Journey } from '../../../../src/node/prove/tracker/journey.ts';
import { parseQuery, Tracker } from '../../../../src/node/prove/tracker/tracker.ts';
import { demoInfo, demoNode } from '../../../support/demo.ts';
import { alteredParent, idOf, JOURNEYS, pairAt, withData, withWord } from '../../../support/finality.ts';
import { lacksShared, sharedJson } from '../../../support/shared.ts';
import { trackerWith } from '../../../support/tracker.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const hashOf = (what: string) => parseHex(JOURNEYS.find((one: any) => one.what === what).hash);
const verdicts = ({ hops, back }: Journey) =>
  [...hops, ...back].map((rung) => `${rung.name} ${rung.state === 'waiting' ? 'waiting' : rung.evidence.verdict}`);
const eachTransaction = (change: (events: any[]) => any[]) => ({
  results: (reply: any) => ({
    ...reply,
    transactions: reply.transactions.map((result: any) => ({ ...result, events: change(result.events) })),
  }),
});
/** The value is the fourth field of the envelope in a `NewTopDownMessage`. */
const inflated = eachTransaction((events) =>
  withData(events, '', (hex) => (hex.length > 1000 ? withWord(hex, 4, (value) => value + 1n) : hex)),
);

describe('the tracker', () => {
  let tracker: Tracker;
  beforeAll(async () => {
    tracker = await trackerWith();
  });

  it.each<any>(JOURNEYS)('follows "$what" from $sent to $arrived', async ({ hash, sent, arrived, state }) => {
    const [journey, ...more] = await tracker.transaction(parseHex(hash));
    expect(more).toEqual([]);
    expect(journey.hops[0]).toMatchObject({ chain: demoInfo(sent[0]).subnetId, height: sent[1] });
    expect(journey.state).toBe(state);
    expect(journey.arrived?.value).toEqual(
      arrived ? { chain: idOf(arrived[0]), height: arrived[1], refused: false } : undefined,
    );
    if (!arrived) return;
    expect(journey.outcome).toMatchObject({ verdict: 'verified', value: 'ok' });

    // Apart from all nonces and results: the recipient's balance rises in just that block.
    const { to, value } = journey.sent.envelope.value;
    const chain = await demoNode(arrived[0]);
    const [before, after] = await Promise.all(
      [arrived[1] - 1, arrived[1]].map(
        async (height) =>
          (await readAccount(chain, addressOf(to.rawAddress)!, { height })).value.actor ?? { balance: 0n, nonce: 0n },
      ),
    );
    const gain = after.balance - before.balance;
    if (after.nonce === before.nonce) expect(gain).toBe(value);
    else expect(gain).toBeGreaterThan(0n);
  });

  it.skipIf(lacksShared('data/network'))('is tried on every cross-subnet transaction of the manifest', () => {
    const crossing = sharedJson('data/network/manifest.json').transactions.filter(({ what }: any) =>
      /^fund|releases|^call from/.test(what),
    );
    expect(JOURNEYS.map(({ hash }: any) => hash)).toEqual(crossing.map(({ hash }: any) => hash));
  });

  it('follows a call from sibling to sibling, and its result home', async () => {
    const [{ hops, back }] = await tracker.transaction(hashOf('call from alpha to beta'));
    expect(
      [...hops, ...back].map((rung: any) => `${rung.name} ${rung.height} ${rung.evidence.verdict}`).join(', '),
    ).toBe(
      'sent 124, checkpointed 130, submitted 318, executed 322, parent-final 322, applied 104, answered 104, checkpointed 120, submitted 357, executed 361, parent-final 361, applied 158,'
        .replaceAll(',', ' verified,')
        .slice(0, -1),
    );
  });

  it('sends a call back as failed where the parent does not know its subnet', async () => {
    const parent = fendermintParent(await demoNode('root'));
    const betaRoute = mappingSlot(22n, bytesToBigInt(subnetIdHash(idOf('beta')))) + 5n;
    const withoutBeta = alteredParent(parent, (word, slot) => (slot === betaRoute ? 0n : word));
    const [journey] = await new Tracker({ chain: await demoNode('alpha'), parent: withoutBeta }).transaction(
      hashOf('call from alpha to beta'),
    );
    expect(journey).toMatchObject({
      state: 'done',
      arrived: undefined,
      outcome: { value: 'system-error' },
      back: [{ height: 322 }, { height: 136 }],
    });
  });

  it('does not vouch for an outcome where value came back', async () => {
    const parent = fendermintParent(await demoNode('root'));
    const supply = mappingSlot(22n, bytesToBigInt(subnetIdHash(idOf('alpha')))) + 2n;
    const refunding = alteredParent(parent, (word, slot, height) =>
      slot === supply && height >= 215 ? word + 3n * 10n ** 18n : word,
    );
    const tracker = new Tracker({ chain: await demoNode('alpha'), parent: refunding });
    const outcomes = ['ada', 'ben'].map(
      async (who) => (await tracker.transaction(hashOf(`${who} releases funds to the parent`)))[0].outcome?.verdict,
    );
    expect(await Promise.all(outcomes)).toEqual(['verified', 'unverified']);
  });

  it('does not take nonces for proof where the subnet followed another parent block', async () => {
    const parent = fendermintParent(await demoNode('root'));
    const block = async (height: number): Promise<any> => {
      const real = await parent.block(height);
      return height === 182 ? { ...real, value: { ...real.value, hash: new Uint8Array(32) } } : real;
    };
    const [journey] = await new Tracker({ chain: await demoNode('alpha'), parent: { ...parent, block } }).transaction(
      hashOf('fund ben on alpha'),
    );
    expect(verdicts(journey)).toEqual(['sent verified', 'parent-final verified', 'onward refuted']);
    expect(journey.arrived).toBeUndefined();
  });

  it('says where it loses sight of a message', async () => {
    const [journey] = await (await trackerWith({}, false)).transaction(hashOf('call from alpha to beta'));
    expect([journey.state, journey.arrived, journey.hops.at(-1)]).toMatchObject([
      'lost',
      undefined,
      { evidence: { reason: 'chain-out-of-reach' } },
    ]);
  });

  it('estimates the next hop to within a few blocks', async () => {
    const then = await pairAt('alpha', 53);
    const [{ hops }] = await new Tracker(then).transaction(hashOf('ada releases funds to the parent'));
    const [{ hops: real }] = await tracker.transaction(hashOf('ada releases funds to the parent'));
    for (const at of [1, 2, 3])
      expect(Math.abs((hops[at] as any).expectedAt - (real[at] as any).time)).toBeLessThan(6000);
  });

  it('finds what an address sent and received, newest first', async () => {
    const { journeys } = await tracker.search({ address: parseAddress('0xEBE44d1872A8c74BD9Bc05A0c3dBef5880164704') });
    expect(journeys.map(({ sent }) => `${sent.direction} ${sent.height}`)).toEqual([
      'up 259',
      'up 162',
      'up 51',
      'down 180',
    ]);
  });

  it('claims nothing for a transaction that sent no message, or that no source knows', async () => {
    const transfer = parseHex('0xf36c82911e0ab3346cc5998128bfe8eb4ff1dd8ac418bbcd5945a058d2e3b1e7');
    expect(await failureFrom(tracker.transaction(transfer))).toMatchObject({
      verdict: 'unavailable',
      reason: 'no-message',
    });
    expect(await failureFrom(tracker.transaction(new Uint8Array(32)))).toMatchObject({
      verdict: 'unavailable',
      reason: 'not-found',
    });
  });

  it('tells a hash from an address as people paste them', () => {
    expect(parseQuery(` ${'AB'.repeat(32)}\n`)).toHaveProperty('hash');
    expect(parseQuery(`0x${'ab'.repeat(20)}`)).toHaveProperty('address');
    expect(() => parseQuery(`0x${'ab'.repeat(31)}`)).toThrow(/must have 64 hex digits/);
    expect(() => parseQuery('hello')).toThrow(/no transaction hash/);
  });
});

describe('events', () => {
  it('are not needed for a fund or a release', async () => {
    const silent = await trackerWith({ root: eachTransaction(() => []), alpha: eachTransaction(() => []) });
    for (const what of ['fund ben on alpha', 'ben releases funds to the parent']) {
      const [journey] = await silent.transaction(hashOf(what));
      expect(journey.state).toBe('done');
      expect(verdicts(journey).filter((line) => !line.endsWith(' verified'))).toEqual([]);
    }
  });

  it('cannot change what a fund carried', async () => {
    const journeys = await (await trackerWith({ root: inflated })).transaction(hashOf('fund ben on alpha'));
    expect(journeys.map(({ sent }) => sent.envelope.value.value)).toEqual([300n * 10n ** 18n]);
  });

  it("leave a contract's call unverified until its result proves it, and its sender for good", async () => {
    const [early] = await new Tracker(await pairAt('alpha', 126)).transaction(hashOf('call from root to alpha'));
    expect([early.sent.envelope, verdicts(early)[0]]).toMatchObject([
      { reason: 'message-from-event' },
      'sent unverified',
    ]);
    const [late] = await (await trackerWith()).transaction(hashOf('call from root to alpha'));
    expect([late.sent.envelope.verdict, late.sent.transaction?.verdict]).toEqual(['verified', 'unverified']);
  });

  it('are refuted where they forge such a call', async () => {
    const [journey] = await (await trackerWith({ root: inflated })).transaction(hashOf('call from root to alpha'));
    expect(journey.sent.envelope).toMatchObject({ verdict: 'unverified', value: { value: 2n * 10n ** 18n + 1n } });
    expect(journey.arrived).toBeUndefined();
    expect(journey.hops.at(-1)).toMatchObject({ evidence: { verdict: 'refuted', reason: 'message-event-forged' } });
  });

  it('cannot hand a release to another transaction of its block', async () => {
    const results = (reply: any) => ({
      ...reply,
      transactions: reply.transactions.map((result: any, i: number, all: any[]) => ({
        ...result,
        events: all.at(i - 1).events,
      })),
    });
    const journeys = await (await trackerWith({ alpha: { results } })).transaction(
      hashOf('ben releases funds to the parent'),
    );
    expect(journeys.map(({ sent }) => sent.envelope.value.value)).toEqual([2n * 10n ** 18n]);
  });
});
