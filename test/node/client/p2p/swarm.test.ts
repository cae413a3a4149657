import { generateKeyPair } from '@libp2p/crypto/keys';
import { multiaddr } from '@multiformats/multiaddr';
import { Key } from 'interface-datastore';
import { describe, expect, test } from 'vitest';
import { ABSENT, FOR_BLOCK, type SignedHeader } from '../../../../src/core/cometbft/types.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { cidOf } from '../../../../src/core/ipld.ts';
import { PROTOCOL } from '../../../../src/node/client/p2p/frames.ts';
import { sealProviderRecord } from '../../../../src/node/client/p2p/records/provider-record.ts';
import { serveRelayed } from '../../../../src/node/client/p2p/resolve/relayed-files.ts';
import { NoKnownPeers } from '../../../../src/node/client/p2p/resolve/resolve.ts';
import { MAX_SHARED_BYTES } from '../../../../src/node/client/p2p/resolve/shared-files.ts';
import { encodeSignedHeaders } from '../../../../src/node/client/p2p/responder.ts';
import { PROVIDERS_TOPIC } from '../../../../src/node/client/p2p/swarm/discovery.ts';
import { headCheck, headsTopic } from '../../../../src/node/client/p2p/swarm/head-gossip.ts';
import { ProviderEntries } from '../../../../src/node/client/p2p/swarm/kademlia.ts';
import { sourceFrom } from '../../../../src/node/client/sources/source.ts';
import { readAccount } from '../../../../src/node/prove/reads/state.ts';
import { demoSource, testChecker } from '../../../support/demo.ts';
import { generateChain } from '../../../support/generator.ts';
import { floodingPeer, forged, frozenPeer, LISTEN, meshSize } from '../../../support/p2p/peers.ts';
import { bridgeOf, closing, eventually, networkOf, tabOf } from '../../../support/p2p/support.ts';
import { flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

/** Joins a topic without checking anything, and waits until some peer is on it. */
async function eavesdropper(peer: string, topic: string) {
  const network = await networkOf([peer]);
  const { gossip } = await network.swarm();
  const heard: Uint8Array[] = [];
  const joined = gossip.join(topic, async (data) => heard.push(data) > 0);
  await eventually(() => expect(meshSize(network, topic)).toBe(1));
  return { ...joined, id: network.id, heard };
}

const subscribed = async (network: any, topic: string, count: number) => {
  const { gossip } = await network.swarm();
  await eventually(() => expect(meshSize(network, topic)).toBe(count));
  return () => gossip.report().find(({ name }: any) => name === topic);
};

describe('gossip', () => {
  test('brings each head, so that a follower need not ask for it', async () => {
    const chain = generateChain({ height: 5 });
    const bridge = await bridgeOf(chain.source());
    const { network, node, tip } = await tabOf(chain, [bridge.address]);
    node.follow({ history: false, pollMs: 60_000 });
    await subscribed(bridge.network, headsTopic('generated'), 1);
    const asked: string[] = [];
    bridge.network.events.on('peer.served', ({ data }) => asked.push(data.kind));
    for (chain.tip = 6; chain.tip < 9; chain.tip++) await eventually(() => expect(tip()).toBe(chain.tip));
    expect(asked).not.toContain('signedHeaders');
    await eventually(() =>
      expect(network.eventsOf('gossip.checked')).toContainEqual({
        topic: headsTopic('generated'),
        peer: bridge.id,
        outcome: 'accept',
      }),
    );
  });

  test('of a forged head is not forwarded, and gets its sender banned', async () => {
    const chain = generateChain({ height: 5 });
    const bridge = await bridgeOf(chain.source());
    const topic = headsTopic('generated');
    const [liar, honest, listener] = await Promise.all([0, 1, 2].map(() => eavesdropper(bridge.address, topic)));
    const report = await subscribed(bridge.network, topic, 3);
    await liar!.publish(encodeSignedHeaders([forged(chain.signedHeader(6))]));
    await eventually(() => expect(bridge.network.peers.reputation.banOf(liar!.id)?.cause).toMatch(/is not valid/));
    const real = encodeSignedHeaders([chain.signedHeader(6)]);
    await honest!.publish(real);
    await eventually(() => expect(listener!.heard.map((data) => [...data])).toContainEqual([...real]));
    expect(listener!.heard.map((data) => [...data])).not.toContainEqual([
      ...encodeSignedHeaders([forged(chain.signedHeader(6))]),
    ]);
    expect(report()).toMatchObject({ accepted: 1, rejected: 1 });
  });

  test('past the rate gets its sender banned', async () => {
    const bridge = await bridgeOf(generateChain({ height: 2 }).source());
    const flooder = await networkOf([bridge.address]);
    await subscribed(flooder, PROVIDERS_TOPIC, 1);
    const topic = headsTopic('generated');
    const pubsub = flooder.host.components.pubsub;
    await eventually(() => expect(pubsub.getSubscribers(topic)).toHaveLength(1));
    // Heads of an unknown validator set can be neither accepted nor refuted.
    const { header, commit } = generateChain({ height: 2, validators: () => [9] }).signedHeader(2);
    for (let height = 3; height < 6000 && !bridge.network.peers.reputation.banOf(flooder.id); height++) {
      await pubsub.publish(
        topic,
        encodeSignedHeaders([{ header: { ...header, height }, commit: { ...commit, height } }]),
      );
    }
    await eventually(() => expect(bridge.network.peers.reputation.banOf(flooder.id)?.cause).toMatch(/flooded/));
  });

  test('checks a head against the set that is known, once for each height', async () => {
    const chain = generateChain({ height: 30, flag: (height, id) => (height === 22 && id < 2 ? ABSENT : FOR_BLOCK) });
    const check = headCheck({
      chain: 'generated',
      checker: async () => testChecker,
      tip: () => 20,
      validators: async () => chain.validators(20),
    });
    const offer = (...heads: SignedHeader[]) => check(encodeSignedHeaders(heads), 'peer');
    const other = (spec: object) => generateChain({ height: 30, ...spec }).signedHeader(21);
    expect(await offer(chain.signedHeader(5))).toBe(false);
    expect(await offer(other({ validators: () => [7, 8] }))).toBe(false);
    expect((await failureFrom(offer(forged(chain.signedHeader(21))))).reason).toBe('signature-invalid');
    expect((await failureFrom(offer(chain.signedHeader(22)))).reason).toBe('quorum-not-reached');
    for (const refused of [offer(other({ chainId: 'other' })), offer(), check(Uint8Array.of(1, 2), 'peer')].map(
      failureFrom,
    )) {
      expect(await refused).toMatchObject({ verdict: 'refuted', reason: 'gossip-malformed' });
    }
    expect([await offer(chain.signedHeader(21)), await offer(chain.signedHeader(21))]).toEqual([true, false]);
  });

  test('from a bridge with a trust root holds only verified heads', async () => {
    const chain = generateChain({ height: 5 });
    const node = tampered(chain.source(), {
      signedHeaders: (span) => span.map((one) => (one.header.height === 6 ? forged(one) : one)),
    });
    const bridge = await bridgeOf(node, { verify: { roots: [chain.trust()], now: chain.now } });
    const listener = await eavesdropper(bridge.address, headsTopic('generated'));
    const refuted = new Promise((resolve) => bridge.network.events.on('source.refuted', resolve));
    chain.tip = 6;
    await refuted;
    chain.tip = 7;
    const head = (height: number, change = (signed: SignedHeader) => signed) => [
      ...encodeSignedHeaders([change(chain.signedHeader(height))]),
    ];
    await eventually(() => expect(listener.heard.map((data) => [...data])).toContainEqual(head(7)));
    expect(listener.heard.map((data) => [...data])).not.toContainEqual(head(6, forged));
  });
});

describe('peers', () => {
  test('find each other through a bridge, and serve history and state once it has stopped', async () => {
    const rich = parseAddress('0x7416e6e9b9c88f25c5d5881b4f11dbd5d535b4f0');
    const bridge = await bridgeOf(await demoSource('alpha'));
    const first = await tabOf('alpha', [bridge.address], { config: LISTEN, meshSize });
    await readAccount(first.node, rich, { height: 41 });
    await first.node.tip();
    const { discovery } = await bridge.network.swarm();
    await eventually(() => expect(discovery.providers.providersOf('4101')).toMatchObject([{ peer: first.network.id }]));

    const second = await tabOf('alpha', [bridge.address]);
    await second.node.tip();
    await eventually(() => expect(second.node.sources.list()).toHaveLength(2));
    await bridge.close();
    expect((await readAccount(second.node, rich, { height: 41 })).value.actor?.balance).toBe(10n ** 20n);
    // A tab gives only what it has verified.
    expect((await failureFrom(readAccount(second.node, rich, { height: 90 }))).verdict).toBe('unavailable');
    await first.network.close();
    await eventually(() => expect(second.node.sources.list()).toHaveLength(1));
  });

  test('on two bridges that know each other are found across them', async () => {
    const chain = generateChain({ height: 5 });
    const east = await bridgeOf(chain.source());
    const west = await bridgeOf(chain.source(), { peers: [east.address] });
    const first = await tabOf(chain, [east.address], { config: LISTEN, meshSize });
    const second = await tabOf(chain, [west.address]);
    await Promise.all([first.node.tip(), second.node.tip()]);
    const connected = () => second.network.peers.all().map(({ peer }) => peer);
    await eventually(() => expect(connected()).toContain(first.network.id));
  });

  test('that lie, flood or freeze do not keep a node from the tip', async () => {
    const chain = generateChain({ height: 40 });
    const liar = await bridgeOf(tampered(chain.source(), { signedHeaders: (span) => span.map(forged) }));
    const [flooder, frozen] = [closing(await floodingPeer('generated')), closing(await frozenPeer('generated'))];
    const honest = await bridgeOf(chain.source());
    const peers = [liar, flooder, frozen, honest].map(({ address }) => address);
    const { network, node, tip } = await tabOf(chain, peers, { patience: { hedgeMs: 300, deadlineMs: 20_000 } });
    node.follow();
    await eventually(() => expect(tip()).toBe(40));
    const banned = () => network.peers.reputation.bans().map(({ peer }) => peer);
    await eventually(() => expect(banned().sort()).toEqual([liar.id, flooder.id].sort()));
    expect(node.status().sources[0]).toMatchObject({ name: liar.address, problem: { reason: 'signature-invalid' } });
    expect(network.peers.get(liar.id)).toBeUndefined();
  });

  test('keep the only named source though it lied, so that the lie stays in view', async () => {
    const chain = generateChain({ height: 9 });
    const liar = await bridgeOf(tampered(chain.source(), { signedHeaders: (span) => span.map(forged) }));
    const { network, node } = await tabOf(chain, [liar.address]);
    for (const _ of [1, 2]) expect((await failureFrom(node.tip())).reason).toBe('signature-invalid');
    expect(network.peers.reputation.bans()).toEqual([]);
  });

  test("leave a bounded number of entries in a bridge's Kademlia", async () => {
    const entries = new ProviderEntries();
    const count = async (prefix: string) => (await Array.fromAsync(entries.queryKeys({ prefix }))).length;
    for (let index = 0; index < 200; index++) {
      await entries.put(new Key(`/dht/provider/popular/peer${index}`), Uint8Array.of());
      await entries.put(new Key(`/dht/provider/key${index}/greedy`), Uint8Array.of());
    }
    expect([await count('/dht/provider/popular'), await count('/dht/provider/key')]).toEqual([20, 128]);
    entries.forget('greedy');
    expect(await count('/dht/provider')).toBe(20);
  });
});

describe('resolve', () => {
  const block = Uint8Array.of(0x83, 1, 2, 3);
  const cid = cidOf(block);
  async function provider(bytes: Uint8Array) {
    const network = await networkOf([], { config: LISTEN, meshSize });
    network.responder.serve('c', sourceFrom('provider', { ipld: async () => bytes }).get);
    return network;
  }

  test('fails at once with NoKnownPeers', async () => {
    await expect((await networkOf([])).resolve(cid, 'c')).rejects.toBeInstanceOf(NoKnownPeers);
  });

  test('goes past a frozen peer and a liar', async () => {
    const [frozen, liar, honest] = [
      closing(await frozenPeer('c')),
      await provider(flipped(block)),
      await provider(block),
    ];
    const client = await networkOf([frozen.address, ...liar.addresses(), ...honest.addresses()]);
    await eventually(() => expect(client.peers.all().filter(({ chains }) => chains)).toHaveLength(3));
    client.peers.reputation.adjust(frozen.id, 2);
    client.peers.reputation.adjust(liar.id, 1);
    expect(await client.resolve(cid, 'c')).toEqual(block);
    await eventually(() => expect(client.peers.reputation.banOf(liar.id)?.cause).toMatch(/does not hash/));
    expect(client.peers.get(frozen.id)).toBeDefined();
  });

  test('falls back on bitswap, for a provider that a signed record names', async () => {
    const bridge = await bridgeOf(generateChain({ height: 2 }).source());
    const privateKey = await generateKeyPair('Ed25519');
    const plain = await networkOf([], { config: { ...LISTEN, privateKey } });
    await plain.blocks();
    plain.responder.serve('c', sourceFrom('plain', { ipld: async () => block }).get);
    await plain.host.libp2p.unhandle(PROTOCOL);

    const client = await networkOf([bridge.address]);
    const herald = await eavesdropper(bridge.address, PROVIDERS_TOPIC);
    await client.swarm();
    await subscribed(bridge.network, PROVIDERS_TOPIC, 2);
    const { discovery } = await client.swarm();
    // Gossip that passes the bridge before its mesh has formed is lost.
    await eventually(async () => {
      const record = { subnets: ['c'], addresses: plain.addresses(), time: Date.now() };
      await herald.publish(await sealProviderRecord(record, privateKey));
      expect(discovery.providers.providersOf('c')).toHaveLength(1);
    });
    expect(await client.resolve(cid, 'c')).toEqual(block);
    expect(client.peers.dialFailures()[0]?.cause).toMatch(/does not speak this version/);
  });
});

describe('a shared file', () => {
  test('is found by its CID through the bridge', async () => {
    const { address } = await bridgeOf(generateChain({ height: 2 }).source());
    const options = { config: LISTEN, uploadLimit: Number.POSITIVE_INFINITY };
    const [sharer, reader] = [await networkOf([address], options), await networkOf([address])];
    const file = Uint8Array.from({ length: 1_300_000 }, (_, index) => index % 251);
    const cid = await sharer.share(file);
    expect(Buffer.compare(await reader.fetchShared(` ${cid.toUpperCase()}\n`), file)).toBe(0);
    expect(Buffer.compare(await sharer.fetchShared(cid), file)).toBe(0);

    await expect(reader.fetchShared('nonsense')).rejects.toThrow(/CID is not valid/);
    await expect(sharer.share(new Uint8Array(MAX_SHARED_BYTES + 1))).rejects.toThrow(/at most 8 MiB/);
    sharer.setUploadLimit(0);
    await expect(sharer.share(file)).rejects.toThrow(/turned off/);
    expect(await failureFrom(reader.fetchShared(cid))).toMatchObject({
      reason: 'shared-file-missing',
      message: expect.stringContaining('was reached, and did not send it'),
    });
  });

  test('comes through the relay from a tab that cannot be dialled, and is held against its CID', async () => {
    const { address } = await bridgeOf(generateChain({ height: 2 }).source());
    const [sharer, reader] = [await networkOf([address], { uploadLimit: Infinity }), await networkOf([address])];
    await Promise.all([sharer.swarm(), sharer.transports.betweenBrowsers()]);
    await sharer.host.components.transportManager.listen([multiaddr('/p2p-circuit'), multiaddr('/webrtc')]);
    await sharer.host.libp2p.unhandle('/webrtc-signaling/0.0.1');
    const file = Uint8Array.from({ length: 1_300_000 }, (_, index) => index % 251);
    const cid = await sharer.share(file);
    expect(Buffer.compare(await reader.fetchShared(cid), file)).toBe(0);

    await sharer.host.libp2p.unhandle('/sextant/file/1');
    await serveRelayed(sharer, async () => file.subarray(0, 100));
    expect((await failureFrom(reader.fetchShared(cid))).message).toContain('was reached, and did not send it');
    await sharer.close();
    expect((await failureFrom(reader.fetchShared(cid))).message).toMatch(/may have been closed|must still be open/);
  });
});
