import { multiaddr } from '@multiformats/multiaddr';
import { CID } from 'multiformats/cid';
import { expect, test } from 'vitest';
import { askBitswap } from '../../src/bridge/resolver/bitswap.ts';
import { swarmPolicy } from '../../src/bridge/resolver/resolver.ts';
import { membershipTopic, networkOf, votingTopic } from '../../src/bridge/resolver/topics.ts';
import { parseHex } from '../../src/core/bytes.ts';
import { unavailable } from '../../src/core/verdict.ts';
import { votesTopic, watchVotes } from '../../src/node/client/p2p/swarm/votes.ts';
import { EventBus } from '../../src/node/platform/events.ts';
import { demoInfo, demoRecording, demoSource } from '../support/demo.ts';
import { captured, capturedVotes, fendermintPeer, meshSize, VOTING_HEIGHT } from '../support/p2p/peers.ts';
import { bridgeOf, closing, eventually, tabOf } from '../support/p2p/support.ts';
import { flipped } from '../support/sources.ts';
import { failureFrom } from '../support/verdicts.ts';

const ALPHA = demoInfo('alpha').subnetId;
const cidIn = ({ request }: any) => CID.decode(parseHex(request.slice(4)));

test("the topics are those of alpha's swarm", () => {
  expect(networkOf(captured.protocols)).toBe(captured.network);
  expect(new Set(captured.messages.map(({ topic }: any) => topic))).toEqual(
    new Set([membershipTopic(captured.network), votingTopic(captured.network, ALPHA)]),
  );
});

test('bitswap matches the captured exchanges byte for byte', async () => {
  const [node, client] = [closing(await fendermintPeer()), closing(await fendermintPeer({ dials: true }))];
  const connection = await client.libp2p.dial(multiaddr(node.address));
  const answers = [];
  for (const exchange of captured.bitswap) {
    const want = exchange.request.startsWith('2700') ? 'have' : 'block';
    answers.push(await askBitswap(connection, want, cidIn(exchange), AbortSignal.timeout(30_000)));
  }
  expect(node.requests).toEqual(captured.bitswap.map(({ request }: any) => request));
  expect(answers).toEqual([true, parseHex(captured.bitswap[1].response.slice(4)), false, false]);
});

test("a bridge takes a block that its node lacks from Fendermint's swarm, unless it is wrong", async () => {
  const node = closing(await fendermintPeer());
  const alpha = await demoSource('alpha');
  const get: typeof alpha.get = (kind, params) =>
    kind === 'ipld' ? Promise.reject(unavailable('ipld-block-missing', 'No.')) : alpha.get(kind, params);
  const bridge = await bridgeOf({ name: 'withholding', get }, { resolvers: [node.address] });
  await eventually(() => expect(node.hasSubscriber(membershipTopic(captured.network))).toBe(true));
  const tab = await tabOf('alpha', [bridge.address]);
  expect(await tab.node.ipld(cidIn(captured.bitswap[1]))).toEqual(parseHex(captured.bitswap[1].response.slice(4)));

  const banned = new Promise((resolve) => bridge.network.events.on('peer.banned', ({ data }) => resolve(data.peer)));
  node.exchanges.unshift({ request: captured.bitswap[3].request, response: '020107' });
  expect((await failureFrom(tab.node.ipld(cidIn(captured.bitswap[3])))).reason).toBe('ipld-block-missing');
  expect(await banned).toBe(String(node.libp2p.peerId));
});

test("votes go from Fendermint's swarm through a bridge to a tally, but for an altered one", async () => {
  const time = (await demoRecording('alpha')).timeOf(VOTING_HEIGHT);
  const node = closing(await fendermintPeer());
  const bridge = await bridgeOf(await demoSource('alpha', () => time), { resolvers: [node.address] });
  await eventually(() => expect(node.hasSubscriber(membershipTopic(captured.network))).toBe(true));
  await node.announce(ALPHA);
  const { topic } = capturedVotes[0];
  await eventually(() => expect(node.hasSubscriber(topic)).toBe(true));

  const tab = await tabOf('alpha', [bridge.address]);
  await tab.node.tip();
  const watch = watchVotes((await tab.network.swarm()).gossip, tab.node, ALPHA);
  await eventually(() => expect(meshSize(bridge.network, votesTopic(ALPHA))).toBe(1));
  await node.publish(topic, flipped(parseHex(capturedVotes[0].data), 100));
  for (const { data } of capturedVotes) await node.publish(topic, parseHex(data));

  await eventually(() => expect(tab.network.eventsOf('vote.counted')).toHaveLength(60));
  expect(watch.read()).toMatchObject({ validatorsAt: VOTING_HEIGHT, tally: { quorum: { height: 419 } } });
  await eventually(() => expect(tab.network.eventsOf('vote.quorum').at(-1)?.height).toBe(419));
  expect(tab.network.eventsOf('gossip.checked').filter(({ outcome }) => outcome === 'reject')).toEqual([]);
  watch.stop();
});

test('a bridge finds the rest of the swarm, warns of nothing, and hears on when the named node stops', async () => {
  const [named, other] = [closing(await fendermintPeer()), closing(await fendermintPeer({ dials: true }))];
  await other.libp2p.dial(multiaddr(named.address));
  const events = new EventBus();
  const warnings: string[] = [];
  events.on('peer.dial-failed', ({ message }) => warnings.push(message));
  const time = (await demoRecording('alpha')).timeOf(VOTING_HEIGHT);
  const bridge = await bridgeOf(await demoSource('alpha', () => time), { resolvers: [named.address], events });
  await eventually(() => expect(named.hasSubscriber(membershipTopic(captured.network))).toBe(true));
  await named.announce(ALPHA);
  const { topic, data } = capturedVotes[0];
  await eventually(() => expect(other.hasSubscriber(topic)).toBe(true));
  expect(warnings).toEqual([]);

  await named.close();
  const tab = await tabOf('alpha', [bridge.address]);
  await tab.node.tip();
  const watch = watchVotes((await tab.network.swarm()).gossip, tab.node, ALPHA);
  await eventually(() => expect(meshSize(bridge.network, votesTopic(ALPHA))).toBe(1));
  await other.publish(topic, parseHex(data));
  await eventually(() => expect(tab.network.eventsOf('vote.counted')).toHaveLength(1));
  watch.stop();
});

test('of private addresses, only the neighbours of a named node pass the policy', () => {
  const mayDial = swarmPolicy([multiaddr('/ip4/172.18.0.2/tcp/26655')]);
  const hosts = ['172.18.0.9', '172.18.1.2', '127.0.0.1'];
  expect(hosts.map((host) => mayDial(multiaddr(`/ip4/${host}/tcp/26655`)))).toEqual([true, false, false]);
});
