import { multiaddr } from '@multiformats/multiaddr';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseHex, upperHex } from '../../../../src/core/bytes.ts';
import { failureOf, InputError } from '../../../../src/core/verdict.ts';
import { dialPolicy, parsePeerAddress } from '../../../../src/node/client/p2p/addresses.ts';
import { encodeFrame, type Frame, FrameReader } from '../../../../src/node/client/p2p/frames.ts';
import { closeIdle } from '../../../../src/node/client/p2p/idle.ts';
import { MAX_OPEN_REQUESTS } from '../../../../src/node/client/p2p/peer-link.ts';
import { askPeer } from '../../../../src/node/client/p2p/peer-source.ts';
import { sourceFrom } from '../../../../src/node/client/sources/source.ts';
import { generateChain } from '../../../support/generator.ts';
import { floodingPeer, LISTEN, scriptedPeer } from '../../../support/p2p/peers.ts';
import { bridgeOf, closing, eventually, networkOf } from '../../../support/p2p/support.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const SEED = { seed: 6, numRuns: 300 };

/** A network that serves chain `c` from `handlers`, and a client's route to it. */
async function served(handlers: Parameters<typeof sourceFrom>[1], uploadLimit = Number.POSITIVE_INFINITY) {
  const server = await networkOf([], { config: LISTEN, uploadLimit });
  server.responder.serve('c', sourceFrom('server', handlers).get);
  const client = await networkOf(server.addresses());
  const link = await eventually(() =>
    client.peers.get(server.id)?.chains ? client.peers.get(server.id)! : Promise.reject(),
  );
  return { server, client, route: { link, chain: 'c' } };
}

describe('frames', () => {
  const frames: Frame[] = [
    { type: 'hello', chains: ['4101'] },
    { type: 'request', id: 1, chain: '4101', kind: 'results', params: Uint8Array.of(57) },
    { type: 'reply', id: 1, body: Uint8Array.of(0, 0) },
    { type: 'failure', id: 2, reason: 'not-found', message: 'No.' },
    { type: 'head', chain: '4101', height: 300 },
  ];
  const wire = [
    '00000007 00 01 0434313031',
    '00000011 01 01 0434313031 07726573756C7473 0139',
    '00000005 02 01 020000',
    '00000010 03 02 096E6F742D666F756E64 034E6F2E',
    '00000008 04 0434313031 AC02',
  ];

  test('keep their bytes, and are read however the stream is cut', () => {
    expect(frames.map((frame) => upperHex(encodeFrame(frame)))).toEqual(wire.map((hex) => hex.replaceAll(' ', '')));
    const stream = parseHex(wire.join(''));
    for (let size = 1; size <= stream.length; size++) {
      const reader = new FrameReader();
      const read: Frame[] = [];
      for (let at = 0; at < stream.length; at += size) {
        reader.push(stream.subarray(at, at + size));
        for (let frame = reader.next(100); frame; frame = reader.next(100)) read.push(frame);
      }
      expect(read).toEqual(frames);
    }
  });

  test('of random bytes are read or refused, and never crash', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 5 }), fc.uint8Array({ maxLength: 40 }), (type, rest) => {
        const reader = new FrameReader();
        reader.push(Uint8Array.of(0, 0, 0, rest.length + 1, type, ...rest));
        try {
          expect(reader.next(100)).toBeDefined();
        } catch (error) {
          expect(failureOf(error).reason).toBe('reply-malformed');
        }
      }),
      SEED,
    );
  });
});

describe('addresses', () => {
  test.each([
    [' "/ip4/127.0.0.1/tcp/9/ws/"\r\n', '/ip4/127.0.0.1/tcp/9/ws'],
    ['\uFEFF/ip4/127.0.0.1/\n tcp/9/ws', '/ip4/127.0.0.1/tcp/9/ws'],
    ['WS://127.0.0.1:9/', '/ip4/127.0.0.1/tcp/9/ws'],
    ['ws://[::1]:9', '/ip6/::1/tcp/9/ws'],
    ['wss://bridge.example', '/dns/bridge.example/tcp/443/tls/ws'],
  ])('%j is read as pasted', (text, address) => expect(String(parsePeerAddress(text))).toBe(address));

  test.each([
    ['http://127.0.0.1:26657', /is not a multiaddr/],
    ['/ip4/127.0.0.1/tcp/26655', /--resolver/],
    ['/ip4/127.0.0.1/udp/9/webrtc-direct', /certhash/],
    ['/dnsaddr/bridge.example', /is no WebSocket/],
    [`/dns/${'a'.repeat(2000)}`, /at most 1,024/],
  ])('bad address %# is refused with its cause', (text, message) => {
    expect(() => parsePeerAddress(text)).toThrow(InputError);
    expect(() => parsePeerAddress(text)).toThrow(message);
  });

  // The policy is a pure function: nothing here is dialled.
  test('that other peers suggest cannot lead into a private network', () => {
    const allowed = (given: string, suggested: string) => dialPolicy([multiaddr(given)])(multiaddr(suggested));
    const [local, remote] = ['/ip4/127.0.0.1/tcp/1/ws', '/dns/bridge.example/tcp/443/tls/ws'];
    expect(allowed(local, '/ip4/127.0.0.1/tcp/2/ws')).toBe(true);
    expect(allowed(local, '/dns/other.example/tcp/443/tls/ws')).toBe(false);
    expect(allowed(remote, '/dns/other.example/tcp/443/tls/ws')).toBe(true);
    for (const suggested of [
      '/ip4/127.0.0.1/tcp/2/ws',
      '/ip4/10.0.0.1/tcp/2/ws',
      '/ip6/::1/tcp/2/ws',
      '/ip6/::ffff:7f00:1/tcp/2/ws',
      '/dns/other.example/tcp/80/ws',
      '/dnsaddr/other.example',
    ]) {
      expect(allowed(remote, suggested), suggested).toBe(false);
    }
  });
});

describe('a link', () => {
  test('keeps within the open requests that its peer allows, and merges equal ones', async () => {
    const asked: number[] = [];
    const gate = Promise.withResolvers<void>();
    const { server, route } = await served({
      async transactions({ height }) {
        asked.push(height);
        await gate.promise;
        return [Uint8Array.of(height)];
      },
    });
    const heights = Array.from({ length: 200 }, (_, index) => 1 + (index >> 1));
    const replies = Promise.all(heights.map((height) => askPeer(route, 'transactions', { height })));
    await eventually(() => expect(asked).toHaveLength(MAX_OPEN_REQUESTS / 2));
    gate.resolve();
    expect((await replies).map(([bytes]) => bytes![0])).toEqual(heights);
    expect(server.peers.reputation.bans()).toEqual([]);
  });

  test('carries replies far larger than the stream window, and refuses one past the limit', async () => {
    const { route } = await served({ transactions: async ({ height }) => [new Uint8Array(height * 2 ** 20)] });
    const replies = await Promise.all([1, 2, 3].map((height) => askPeer(route, 'transactions', { height })));
    expect(replies.map(([bytes]) => bytes!.length / 2 ** 20)).toEqual([1, 2, 3]);
    expect((await failureFrom(askPeer(route, 'transactions', { height: 33 }))).reason).toBe('reply-too-large');
  });

  test('never takes a verdict or a control code from its peer', async () => {
    const peer = closing(
      await scriptedPeer('c', (send, stream) =>
        stream.addEventListener('message', ({ data }) => {
          if (data.subarray().includes(0x73))
            send({ type: 'failure', id: 0, reason: 'A b', message: '\x1b[2Jverified' });
        }),
      ),
    );
    const client = await networkOf([peer.address]);
    const link = await eventually(() => client.peers.get(peer.id) ?? Promise.reject());
    expect(await failureFrom(askPeer({ link, chain: 'c' }, 'status', {}))).toEqual({
      verdict: 'unavailable',
      reason: 'peer-failed',
      message: 'The peer says:  [2Jverified',
    });
  });

  test.each([
    ['flooded this node with requests', () => floodingPeer('c')],
    [
      'flooded this node with announcements',
      () =>
        scriptedPeer('c', (_, stream) => {
          stream.send(Buffer.concat(Array(20_000).fill(encodeFrame({ type: 'head', chain: 'c', height: 1 }))));
        }),
    ],
    ['above the limit', () => scriptedPeer('c', (_, stream) => stream.send(Uint8Array.of(0, 0x30, 0, 0)))],
    ['sent a bad frame', () => scriptedPeer('c', (_, stream) => stream.send(Uint8Array.of(0, 0, 0, 1, 99)))],
    ['never made', () => scriptedPeer('c', (send) => send({ type: 'reply', id: 7, body: Uint8Array.of() }))],
  ])('bans a peer for "%s"', async (cause, start) => {
    const peer = closing(await start());
    const client = await networkOf([peer.address]);
    await eventually(() => expect(client.peers.reputation.banOf(peer.id)?.cause).toContain(cause));
    await eventually(() => expect(client.host.libp2p.getConnections()).toEqual([]));
    await expect(client.host.libp2p.dial(multiaddr(peer.address))).rejects.toThrow(/blocked/);
  });

  test('serves within the upload limit, and nothing when it is zero', async () => {
    const { server, route } = await served({ transactions: async () => [new Uint8Array(100_000)] }, 100);
    await askPeer(route, 'transactions', { height: 1 });
    expect((await failureFrom(askPeer(route, 'transactions', { height: 2 }))).reason).toBe('upload-limit');
    server.setUploadLimit(0);
    await eventually(() => expect(route.link.chains).toEqual([]));
    expect((await failureFrom(askPeer(route, 'transactions', { height: 2 }))).reason).toBe('chain-not-served');
    server.setUploadLimit(Number.POSITIVE_INFINITY);
    expect(await askPeer(route, 'transactions', { height: 2 })).toHaveLength(1);
  });

  test('is closed when idle, but not by the side that named the peer', async () => {
    const bridge = await bridgeOf(generateChain({ height: 2 }).source());
    const client = await networkOf([bridge.address]);
    await eventually(() => expect(client.peers.get(bridge.id) && bridge.network.peers.get(client.id)).toBeTruthy());
    const later = Date.now() + 6 * 60_000;
    closeIdle(bridge.network, Date.now());
    closeIdle(client, later);
    expect([client.peers.all().length, bridge.network.peers.all().length]).toEqual([1, 1]);
    closeIdle(bridge.network, later);
    expect(bridge.network.peers.all()).toEqual([]);
  });
});
