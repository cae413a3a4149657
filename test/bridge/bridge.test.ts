import { once } from 'node:events';
import { mkdtemp, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startBridge } from '../../src/bridge/bridge.ts';
import { connectPeers, peerSources } from '../../src/bridge/connect.ts';
import { Upstream } from '../../src/bridge/upstream.ts';
import { NO_BYTES } from '../../src/core/bytes.ts';
import { ZERO_TIME } from '../../src/core/cometbft/time.ts';
import { ABSENT } from '../../src/core/cometbft/types.ts';
import { parseAddress } from '../../src/core/fvm/address.ts';
import { BLAKE2B_256, cidOf, DAG_CBOR } from '../../src/core/ipld.ts';
import { askPeer } from '../../src/node/client/p2p/peer-source.ts';
import { sourceFrom } from '../../src/node/client/sources/source.ts';
import { parseTrust } from '../../src/node/client/trust.ts';
import { readCanonicalCommit } from '../../src/node/prove/reads/block.ts';
import { readAccount } from '../../src/node/prove/reads/state.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../support/demo.ts';
import { generateChain } from '../support/generator.ts';
import { bridgeOf, closing, eventually, networkOf, tabOf } from '../support/p2p/support.ts';
import { counted, flipped, tampered } from '../support/sources.ts';
import { failureFrom } from '../support/verdicts.ts';

const RICH = parseAddress('0x7416e6e9b9c88f25c5d5881b4f11dbd5d535b4f0');
const NO_VOTE = { flag: ABSENT, address: NO_BYTES, time: ZERO_TIME, signature: NO_BYTES } as const;
const allChains = () => Promise.all((['root', 'alpha', 'beta'] as const).map((name) => demoSource(name)));
const verify = (peer: string, trust: string) =>
  sextant('verify', '--peer', peer, '--trust', trust, '--now', DEMO_NOW, '--json');
const mistyped = (trust: string) => `${trust.slice(0, -1)}F`;

async function tempDir() {
  const dir = await mkdtemp(join(tmpdir(), 'sextant-bridge-'));
  onTestFinished(() => rm(dir, { recursive: true }));
  return dir;
}

describe('a client', () => {
  test('finds its chain among several by the trust root', async () => {
    const { address } = await bridgeOf(await allChains());
    for (const [name, height] of [
      ['beta', 235],
      ['alpha', 264],
    ] as const) {
      const { chainId, trust } = demoInfo(name);
      expect((await verify(address, trust)).json).toMatchObject({ verdict: 'verified', chainId, height });
    }
    const lost = await verify(address, mistyped(demoInfo('alpha').trust));
    expect([lost.code, lost.json.reason]).toEqual([3, 'chain-not-served']);
    expect(lost.json.message).toMatch(/check the trust root/);
  });

  test('is told of a wrong trust hash by a bridge with one chain, and does not ban it', async () => {
    const { address } = await bridgeOf(await demoSource('alpha'));
    const trust = mistyped(demoInfo('alpha').trust);
    expect((await verify(address, trust)).json.reason).toBe('trust-hash-mismatch');
    const { network, node } = await tabOf('alpha', [address], { trust: parseTrust(trust) });
    expect((await failureFrom(node.tip())).reason).toBe('trust-hash-mismatch');
    expect(network.peers.reputation.bans()).toEqual([]);
  });

  test("does not take the subnet's bridge for a lying parent", async () => {
    const { address } = await bridgeOf(await demoSource('alpha'));
    const { network } = await tabOf('alpha', [address]);
    const sources: any[] = [];
    network.supply(
      parseTrust(demoInfo('root').trust),
      { add: (source) => sources.push(source), remove() {} },
      undefined,
      false,
    );
    expect((await failureFrom(sources[0].get('status', {}))).reason).toBe('chain-not-served');
  });

  test('dials a bridge behind a proxy that needs a path, and that fails once', async () => {
    const { address } = await bridgeOf(await demoSource('alpha'));
    const paths: string[] = [];
    const proxy = createServer((client) =>
      client.once('data', (head) => {
        if (paths.push(head.toString().split(' ')[1]) === 1) return void client.end('HTTP/1.1 502 Bad Gateway\r\n\r\n');
        const bridge = connect(Number(/tcp\/(\d+)/.exec(address)![1]), '127.0.0.1');
        bridge.write(head);
        pipeline(client, bridge, client, () => {});
      }),
    );
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const url = `ws://127.0.0.1:${(proxy.address() as AddressInfo).port}/ipc/bridge`;
    expect((await verify(url, demoInfo('alpha').trust)).json).toMatchObject({ verdict: 'verified', height: 264 });
    expect(paths).toEqual(['/ipc/bridge', '/ipc/bridge']);
  });

  test('gets the votes that the chain kept, where the node first gave those that it saw', async () => {
    const chain = generateChain({ height: 5, validators: 7 });
    const seen = generateChain({ height: 9, validators: 7 });
    const live = tampered(chain.source(), {
      signedHeaders: (span) =>
        span.map(({ header, commit }) => ({
          header,
          commit: header.height < chain.tip ? commit : { ...commit, votes: commit.votes.with(6, NO_VOTE) },
        })),
    });
    const { node, tip } = await tabOf(seen, [(await bridgeOf(live)).address]);
    node.follow({ pollMs: 20 });
    for (; chain.tip < 8; ) {
      await eventually(() => expect(tip()).toBe(chain.tip));
      const height = chain.tip++;
      expect((await node.lightBlock(height)).value.signedPower).toBe(60n);
      await eventually(() => expect(tip()).toBe(chain.tip));
      expect((await readCanonicalCommit(node, height)).value.signedPower).toBe(70n);
    }
  });

  test('gets a whole state path in one round trip, and headers without vote addresses', async () => {
    const { address } = await bridgeOf(await demoSource('alpha'));
    const { network, node } = await tabOf('alpha', [address]);
    expect((await readAccount(node, RICH, { height: 41 })).value.actor?.balance).toBe(10n ** 20n);
    const kinds = network.eventsOf('source.request').map(({ kind }) => kind);
    expect(kinds.filter((kind) => kind === 'statePath' || kind === 'ipld')).toEqual(['statePath']);
    const [signed] = await node.sources.list()[0]!.get('signedHeaders', { from: 9, count: 1 });
    expect(signed!.commit.votes.map((vote) => vote.address.length)).toEqual([0, 0, 0, 0]);
  });

  test("refutes what a bridge's node altered", async () => {
    const lying = tampered(await demoSource('alpha'), { transactions: (list) => list.map((bytes) => flipped(bytes)) });
    const { address } = await bridgeOf(lying);
    const { code, json } = await sextant(
      ...['block', '57', '--peer', address, '--trust', demoInfo('alpha').trust, '--now', DEMO_NOW, '--json'],
    );
    expect([code, json.verdict, json.source]).toEqual([1, 'refuted', address]);
  });

  test("has one source for a bridge that it knows by URL alone, also when it knows the chain's id", async () => {
    const { address } = await bridgeOf(await demoSource('alpha'));
    const client = await networkOf([`ws://127.0.0.1:${/tcp\/(\d+)/.exec(address)![1]}`]);
    const sources: any[] = [];
    client.supply('4101', { add: (source) => sources.push(source), remove() {} });
    expect(await sources[0].get('status', {})).toMatchObject({ height: 264 });
    expect(sources).toHaveLength(1);
  });

  test('is told why a dial failed, and comes back after a restart', async () => {
    const chain = generateChain({ height: 5 });
    const dataDir = await tempDir();
    const first = await bridgeOf(chain.source(), { dataDir });
    const port = Number(/tcp\/(\d+)/.exec(first.address)![1]);
    const { network, node, tip } = await tabOf(chain, [first.address]);
    node.follow({ pollMs: 50 });
    await eventually(() => expect(tip()).toBe(5));
    await first.close();
    await eventually(() => expect(network.peers.dialFailures()[0]?.cause).toMatch(/no WebSocket opened there/));

    const stranger = await bridgeOf(chain.source(), { port });
    const sources = peerSources(closing(await connectPeers([first.address])), chain.trust());
    expect((await failureFrom(sources[0]!.get('status', {}))).message).toMatch(/another peer answers there/);
    await stranger.close();

    chain.tip = 9;
    await bridgeOf(chain.source(), { dataDir, port });
    await eventually(() => expect(tip()).toBe(9));
    expect(network.peers.dialFailures()).toEqual([]);
  });
});

describe('a bridge', () => {
  test('sends its node nothing that the node might not decode', async () => {
    const node = counted(await demoSource('alpha'));
    const { address, id } = await bridgeOf(node);
    const client = await networkOf([address]);
    const route = { chain: '4101', link: await eventually(() => client.peers.get(id) ?? Promise.reject()) };
    const longDigest = CID.createV1(DAG_CBOR, createDigest(BLAKE2B_256, new Uint8Array(80))).bytes;
    const refusals = [
      ['ipld', { cid: Uint8Array.of(1, 2, 3) }, 'request-invalid'],
      ['ipld', { cid: longDigest }, 'ipld-block-missing'],
      ['statePath', { root: Uint8Array.of(9), address: RICH, slots: [], held: [] }, 'request-invalid'],
      ['findByAddress', { address: "f01' OR tx.height>0" }, 'request-invalid'],
      ['findBlock', { hash: Uint8Array.of(1) }, 'request-invalid'],
      ['broadcastTransaction', { bytes: Uint8Array.of(0xff) }, 'request-invalid'],
      ['broadcastEvidence', { json: '{"type":' }, 'request-invalid'],
      ['broadcastEvidence', { json: '{"type":"other","value":{}}' }, 'request-invalid'],
    ] as const;
    for (const [kind, params, reason] of refusals) {
      expect((await failureFrom(askPeer(route, kind, params as any))).reason, kind).toBe(reason);
    }
    const raw = (chain: string, kind: string) => failureFrom(route.link.request(chain, kind, Uint8Array.of(0x80)));
    expect((await raw('4101', 'results')).reason).toBe('reply-malformed');
    expect((await raw('4101', 'constructor')).reason).toBe('request-unsupported');
    expect((await raw('1', 'status')).reason).toBe('chain-not-served');
    expect(node.asked.filter(({ kind }) => !['status', 'signedHeaders', 'validators'].includes(kind))).toEqual([]);
  });

  test('passes on a real transaction unchanged', async () => {
    const [bytes] = (await (await demoSource('alpha')).get('transactions', { height: 57 })).slice(-1);
    const node = counted(sourceFrom('node', { broadcastTransaction: async () => ({ code: 0, log: '' }) }));
    await closing(new Upstream(node.get, 1)).get('broadcastTransaction', { bytes: bytes! });
    expect([...node.asked[0]!.params.bytes]).toEqual([...bytes!]);
  });

  test('asks its node for each thing once, however the crowd cuts its requests', async () => {
    const node = counted(generateChain({ height: 60 }).source());
    const { get } = closing(new Upstream(node.get, 60_000));
    async function client(from: number, step: number) {
      await Promise.all([get('status', {}), get('validators', { height: 3 }), get('transactions', { height: 3 })]);
      for (let next = from; next <= 60; ) {
        const span = await get('signedHeaders', { from: next, count: Math.min(step, 61 - next) });
        expect(span.map(({ header }) => header.height)).toEqual(span.map((_, index) => next + index));
        next += span.length;
      }
    }
    await Promise.all(Array.from({ length: 50 }, (_, index) => client(1 + (index % 7), 5 + (index % 11))));
    const spans = node.asked.filter(({ kind }) => kind === 'signedHeaders');
    expect(spans.reduce((sum, { params }) => sum + params.count, 0)).toBe(60);
    expect(node.asked.length - spans.length).toBe(3);
  });

  test('forgets that a block was not there as soon as there is a new one, and keeps no wrong block', async () => {
    const chain = generateChain({ height: 3 });
    const block = Uint8Array.of(1, 2, 3);
    const answers = [flipped(block), block];
    const upstream = closing(
      new Upstream(
        async (kind, params) => (kind === 'ipld' ? answers.shift() : chain.source().get(kind, params)) as any,
        1,
      ),
    );
    expect((await failureFrom(upstream.get('headers', { from: 4, count: 1 }))).reason).toBe('height-not-reached');
    chain.tip = 4;
    upstream.outdate();
    expect(await upstream.get('headers', { from: 4, count: 9 })).toHaveLength(1);
    const ask = () => upstream.get('ipld', { cid: cidOf(block).bytes });
    expect([await ask(), await ask(), await ask()]).toEqual([flipped(block), block, block]);
  });

  test("keeps its node's address to itself, and passes on transactions at a bounded rate", async () => {
    const chain = generateChain({ height: 3 });
    const { node } = await tabOf(chain, [(await bridgeOf(chain.source('http://127.0.0.1:26657'))).address]);
    const { reason, message } = await failureFrom(node.sources.list()[0]!.get('results', { height: 9 }));
    expect([reason, message]).toEqual([
      'height-not-reached',
      expect.stringContaining("the bridge's node has no block 9"),
    ]);

    const json = '{"type":"tendermint/LightClientAttackEvidence","value":{}}';
    const { get } = closing(new Upstream(async () => Uint8Array.of() as any, 1));
    const outcomes = await Promise.allSettled(Array.from({ length: 1000 }, () => get('broadcastEvidence', { json })));
    expect(outcomes.slice(0, 100).every(({ status }) => status === 'fulfilled')).toBe(true);
    expect(outcomes).toContainEqual({
      status: 'rejected',
      reason: expect.objectContaining({ message: expect.stringMatching(/too many/) }),
    });
  });

  test('turns to a second node of the same chain', async () => {
    const chain = generateChain({ height: 30 });
    const pruned = generateChain({ height: 30 });
    pruned.earliest = 20;
    const { address, chains } = await bridgeOf([pruned.source('pruned'), chain.source('archive')]);
    expect(chains).toEqual(['generated']);
    expect((await (await tabOf(chain, [address])).node.tip()).value.header.height).toBe(30);
  });

  test('with a trust root, starts only on a chain that verifies', async () => {
    const now = () => Date.parse(DEMO_NOW);
    const roots = [parseTrust(demoInfo('alpha').trust)];
    await bridgeOf(await allChains(), { verify: { roots, now } });
    const wrong = await failureFrom(startBridge({ chains: [await demoSource('beta')], verify: { roots, now } }));
    expect(wrong.reason).toBe('trust-hash-mismatch');
    const others = [await demoSource('root'), await demoSource('beta')];
    await expect(startBridge({ chains: others, verify: { roots, now } })).rejects.toThrow(/None of the chains/);
  });

  test('keeps its identity and certificate, and never replaces a damaged file', async () => {
    const dataDir = await tempDir();
    const start = () => bridgeOf(generateChain({ height: 2 }).source(), { dataDir, webrtc: true });
    const identityOf = async () => {
      const bridge = await start();
      await bridge.close();
      return bridge.addresses.map((address) => address.replace(/\/(tcp|udp)\/\d+/, ''));
    };
    const first = await identityOf();
    expect(first).toEqual([expect.stringMatching(/\/ws\/p2p\//), expect.stringMatching(/webrtc-direct\/certhash\//)]);
    expect(await identityOf()).toEqual(first);

    const path = join(dataDir, 'bridge-certificate.json');
    expect((await stat(path)).mode & 0o077).toBe(0);
    const saved = JSON.parse(await readFile(path, 'utf8'));
    for (const [content, message] of [
      [{ ...saved, certhash: 'uEiA' }, /is damaged/],
      [{ ...saved, version: 2 }, /newer Sextant/],
    ]) {
      await writeFile(path, JSON.stringify(content));
      await expect(start()).rejects.toThrow(message);
      expect(JSON.parse(await readFile(path, 'utf8'))).toEqual(content);
    }
  });

  test('names its announced address first, and then the one that it listens on', async () => {
    const announced = '/ip4/127.0.0.1/tcp/443/tls/ws';
    const { addresses, id } = await bridgeOf(generateChain({ height: 2 }).source(), { announce: [announced] });
    expect(addresses).toEqual([`${announced}/p2p/${id}`, expect.stringMatching(`/tcp/\\d+/ws/p2p/${id}$`)]);
  });

  test('says what is wrong with how it was started', async () => {
    const { address } = await bridgeOf(generateChain({ height: 2 }).source());
    const recording = ['--recording', 'public/demo/beta.recording', '--log-level', 'off'];
    for (const [args, message] of [
      [[], /Give what to serve/],
      [[...recording, '--port', /tcp\/(\d+)/.exec(address)![1]!], /it is in use/],
      [[...recording, '--port', '0', '--resolver', address], /not a TCP address/],
      [[...recording, '--port', '0', '--peer', 'nonsense'], /is not a multiaddr/],
    ] as const) {
      const { code, stderr } = await sextant('bridge', ...args);
      expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    }
  });
});
