/** What the tracker says when sources hide, alter or have dropped what it asks for. */
import { beforeAll, describe, expect, it } from 'vitest';
import { bytesToBigInt, parseHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { mappingSlot } from '../../../../src/core/fvm/solidity.ts';
import { parseSubnetId, subnetIdHash } from '../../../../src/core/ipc/subnet-id.ts';
import { mapValue } from '../../../../src/core/reading.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import type { Parent } from '../../../../src/node/client/parent.ts';
import { messageClaim, summarise } from '../../../../src/node/prove/claims/message.ts';
import { Tracker } from '../../../../src/node/prove/tracker/tracker.ts';
import { alteredParent, idOf, JOURNEYS, pairAt } from '../../../support/finality.ts';
import { type RoughName, roughInfo } from '../../../support/rough.ts';
import { flipped } from '../../../support/sources.ts';
import { roughMessage, roughTree, tracked } from '../../../support/tracker.ts';
import { failureFrom } from '../../../support/verdicts.ts';

let tree: Awaited<ReturnType<typeof roughTree>>;
beforeAll(async () => {
  tree = await roughTree();
});

const pruned = () => Promise.reject(unavailable('height-pruned', 'That is gone.'));
/** Gamma, under a root that differs in some of its methods. */
const under = (change: (root: Parent) => Partial<Parent>) => ({
  ...tree.gamma,
  parent: { ...tree.gamma.parent, ...change(tree.gamma.parent) },
});
const hiding = (at: number) => (root: Parent) => ({
  logs: async (height: number) => (height === at ? [] : root.logs(height)),
});
const keepingStatesFrom = (oldest: number) => (root: Parent) => ({
  stateAfter: (height: number) => (height < oldest ? pruned() : root.stateAfter(height)),
});

const [GENESIS, SUPPLY, NONCES] = [1n, 2n, 3n];
/** A parent that holds another word in a subnet's record, from block `from` on. */
const changing =
  (name: RoughName, field: bigint, from: number, change: (word: bigint) => bigint) => (parent: Parent) => {
    const slot = mappingSlot(22n, bytesToBigInt(subnetIdHash(parseSubnetId(roughInfo(name).subnetId)))) + field;
    return alteredParent(parent, (word, at, height) => (at === slot && height >= from ? change(word) : word));
  };
const byAddress = async (reach: any, address: string) =>
  summarise(await new Tracker(reach).search({ address: parseAddress(address) }));

describe('an outcome on the parent', () => {
  const blurred = changing('gamma', SUPPLY, 97, (word) => word + 1n);

  it('is marked where only an event tells it, and so is the refund', async () => {
    const message = await tracked(under(blurred), 'release of 6');
    expect(message).toMatchObject({
      verdict: 'unverified',
      doubt: 'outcome-from-event',
      outcome: 'actor-error',
      outcomeVerdict: 'unverified',
      refund: 'unpaid',
      refundVerdict: 'unverified',
      status: 'Failed, not refunded, unverified',
    });
    expect(message.summary.filter((line) => !line.startsWith('[unverified]'))).toEqual([]);
  });

  it('is not known without that event, and the answer is then no better', async () => {
    const reach = under((root) => ({ ...blurred(root), ...hiding(97)(root) }));
    expect(await tracked(reach, 'release of 6')).toMatchObject({
      doubt: 'outcome-unknown',
      outcome: undefined,
      outcomeVerdict: 'unavailable',
      status: 'Arrived, outcome unknown',
    });
  });

  it('is left out for an evidence file of the first release, which stays verified', async () => {
    const { chain, parent, relatives } = under(blurred);
    const context: any = { chain: async () => chain, parent: async () => parent, relatives, heardAt: 0 };
    expect(await messageClaim.prove(context, { hash: roughMessage('release of 6').tx })).toMatchObject({
      verdict: 'verified',
      value: {
        messages: [{ status: 'Arrived, outcome unknown', outcome: undefined, reason: undefined, refund: undefined }],
      },
    });
  });

  it('needs no event where the supply proves it', async () => {
    expect(await tracked(under(hiding(97)), 'release of 6')).toMatchObject({
      verdict: 'verified',
      outcome: 'actor-error',
      refund: 'unpaid',
      reason: undefined,
    });
  });
});

describe("a contract's refund in a token", () => {
  it('is only told by an event where no balance can be proven', async () => {
    expect(
      await tracked(
        under(() => ({ call: undefined })),
        'call down with 40',
      ),
    ).toMatchObject({
      refund: 'paid',
      refundVerdict: 'unverified',
    });
  });

  it('is not called paid where the gateway kept as much', async () => {
    const frozen = (root: Parent) => ({
      ...hiding(104)(root),
      call: (to: Uint8Array, data: Uint8Array, height?: number) => root.call!(to, data, height === 104 ? 103 : height),
    });
    expect(await tracked(under(frozen), 'call down with 40')).toMatchObject({
      refund: 'unpaid',
      refundVerdict: 'unverified',
    });
  });

  it('is not known where neither tells', async () => {
    const silent = (root: Parent) => ({
      call: pruned,
      logs: (height: number) => (height === 104 ? pruned() : root.logs(height)),
    });
    expect(await tracked(under(silent), 'call down with 40')).toMatchObject({
      refund: undefined,
      refundVerdict: 'unavailable',
      refundAmount: '40000000',
      status: expect.stringContaining('Failed, refund unknown'),
    });
  });
});

describe("with a block's events hidden", () => {
  it("an address's list says that the nonces count more", async () => {
    const answer = await byAddress(under(hiding(91)), roughMessage('call down with 3').to.address);
    expect(answer).toMatchObject({ verdict: 'unverified', reason: 'messages-missing' });
    expect(answer.value.missing).toEqual([expect.stringMatching(/block 91 of \/r4200 sent 3 messages/)]);
    expect(answer.value.messages.length).toBeGreaterThan(2);
  });

  it("a contract's transaction is not said to have sent nothing", async () => {
    const search = new Tracker(under(hiding(91))).transaction(parseHex(roughMessage('call down with 3').tx));
    expect(await failureFrom(search)).toMatchObject({ verdict: 'unverified', reason: 'messages-missing' });
  });

  it('twin token deposits are still proven', async () => {
    expect(await tracked(under(hiding(59)), 'twin deposit 2')).toMatchObject({
      verdict: 'verified',
      value: '10000000',
    });
  });
});

it('a forged event is refuted, and the rest of the list stays', async () => {
  const forging = (root: Parent) => ({
    logs: async (height: number) =>
      (await root.logs(height)).map((log) =>
        height === 91 && log.data.length > 500 ? { ...log, data: flipped(log.data, 159) } : log,
      ),
  });
  const answer = await byAddress(under(forging), roughMessage('call down with 3').to.address);
  expect(answer).toMatchObject({ verdict: 'refuted', reason: 'message-event-forged' });
  expect(answer.value.messages.map(({ state }) => state)).toEqual(['lost', 'done', 'done', 'done', 'done']);
});

describe('a token deposit that the supply does not bear out', () => {
  const short = changing('gamma', SUPPLY, 59, (word) => word - 1n);

  it('is unconfirmed until its result names it', async () => {
    const { gamma } = await roughTree({}, ['root', 61]);
    expect(await tracked(gamma, 'twin deposit 1')).toMatchObject({ verdict: 'verified', state: 'travelling' });
    expect(await tracked({ ...gamma, parent: short(gamma.parent) }, 'twin deposit 1')).toMatchObject({
      doubt: 'amount-unconfirmed',
      state: 'travelling',
    });
    expect(await tracked(under(short), 'twin deposit 1')).toMatchObject({ verdict: 'verified', state: 'done' });
  });
});

describe('events that the parent commits to', () => {
  const committing = (change: (log: any) => any) => (root: Parent) => ({
    provenLogs: async (height: number) => {
      const logs = (await root.logs(height)).map(change);
      return mapValue(await root.calls(height), () => logs);
    },
  });

  it("prove a contract's message, its sender, and why a release failed", async () => {
    const reach = under(committing((log) => log));
    expect(await tracked(reach, 'call down with 40')).toMatchObject({ verdict: 'verified', refund: 'paid' });
    expect(await tracked(reach, 'release of 6')).toMatchObject({ verdict: 'verified', reasonVerdict: 'verified' });
  });

  it('count only where the gateway emitted them', async () => {
    const reach = under(committing((log) => ({ ...log, address: new Uint8Array(20).fill(7) })));
    expect(await failureFrom(tracked(reach, 'call down with 40'))).toMatchObject({ reason: 'messages-missing' });
  });
});

describe('where old states are gone', () => {
  it("a deposit is proven by its call and the subnet's own states", async () => {
    const message = await tracked(under(keepingStatesFrom(70)), 'twin deposit 1');
    expect(message).toMatchObject({ verdict: 'verified', state: 'done', outcome: 'ok', value: '10000000' });
    expect(message.hops[2]).toMatchObject({ hop: 'applied', height: 42 });
  });

  it('a deposit whose block is gone too is told by its event, and proven by its result', async () => {
    const reach = under((root) => ({ ...keepingStatesFrom(70)(root), calls: pruned }));
    expect(await tracked(reach, 'twin deposit 1')).toMatchObject({
      doubt: 'sender-from-event',
      state: 'done',
      outcomeVerdict: 'verified',
    });
  });

  it('a release that the parent executed has arrived', async () => {
    expect(await tracked(under(keepingStatesFrom(110)), 'release of 5')).toMatchObject({
      doubt: 'height-pruned',
      state: 'arrived',
      status: 'Arrived, outcome unknown',
    });
  });

  it('a deposit that is proven applied has arrived, and a stored result tells how, unproven', async () => {
    const { gamma } = await roughTree({
      gamma: { stateRoot: (reply, { height }) => (height < 96 ? pruned() : reply) },
    });
    const message = await tracked(gamma, 'deposit of 17');
    expect(message).toMatchObject({
      doubt: 'result-not-matched',
      state: 'done',
      outcome: 'actor-error',
      refund: 'unpaid',
    });
    expect(message.hops[2]).toMatchObject({ hop: 'applied', state: 'reached', height: undefined, verdict: 'verified' });
  });

  it('old messages do not empty the list, and are counted', async () => {
    const reach = under((root) => ({ ...keepingStatesFrom(95)(root), findByAddress: undefined }));
    const { value } = await byAddress(reach, roughMessage('deposit of 17').from.address);
    expect(value.messages.map(({ transaction }) => transaction)).toEqual(
      ['99 dollars', 'deposit of 17'].map((what) => roughMessage(what).tx),
    );
    expect(value.unsearched).toBe(16);
  });

  it('a source that fails is not taken for one that does not know the transaction', async () => {
    const down = () => Promise.reject(unavailable('source-unreachable', 'It is down.'));
    const search = tracked(
      under(() => ({ findTransaction: down })),
      'deposit of 17',
    );
    expect(await failureFrom(search)).toMatchObject({ reason: 'source-unreachable' });
  });
});

describe("against the gateway's rules, the tracker stops", () => {
  it('where a batch was taken and its message not counted', async () => {
    const stalled = changing('gamma', NONCES, 114, (word) => (word & (2n ** 64n - 1n)) | (19n << 64n));
    expect(await tracked(under(stalled), 'release of 75.25')).toMatchObject({
      doubt: 'message-rejected',
      state: 'lost',
    });
  });

  it('where the subnet has passed a parent block without its nonces', async () => {
    const skipping = changing('gamma', NONCES, 101, (word) => word + 5n);
    const [{ hops, state }] = await new Tracker(under(skipping)).transaction(parseHex(roughMessage('99 dollars').tx));
    expect([state, hops.at(-1)]).toMatchObject(['lost', { evidence: { reason: 'top-down-nonce-gap' } }]);
  });

  it('where the next subnet was registered in the very block', async () => {
    const then = await pairAt('alpha', 150);
    const beta = mappingSlot(22n, bytesToBigInt(subnetIdHash(idOf('beta')))) + GENESIS;
    const parent = alteredParent(then.parent, (word, slot) => (slot === beta ? 322n : word));
    const [{ hops }] = await new Tracker({ ...then, parent }).transaction(demoHash('call from alpha to beta'));
    expect(hops.at(-1)).toMatchObject({ evidence: { reason: 'registered-in-block' } });
  });
});

const demoHash = (what: string) => parseHex(JOURNEYS.find((one: any) => one.what === what).hash);

describe('a message that waits', () => {
  const sentIn = (height: number) => parseHex(JOURNEYS.find(({ sent }: any) => `${sent}` === `alpha,${height}`).hash);

  it('is stuck under a check that holds it, with no estimate and no other alarm', async () => {
    const found = await new Tracker(await pairAt('alpha', 175)).search({ hash: sentIn(162) });
    const [message] = summarise(found).value.messages;
    expect(message).toMatchObject({ state: 'travelling', status: 'Stuck', stuck: [{ code: 'relayer-stopped' }] });
    expect(message.summary).toEqual(['It is stuck. The relayer has stopped.']);
    expect(found.journeys[0].hops.filter((hop: any) => hop.expectedAt)).toEqual([]);
  });

  it('has been delivered, where only its result is held', async () => {
    const [message] = summarise(await new Tracker(await pairAt('alpha', 100)).search({ hash: sentIn(51) })).value
      .messages;
    expect(message).toMatchObject({ state: 'returning', status: 'Delivered', stuck: [{ code: 'top-down-stuck' }] });
  });
});
