import { describe, expect, onTestFinished, test } from 'vitest';
import { connectFilecoinPeers, mountFilecoin } from '../../../../src/bridge/filecoin.ts';
import { parseHex } from '../../../../src/core/bytes.ts';
import { encodeCbor } from '../../../../src/core/cbor.ts';
import { checkCertificates } from '../../../../src/core/filecoin/f3/verify.ts';
import { tipsetCid, tipsetHash } from '../../../../src/core/filecoin/header.ts';
import { encodeChainMessage } from '../../../../src/core/ipc/chain-message.ts';
import { parseSubnetId } from '../../../../src/core/ipc/subnet-id.ts';
import { proven, unavailable } from '../../../../src/core/verdict.ts';
import { jsonRpc } from '../../../../src/node/client/filecoin/json-rpc.ts';
import { fetchF3Root } from '../../../../src/node/client/filecoin/latest-root.ts';
import { lotusSource } from '../../../../src/node/client/filecoin/lotus-source.ts';
import type { FilecoinSource } from '../../../../src/node/client/filecoin/source.ts';
import { LightNode } from '../../../../src/node/client/light-node.ts';
import { createHost } from '../../../../src/node/client/p2p/host.ts';
import { basisOf } from '../../../../src/node/client/parent.ts';
import { parseEndpoint } from '../../../../src/node/client/sources/rpc/endpoint.ts';
import { EventBus } from '../../../../src/node/platform/events.ts';
import { anchorsOf } from '../../../../src/node/prove/filecoin/anchor.ts';
import { ethereumParent } from '../../../../src/node/prove/filecoin/ethereum-parent.ts';
import { type FilecoinParentOptions, filecoinParent } from '../../../../src/node/prove/filecoin/filecoin-parent.ts';
import { compareParentHash } from '../../../../src/node/prove/finality/link.ts';
import { readOnParent } from '../../../../src/node/prove/finality/on-parent.ts';
import { stateAfter } from '../../../../src/node/prove/reads/state.ts';
import { demoInfo, demoNode, testChecker } from '../../../support/demo.ts';
import { serveGateway } from '../../../support/filecoin/gateway.ts';
import { basicMethods, serveEthereum, serveMethods } from '../../../support/filecoin/lotus-server.ts';
import { simulateFilecoin } from '../../../support/filecoin/simulated.ts';
import { generateChain } from '../../../support/generator.ts';
import { quickTimer } from '../../../support/timer.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const simulation = await simulateFilecoin({ from: 100, firstCertified: 140, to: 300 });
simulation.finalUpTo = 280;
const { trust, source, tipsets, certificates } = simulation;
const root = await demoNode('root');

const FINAL = certificates.findLast(({ chain }) => chain.at(-1)!.epoch <= 280)!.chain.at(-1)!.epoch;
const isNull = (epoch: number) => !tipsets.some((tipset) => tipset.epoch === epoch);
const nullFrom = (first: number): number => (isNull(first) ? first : nullFrom(first + 1));
const subnetActor = parseSubnetId(demoInfo('alpha').subnetId).route[0]!;
const SLOTS = [2n, 4n, 12n, 20n];

const parentOf = (sources: FilecoinSource[], { store, trust: root = trust, ...options }: any = {}) =>
  filecoinParent({ sources, f3: { trust: root, checker: checkCertificates, store }, ...options });
const serveLotus = () => serveGateway(simulation, { transactionsKept: 300 });
const liar = (change: Partial<FilecoinSource>): FilecoinSource => ({ ...source, name: 'liar', ...change });
async function served<T extends { close(): unknown }>(opening: Promise<T>) {
  const server = await opening;
  onTestFinished(async () => void (await server.close()));
  return server;
}

/** What any route to the simulation must be able to prove. */
async function expectWhole(via: FilecoinSource) {
  const parent = parentOf([via]);
  expect(await parent.finalHeight()).toMatchObject({ verdict: 'verified', value: FINAL });
  expect(await parent.head()).toMatchObject({ verdict: 'unverified', value: { height: 300 } });
  const state = await parent.stateAfter(200);
  expect(await state.value.storage(subnetActor, SLOTS)).toEqual(
    await (await stateAfter(root, 200)).value.storage(subnetActor, SLOTS),
  );
  const busy = (await Promise.all(tipsets.slice(60, 90).map(({ epoch }) => source.logs(epoch)))).flat()[0]!;
  const { height, hash } = await parent.findTransaction(parseHex(busy.transaction!));
  expect(await parent.logs(height)).toEqual(await source.logs(height));
  expect(await parent.calls(height)).toMatchObject({
    verdict: 'verified',
    value: expect.arrayContaining([expect.objectContaining({ hash, succeeded: true })]),
  });
  expect((await failureFrom(parent.findTransaction(new Uint8Array(32)))).reason).toBe('not-found');
}

describe('a Filecoin parent', () => {
  const parent = parentOf([source]);

  test('proves final tipsets and null rounds, also below its first certificate', async () => {
    for (const epoch of [FINAL, 200, nullFrom(200), 140, 110, nullFrom(110)]) {
      const tipset = tipsets.find((one) => one.epoch === epoch);
      const value = tipset ? { height: epoch, hash: tipsetHash(tipset.key) } : null;
      expect(await parent.block(epoch), `${epoch}`).toMatchObject({ verdict: 'verified', value });
    }
  });

  test("confirms the hash by which a subnet names a tipset, and refutes another or a null round's", async () => {
    const { epoch, key } = tipsets[70]!;
    expect((await compareParentHash(parent, epoch, tipsetHash(key))).verdict).toBe('verified');
    for (const named of [tipsets[71]!.epoch, nullFrom(epoch)]) {
      expect(await failureFrom(compareParentHash(parent, named, tipsetHash(key)))).toMatchObject({
        verdict: 'refuted',
        reason: 'parent-hash-conflict',
      });
    }
    expect((await failureFrom(compareParentHash(parent, 300, tipsetHash(key)))).verdict).toBe('unverified');
  });

  test('reads the state after an epoch from the next tipset, across null rounds', async () => {
    const gap = nullFrom(200);
    for (const epoch of [gap - 1, gap, FINAL - 1]) {
      const state = await parent.stateAfter(epoch);
      const last = tipsets.findLast((tipset) => tipset.epoch <= epoch)!.epoch;
      expect(state).toMatchObject({ verdict: 'verified', value: { height: last } });
      const expected = await (await stateAfter(root, last)).value.storage(subnetActor, SLOTS);
      expect(expected[0]).toBe(10n);
      expect(await state.value.storage(subnetActor, SLOTS)).toEqual(expected);
    }
    const checks = ((await parent.newestState()) as any).why.map(({ check }: any) => check);
    expect(checks).toEqual(['f3-trust-root', 'f3-certificate', 'deferred-execution']);
  });

  test('calls what F3 has not finalised unverified, the results of the last final tipset included', async () => {
    const readings = [
      parent.block(FINAL + 1),
      parent.block(nullFrom(FINAL)),
      parent.stateAfter(FINAL),
      parent.calls(FINAL),
    ];
    for (const reading of await Promise.all(readings)) {
      expect(reading).toMatchObject({ verdict: 'unverified', reason: 'parent-not-final' });
    }
    expect((await failureFrom(parent.block(301))).reason).toBe('height-not-reached');
    expect((await failureFrom(parent.stateAfter(300))).reason).toBe('height-not-reached');
  });

  test('follows a reorganisation above the final tipset, and none below it', async () => {
    let head = tipsets.at(-1)!;
    const shifting = parentOf([liar({ head: async () => head.key })], { pollMs: 0, pace: 'on-demand' });
    expect((await shifting.head()).value.height).toBe(300);
    head = tipsets.at(-3)!;
    expect((await shifting.head()).value.height).toBe(head.epoch);
    head = tipsets[5]!;
    expect(await shifting.head()).toMatchObject({ verdict: 'verified', value: { height: FINAL } });
  });

  test.each<[string, Partial<FilecoinSource>]>([
    ['f3-table-mismatch', { powerTable: () => source.powerTable(2) }],
    ['f3-instance-gap', { certificates: (first, limit) => source.certificates(first + 1, limit) }],
    ['ipld-block-mismatch', { block: async (cid) => (await source.block(cid)).toReversed() }],
  ])('names a source that lies (%s), and goes on with another', async (reason, change) => {
    expect(await failureFrom(parentOf([liar(change)]).newestState())).toMatchObject({
      verdict: 'refuted',
      reason,
      source: 'liar',
    });
    const events = new EventBus();
    const named: string[] = [];
    events.on('source.refuted', ({ data }) => named.push(data.source));
    expect((await parentOf([liar(change), source], { events }).newestState()).verdict).toBe('verified');
    expect(named).toEqual(['liar']);
  });

  test('is not held back by a source that withholds, and does not call it a liar', async () => {
    const slow = liar({ certificates: async () => ({ pending: 0, certificates: [] }) });
    expect((await parentOf([slow, source]).finalHeight()).value).toBe(FINAL);
    expect((await failureFrom(parentOf([slow]).finalHeight())).reason).toBe('f3-no-certificate');
    const pruned = liar({ block: () => Promise.reject(unavailable('not-found', 'Pruned.')) });
    expect((await failureFrom(parentOf([pruned]).newestState())).verdict).toBe('unavailable');
  });

  test('refuses a wrong hint of the chain id', async () => {
    const height = tipsets.slice(60).map(({ epoch }) => epoch)[
      (await Promise.all(tipsets.slice(60).map(({ epoch }) => source.logs(epoch)))).findIndex((logs) => logs.length)
    ]!;
    expect((await failureFrom(parentOf([liar({ chainId: async () => 1 })]).calls(height))).reason).toBe(
      'chain-id-unknown',
    );
  });

  test('resumes from stored progress, under the same trust root only', async () => {
    const values = new Map<string, Uint8Array>();
    const store = {
      getValue: async (name: string) => values.get(name),
      putValue: async (name: string, bytes: any) => !!values.set(name, bytes),
    };
    const asked: number[] = [];
    const counting = liar({
      certificates(first, limit) {
        asked.push(first);
        return source.certificates(first, limit);
      },
    });
    await parentOf([source], { store }).finalHeight();
    expect((await parentOf([counting], { store }).newestState()).verdict).toBe('verified');
    expect(asked).toEqual([7]);
    const other = parentOf([counting], { store, trust: { ...trust, network: 'other' } });
    expect((await failureFrom(other.finalHeight())).reason).toBe('f3-signature-invalid');
    for (const [name, bytes] of values) values.set(name, bytes.subarray(9));
    expect((await parentOf([counting], { store }).finalHeight()).value).toBe(FINAL);
    expect(asked).toEqual([7, 0, 0]);
  });
});

describe("the subnet's anchor", () => {
  const named =
    (epoch: number, key = tipsets.find((one) => one.epoch === epoch)!.key) =>
    async () =>
      proven({ height: epoch, hash: tipsetHash(key) }, { check: 'subnet-anchor', message: 'The subnet took it.' });
  const anchored = (anchor: FilecoinParentOptions['anchor'], via = source) =>
    filecoinParent({ sources: [via], anchor });
  const unsupported = () => Promise.reject(unavailable('request-unsupported', 'No.'));

  test.each<[string, FilecoinParentOptions['anchor'], Partial<FilecoinSource>?]>([
    ['no-anchor', async () => undefined],
    ['anchor-disputed', named(250, tipsets[5]!.key)],
    ['anchor-disputed', named(nullFrom(250), tipsets.find(({ epoch }) => epoch > nullFrom(250))!.key)],
    ['parent-behind', named(301, tipsets[5]!.key)],
    ['not-found', named(250), { tipsets: unsupported }],
  ])('proves nothing where it is %s, and the head is still read', async (reason, anchor, change = {}) => {
    const block: FilecoinSource['block'] = (cid) =>
      source.block(cid).catch(() => Promise.reject(unavailable('not-found', 'No.')));
    const parent = anchored(anchor, liar({ block, ...change }));
    expect((await failureFrom(parent.finalHeight())).reason).toBe(reason);
    for (const reading of [await parent.newestState(), await parent.block(200)]) {
      expect(reading).toMatchObject({ verdict: 'unverified', reason: 'parent-not-final' });
    }
  });

  test('takes no header on the word of a span', async () => {
    const swapped = liar({
      async tipsets(from, to) {
        const offers = await source.tipsets(from, to);
        return from === to
          ? offers
          : offers.map(({ key }, i) => ({ key, header: offers.at(-1 - i)!.header.toReversed() }));
      },
    });
    const { key } = tipsets.find(({ epoch }) => epoch === 200)!;
    expect(await anchored(named(250), swapped).block(200)).toMatchObject({
      verdict: 'verified',
      value: { hash: tipsetHash(key) },
    });
  });

  test('does not outrank F3, which refutes a wrong one', async () => {
    const parent = parentOf([source], { anchor: named(250, tipsets[5]!.key) });
    expect(basisOf(await parent.block(250))).toBe('f3');
    expect((await failureFrom(compareParentHash(parent, 250, tipsetHash(tipsets[5]!.key)))).verdict).toBe('refuted');
    expect((await parentOf([source], { anchor: named(299) }).finalHeight()).value).toBe(FINAL);
  });

  test('stands in for an F3 that is far behind, or still catching up', async () => {
    const far = liar({
      certificates: async (first, limit) => ({ ...(await source.certificates(first, limit)), pending: 5000 }),
    });
    const once = parentOf([far], { anchor: named(250) });
    expect(basisOf(await once.finalHeight())).toBe('subnet');
    expect(once.f3!.status().problem).toMatchObject({ reason: 'f3-catching-up' });
    expect(once.catchUp()).toEqual({ verified: 0, claimed: 5000 });

    const held = Promise.withResolvers<void>();
    const slow = liar({ powerTable: (instance) => held.promise.then(() => source.powerTable(instance)) });
    const live = parentOf([slow], { anchor: named(250), pace: 'on-demand', timer: quickTimer() });
    expect((await live.finalHeight()).value).toBe(250);
    held.resolve();
    await live.f3!.sync();
    expect([(await live.finalHeight()).value, live.catchUp()]).toEqual([FINAL, undefined]);
  });

  test("what was read under it is not passed off as F3's later", async () => {
    // Another Filecoin, which the subnet names: it runs the same blocks 30 epochs later.
    const forged = await simulateFilecoin({ from: 190, to: 260, firstCertified: 260, gap: { after: 190, epochs: 30 } });
    const both = liar({
      block: (cid) => forged.source.block(cid).catch(() => source.block(cid)),
      tipsets: unsupported,
      powerTable: (instance) => held.promise.then(() => source.powerTable(instance)),
    });
    const { key, epoch } = forged.tipsets.find((one) => one.epoch >= 250)!;
    const keyed = {
      ...both,
      block: async (cid: any) => (cid.equals(tipsetCid(key)) ? encodeCbor(key) : both.block(cid)),
    };
    const held = Promise.withResolvers<void>();
    const parent = parentOf([keyed], { anchor: named(epoch, key), pace: 'on-demand', timer: quickTimer() });
    const id = parseSubnetId(demoInfo('alpha').subnetId);
    const early = await readOnParent(parent, id, 242);
    held.resolve();
    await parent.f3!.sync();
    const [late, honest] = [await readOnParent(parent, id, 242), await readOnParent(parentOf([source]), id, 242)];
    expect([basisOf(early), basisOf(late)]).toEqual(['subnet', 'f3']);
    expect(early.value.submitted).not.toBe(honest.value.submitted);
    expect(late.value).toEqual(honest.value);
  });

  test("is read from a subnet's blocks where its state cannot be proven", async () => {
    const exec = (height: number) => encodeChainMessage({ kind: 'top-down', height, blockHash: new Uint8Array(32) });
    const chain = generateChain({
      height: 60,
      transactions: (height) => (height % 25 === 10 && height < 50 ? [exec(1000 + height)] : []),
      override: () => ({ appHash: Uint8Array.of(1, 0x71, 0xa0, 0xe4, 2, 0x20, ...new Uint8Array(32)) }),
    });
    const node = new LightNode({
      trust: chain.trust(60),
      now: chain.now,
      checker: testChecker,
      sources: [chain.source()],
    });
    expect((await anchorsOf(node)())?.value.height).toBe(1035);
  });
});

test('certificates are fetched ahead while earlier ones are checked', async () => {
  const asked: number[] = [];
  const endless = liar({
    certificates: async (first, limit) => ({
      pending: asked.push(first) && 1000,
      certificates: Array(limit).fill(certificates[0]),
    }),
  });
  const checker = () => Promise.reject(unavailable('cancelled', `Asked for ${asked}.`));
  const { f3 } = filecoinParent({ sources: [endless], f3: { trust, checker } });
  expect((await failureFrom(f3!.sync())).message).toBe('Asked for 0,32,64,96.');
});

test('catching up leaves room in the request budget for readings', async () => {
  const timer = quickTimer();
  const { url } = await served(serveLotus());
  const via = lotusSource(parseEndpoint(url, { timer, requestBudget: 30 }));
  for (let spent = 0; spent < 6; spent++) await via.chainId();
  expect(timer.waits).toEqual([]);
  await via.certificates(0, 2);
  expect(timer.waits).toContain(500);
});

test('a recent F3 root is offered only where sources agree, and the network is the one that signed', async () => {
  const behind = liar({
    name: 'behind',
    certificates: async (first, limit) => ({ ...(await source.certificates(first, limit)), pending: 5 }),
  });
  const offer = await fetchF3Root([source, behind], checkCertificates, 'simnet');
  expect(offer).toMatchObject({
    trust: { instance: 4 },
    epoch: certificates[4]!.chain.at(-1)!.epoch,
    sources: ['simulation', 'behind'],
  });
  expect((await parentOf([source], { trust: offer.trust }).finalHeight()).value).toBe(FINAL);
  const other = liar({ powerTable: () => source.powerTable(0) });
  expect((await failureFrom(fetchF3Root([source, other], checkCertificates, 'simnet'))).reason).toBe(
    'f3-sources-disagree',
  );
  expect((await failureFrom(fetchF3Root([source], checkCertificates, 'filecoin'))).reason).toBe('f3-unchecked');
  await expect(fetchF3Root([source], checkCertificates)).rejects.toThrow('give the name of its F3 network');
});

test("a call's output is only a source's word", async () => {
  const output = Uint8Array.of(6);
  const call: FilecoinSource['call'] = async (_, data) => (data.length ? output : undefined);
  const gateway = await served(serveGateway({ ...simulation, source: liar({ call }) }));
  const parent = parentOf([lotusSource(gateway.url)]);
  expect(await parent.call(subnetActor, output)).toMatchObject({ reason: 'parent-call-unproven', value: output });
  expect((await parent.call(subnetActor, new Uint8Array())).value).toBeUndefined();
});

test.each([
  ['invalid block tag', 90],
  ['too many requests', 'source-rate-limited'],
  ['internal error', 'source-error'],
])('an Ethereum RPC that answers "finalized" with "%s" gives %s', async (message, expected) => {
  const latest = { number: '0x5a', hash: `0x${'00'.repeat(32)}`, timestamp: '0x1' };
  const eth_getBlockByNumber = (tag: string) => (tag === 'latest' ? latest : Promise.reject(new Error(message)));
  const { url } = await served(serveMethods({ eth_getBlockByNumber }));
  const final = ethereumParent([parseEndpoint(url, { timer: quickTimer() })]).finalHeight();
  expect(
    await final.then(
      ({ value }) => value,
      ({ failure }) => failure.reason,
    ),
  ).toBe(expected);
});

describe('routes to Filecoin', () => {
  test.each([
    [true, 2],
    [false, 22],
  ])('calls go in batches where those are taken (%s), and one that fails fails alone', async (batches, requests) => {
    const half = (n: number) => (n === 3 ? Promise.reject(new Error('odd')) : n / 2);
    const server = await served(serveMethods({ half }, { batches }));
    const rpc = jsonRpc(parseEndpoint(server.url));
    const halves = () =>
      Promise.all(
        Array.from({ length: 20 }, (_, n) => rpc.call('half', [n], Number).catch((error) => error.failure.reason)),
      );
    expect(await halves()).toEqual(Array.from({ length: 20 }, (_, n) => (n === 3 ? 'source-error' : n / 2)));
    expect(server.requests).toHaveLength(requests);
    await server.close();
    expect(new Set(await halves())).toEqual(new Set(['source-unreachable']));
  });

  test("Lotus's JSON-RPC", async () => {
    await expectWhole(lotusSource((await served(serveLotus())).url));
    await expectWhole(lotusSource((await served(serveMethods(basicMethods(source)))).url));
  });

  test('a bridge, and a second bridge that takes its certificates from a peer over TCP', async () => {
    const listening = async (listen: string, config = {}) => {
      const { libp2p } = await createHost({
        mayDial: () => false,
        isBanned: () => false,
        config: { ...config, addresses: { listen: [listen] } },
      });
      onTestFinished(async () => libp2p.stop());
      return libp2p;
    };
    const dial = async (libp2p: any, network = trust.network) =>
      (await served(connectFilecoinPeers([`${libp2p.getMultiaddrs()[0]}`], network))).sources[0]!;
    const first = await listening('/ip4/127.0.0.1/tcp/0', { transports: [(await import('@libp2p/tcp')).tcp()] });
    await served(mountFilecoin(first, { f3Network: trust.network, filecoinRpc: [(await served(serveLotus())).url] }));
    const second = await listening('/ip4/127.0.0.1/tcp/0/ws');
    await served(mountFilecoin(second, { f3Network: trust.network, f3Peer: [`${first.getMultiaddrs()[0]}`] }));

    await expectWhole(await dial(second));
    expect((await failureFrom((await dial(second, 'other')).certificates(0, 1))).reason).toBe('request-unsupported');
  });
});

test('an Ethereum RPC gives the same readings, all unverified', async () => {
  const proving = parentOf([source]);
  const parent = ethereumParent([(await served(serveEthereum(proving))).url]);
  const gap = nullFrom(200);
  const [block, none, state, final] = await Promise.all([
    parent.block(gap - 1),
    parent.block(gap),
    parent.stateAfter(gap),
    parent.finalHeight(),
  ]);
  for (const reading of [
    block,
    none,
    state,
    final,
    await parent.head(),
    await parent.newestState(),
    await parent.calls(200),
  ]) {
    expect(reading).toMatchObject({ verdict: 'unverified', reason: 'parent-unverifiable' });
  }
  expect([block.value, none.value, state.value.height]).toEqual([(await proving.block(gap - 1)).value, null, gap - 1]);
  expect(await state.value.storage(subnetActor, [2n])).toEqual([10n]);
});
