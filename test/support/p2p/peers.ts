/** Peers on loopback for the unit and browser tests: honest ones, and ones that misbehave in one way each. */
import '../../../src/bridge/runtime.ts';
import { readFileSync } from 'node:fs';
import { generateKeyPair, publicKeyFromRaw, publicKeyToProtobuf } from '@libp2p/crypto/keys';
import { gossipsub } from '@libp2p/gossipsub';
import { identify } from '@libp2p/identify';
import type { PrivateKey, Stream } from '@libp2p/interface';
import { kadDHT, passthroughMapper } from '@libp2p/kad-dht';
import { mplex } from '@libp2p/mplex';
import { noise } from '@libp2p/noise';
import { ping } from '@libp2p/ping';
import { tcp } from '@libp2p/tcp';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { createLibp2p } from 'libp2p';
import { BITSWAP } from '../../../src/bridge/resolver/bitswap.ts';
import { kademliaProtocol, membershipTopic } from '../../../src/bridge/resolver/topics.ts';
import { parseHex, upperHex } from '../../../src/core/bytes.ts';
import { encodeCbor } from '../../../src/core/cbor.ts';
import type { SignedHeader } from '../../../src/core/cometbft/types.ts';
import { parseSubnetId } from '../../../src/core/ipc/subnet-id.ts';
import { blake2b256 } from '../../../src/core/ipld.ts';
import { encodeFrame, type Frame, PROTOCOL } from '../../../src/node/client/p2p/frames.ts';
import { createHost } from '../../../src/node/client/p2p/host.ts';
import type { PeerNetwork } from '../../../src/node/client/p2p/network.ts';
import { sealEnvelope } from '../../../src/node/client/p2p/records/envelope.ts';
import { PROVIDER_RECORD, VOTE_RECORD } from '../../../src/node/client/p2p/records/fendermint.ts';
import { encodeParams } from '../../../src/node/client/sources/wire.ts';
import { signerOf } from '../signers.ts';
import { flipped } from '../sources.ts';

export const LISTEN = { addresses: { listen: ['/ip4/127.0.0.1/tcp/0/ws'] } };

/** What alpha's own swarm sent. */
export const captured = JSON.parse(readFileSync(new URL('../../fixtures/resolver.json', import.meta.url), 'utf8'));
export const capturedMemberships = captured.messages.filter((message: any) => message.topic === message.topicName);
export const capturedVotes = captured.messages.filter((message: any) => message.topic !== message.topicName);
/** A height at which alpha had the five validators who cast those votes. */
export const VOTING_HEIGHT = 200;

/** The same block with every signature broken. */
export const forged = ({ header, commit }: SignedHeader): SignedHeader => ({
  header,
  commit: { ...commit, votes: commit.votes.map((vote) => ({ ...vote, signature: flipped(vote.signature) })) },
});

/** How many peers `network` forwards a topic to. What is sent before a peer is among them can be lost. */
export const meshSize = (network: PeerNetwork, topic: string): number =>
  network.host.components.pubsub.getMeshPeers(topic).length;

/** A peer that says hello for `chain`, and then does with each stream what `behave` does. */
export async function scriptedPeer(chain: string, behave: (send: (frame: Frame) => void, stream: Stream) => void) {
  const host = await createHost({ mayDial: () => false, isBanned: () => false, config: LISTEN });
  await host.libp2p.handle(PROTOCOL, (stream) => {
    const send = (frame: Frame) => void (stream.status === 'open' && stream.send(encodeFrame(frame)));
    stream.addEventListener('message', () => {});
    send({ type: 'hello', chains: [chain] });
    behave(send, stream);
  });
  return { id: String(host.libp2p.peerId), address: String(host.libp2p.getMultiaddrs()[0]), close: host.stop };
}

export const frozenPeer = (chain: string) => scriptedPeer(chain, () => {});

export const floodingPeer = (chain: string) =>
  scriptedPeer(chain, (_, stream) => {
    const params = encodeParams('status', {});
    const request = (id: number) => encodeFrame({ type: 'request', id, chain, kind: 'status', params });
    stream.send(Buffer.concat(Array.from({ length: 20_000 }, (_, id) => request(id))));
  });

/** A generated chain's validator, as a key that can sign envelopes. */
export function validatorKey(id: number) {
  const { key, sign } = signerOf(id);
  return {
    publicKey: publicKeyFromRaw(key.bytes),
    sign: (message: Uint8Array) => secp256k1.Signature.fromBytes(sign(message)).toBytes('der'),
  } as PrivateKey;
}

/** A vote as Fendermint writes it. */
export function signVote(key: PrivateKey, subnet: string, height: number, hash: Uint8Array, named = key) {
  const { root, route } = parseSubnetId(subnet);
  const payload = encodeCbor({
    public_key: [...publicKeyToProtobuf(named.publicKey)],
    subnet_id: [root, route],
    content: { ParentFinality: { height, block_hash: [...hash] } },
    timestamp: 1_797_869_505,
  });
  return sealEnvelope(VOTE_RECORD, payload, key);
}

/**
 * Stands in for a Fendermint node's resolver, with its transport, muxer and message ids. It answers
 * bitswap from the captured exchanges, by their exact bytes.
 */
export async function fendermintPeer({ dials = false } = {}) {
  const privateKey = await generateKeyPair('secp256k1');
  const libp2p = await createLibp2p({
    privateKey,
    addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] },
    transports: [tcp()],
    connectionEncrypters: [noise()],
    streamMuxers: [mplex({ disconnectThreshold: 1000 })],
    connectionGater: { denyDialMultiaddr: () => !dials },
    services: {
      identify: identify(),
      ping: ping(),
      dht: kadDHT({
        protocol: kademliaProtocol(captured.network),
        clientMode: false,
        peerInfoMapper: passthroughMapper,
      }),
      pubsub: gossipsub({ msgIdFn: ({ data }) => blake2b256(data), allowPublishToZeroTopicPeers: true }),
    },
  });
  const exchanges = [...captured.bitswap];
  const requests: string[] = [];
  await libp2p.handle(BITSWAP, (stream) => {
    let request = '';
    stream.addEventListener('message', ({ data }) => {
      request += upperHex(data.subarray()).toLowerCase();
      if (request.length < 2 + 2 * Number.parseInt(request.slice(0, 2), 16)) return;
      requests.push(request);
      stream.send(parseHex(exchanges.find((exchange) => exchange.request === request)?.response ?? '0102'));
      void stream.close().catch(() => {});
    });
  });
  const { pubsub } = libp2p.services;
  return {
    libp2p,
    exchanges,
    requests,
    address: String(libp2p.getMultiaddrs()[0]),
    hasSubscriber: (topic: string) =>
      pubsub.getSubscribers(topic).length > 0 && (pubsub as any).streamsOutbound.size > 0,
    publish: (topic: string, data: Uint8Array) => pubsub.publish(topic, data),
    /** Publishes its provider record, as a node does for each new subscriber. */
    async announce(subnet: string) {
      const { root, route } = parseSubnetId(subnet);
      const record = {
        peer_id: libp2p.peerId.toMultihash().bytes,
        subnet_ids: [[root, route]],
        timestamp: Math.floor(Date.now() / 1000),
      };
      await pubsub.publish(
        membershipTopic(captured.network),
        await sealEnvelope(PROVIDER_RECORD, encodeCbor(record), privateKey),
      );
    },
    close: async () => libp2p.stop(),
  };
}
