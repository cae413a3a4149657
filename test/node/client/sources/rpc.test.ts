import { readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import fc from 'fast-check';
import { CID } from 'multiformats/cid';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { concatBytes, parseHex } from '../../../../src/core/bytes.ts';
import { decodeCbor } from '../../../../src/core/cbor.ts';
import { ipldQuery, stateParamsQuery } from '../../../../src/core/ipc/queries.ts';
import { cidOf } from '../../../../src/core/ipld.ts';
import { failureOf, InputError } from '../../../../src/core/verdict.ts';
import { parseEndpoint } from '../../../../src/node/client/sources/rpc/endpoint.ts';
import { rpcSource } from '../../../../src/node/client/sources/rpc/source.ts';
import { decodeParams, decodeReply, encodeParams, encodeReply } from '../../../../src/node/client/sources/wire.ts';
import { demoSource } from '../../../support/demo.ts';
import { generateChain } from '../../../support/generator.ts';
import { follow, nodeOn } from '../../../support/node.ts';
import { type RpcOptions, serveRpc } from '../../../support/rpc-server.ts';
import { lacksShared, sharedJson, sharedPath } from '../../../support/shared.ts';
import { quickTimer } from '../../../support/timer.ts';
import { failureFrom } from '../../../support/verdicts.ts';

async function rawServer(handler: RequestListener) {
  const server = createServer(handler);
  await new Promise<void>((ready) => server.listen(0, '127.0.0.1', ready));
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const jsonServer = (answer: (body: any) => unknown) =>
  rawServer(async (request, response) =>
    response.end(JSON.stringify(await answer(JSON.parse(Buffer.concat(await request.toArray()).toString())))),
  );

const quickSource = (url: string) => rpcSource(parseEndpoint(url, { timer: quickTimer() }));

const chain = generateChain({ height: 300, validators: 7, commitHashes: false });

async function served(options: RpcOptions = {}, source = chain.source()) {
  const server = await serveRpc(source, options);
  onTestFinished(server.close);
  return { ...server, source: quickSource(server.url) };
}

describe('an RPC that is not one', () => {
  test.each<[string, RequestListener, string]>([
    ['a web page', (_, response) => response.end('<html>'), 'not-cometbft'],
    [
      'the Ethereum API',
      (_, response) => response.end('{"jsonrpc":"2.0","id":0,"error":{"code":-32601,"message":"Method not found"}}'),
      'not-cometbft',
    ],
    ['a gateway error', (_, response) => response.writeHead(502).end('Bad gateway'), 'source-error'],
    ['a redirect', (_, response) => response.writeHead(307, { location: '/elsewhere' }).end(), 'source-redirects'],
    ['a cut connection', (request) => request.socket.destroy(), 'source-unreachable'],
    ['an empty result', (_, response) => response.end('{"jsonrpc":"2.0","id":0,"result":{}}'), 'reply-malformed'],
  ])('%s is named, and nobody is called a liar', async (_, handler, reason) => {
    expect(await failureFrom(quickSource(await rawServer(handler)).get('status', {}))).toMatchObject({
      verdict: 'unavailable',
      reason,
    });
  });

  test('a reply that trickles for ever meets the deadline', async () => {
    const source = rpcSource(await rawServer((_, response) => void response.write('{')));
    expect(
      (await failureFrom(nodeOn(chain, { sources: [source], patience: { deadlineMs: 100, hedgeMs: 50 } }).tip()))
        .reason,
    ).toBe('source-timeout');
  });
});

test('validators come in pages of whatever size the node allows', async () => {
  const { source, calls } = await served({ pageSize: 3 });
  expect(await source.get('validators', { height: 5 })).toEqual(chain.validators(5));
  expect(calls).toHaveLength(3);
});

test('a set without end is refused', async () => {
  const { source } = await served({ tamper: (_, __, result) => ({ ...result, total: '10001' }) });
  expect((await failureFrom(source.get('validators', { height: 5 }))).reason).toBe('reply-malformed');
});

test('a node that refuses batches, and has no /blockchain, still serves every header', async () => {
  const { url } = await served();
  const refusal = { jsonrpc: '2.0', error: { code: -32601, message: 'Method not found' } };
  const proxy = await jsonServer(async (body) =>
    Array.isArray(body) || body.method === 'blockchain'
      ? refusal
      : (await fetch(url, { method: 'POST', body: JSON.stringify(body) })).json(),
  );
  const node = nodeOn(chain, { trust: chain.trust(290), sources: [rpcSource(proxy)], sequential: true });
  expect((await node.tip()).value.hash).toEqual(chain.hash(300));
  expect((await node.header(275)).value.hash).toEqual(chain.hash(275));
});

test('heights past either end are told apart', async () => {
  const pruned = generateChain({ height: 50 });
  pruned.earliest = 20;
  const { source } = await served({}, pruned.source());
  for (const kind of ['headers', 'signedHeaders'] as const) {
    expect((await failureFrom(source.get(kind, { from: 15, count: 10 }))).reason).toBe('height-pruned');
    expect((await failureFrom(source.get(kind, { from: 51, count: 10 }))).reason).toBe('height-not-reached');
    expect(await source.get(kind, { from: 48, count: 10 })).toHaveLength(3);
  }
});

test('a state that is answered from another height is unavailable', async () => {
  const { source } = await served(
    { tamper: (_, __, result) => ({ response: { ...result.response, height: '264' } }) },
    await demoSource('alpha'),
  );
  expect(await failureFrom(source.get('stateRoot', { height: 50 }))).toMatchObject({
    verdict: 'unavailable',
    reason: 'height-pruned',
  });
});

test('heads come by WebSocket, without waiting for a poll', async () => {
  const live = generateChain({ height: 10 });
  const { source, announce, subscribers } = await served({ websocket: true }, live.source());
  const node = nodeOn(live, { sources: [source] });
  node.follow({ pollMs: 600_000 });
  await follow(node, ({ tip }) => tip?.height === 10);
  await vi.waitFor(() => expect(subscribers()).toBe(1), 10_000);
  announce(++live.tip);
  await follow(node, ({ tip }) => tip?.height === 11);
});

test
  .skipIf(lacksShared('data/cometbft'))
  .each(['kvstore-v0_34', 'kvstore-v0_37', 'kvstore-v0_38', 'kvstore-v1', 'gaia-v0_34'])(
  'recorded answers of %s are read',
  async (dialect) => {
    const files = { status: 'status', commit: 'commit_at_height_10', block_results: 'block_results_at_height_10' };
    const recorded = (method: keyof typeof files) =>
      sharedJson(`data/cometbft/rpc/${dialect}/incoming/${files[method]}.json`);
    const source = rpcSource(await jsonServer(({ method }) => recorded(method)));
    const { chainId } = await source.get('status', {});
    expect((await source.get('signedHeaders', { from: 10, count: 1 }))[0].header).toMatchObject({
      chainId,
      height: 10,
    });
    if (dialect === 'gaia-v0_34')
      expect((await source.get('results', { height: 10 })).events[0].attributes[0].key).toMatch(/^[a-z]+$/);
  },
);

describe('queries', () => {
  test.skipIf(lacksShared('data/ipc-golden'))("match Fendermint's golden file", async () => {
    const golden = parseHex(readFileSync(sharedPath('data/ipc-golden/message/query/request/ipld.cbor'), 'utf8'));
    const cid = /Ipld\(Cid\((\w+)\)\)/.exec(
      readFileSync(sharedPath('data/ipc-golden/message/query/request/ipld.txt'), 'utf8'),
    )![1];
    expect(ipldQuery(CID.parse(cid).bytes)).toEqual(golden);
  });

  test('are the bytes that a real node answered', () => {
    const digest = '72b72769400950ff131632837c5d2da153b7733bf721a5e00b65eb86fda1ebaa';
    expect(ipldQuery(parseHex(`0171a0e40220${digest}`))).toEqual(
      parseHex(`a16449706c64d82a5827000171a0e40220${digest}`),
    );
    expect(stateParamsQuery()).toEqual(parseHex('6b5374617465506172616d73'));
  });

  test('hold a CID that Fendermint can decode, or are not sent', () => {
    const nearly = fc
      .tuple(fc.nat(8), fc.uint8Array({ maxLength: 70 }))
      .map(([keep, rest]) => concatBytes(cidOf(rest).bytes.slice(0, keep), rest));
    const sized = fc
      .uint8Array({ minLength: 55, maxLength: 75, size: 'max' })
      .map((digest) => concatBytes(Uint8Array.of(1, 0x55, 0, digest.length), digest));
    fc.assert(
      fc.property(fc.oneof(nearly, sized), (bytes) => {
        let query: Uint8Array;
        try {
          query = ipldQuery(bytes);
        } catch (error) {
          return failureOf(error).reason === 'ipld-block-missing';
        }
        const { Ipld: cid } = decodeCbor(query, 'The query') as any;
        return cid instanceof CID && cid.multihash.size <= 64;
      }),
      { seed: 6, numRuns: 1000 },
    );
  });
});

test('random bytes on the wire are refused or survive a round trip', () => {
  const kinds = fc.constantFrom(
    'status',
    'signedHeaders',
    'headers',
    'validators',
    'transactions',
    'results',
    'statePath',
    'findByAddress',
    'findBlock' as const,
  );
  const small = fc
    .array(fc.oneof(fc.nat(3), fc.nat(255)), { maxLength: 40, size: 'max' })
    .map((bytes) => Uint8Array.from(bytes));
  fc.assert(
    fc.property(kinds, small, fc.boolean(), (kind, bytes, asReply) => {
      const [read, write]: any[] = asReply ? [decodeReply, encodeReply] : [decodeParams, encodeParams];
      let value;
      try {
        value = read(kind, bytes);
      } catch (error) {
        expect(failureOf(error).reason).toBe('reply-malformed');
        return;
      }
      expect(read(kind, write(kind, value))).toEqual(value);
    }),
    { seed: 7, numRuns: 3000 },
  );
});

test('an address is taken as typed, and shown without its secrets', () => {
  for (const text of [
    '127.0.0.1:26657',
    ' tcp://127.0.0.1:26657 ',
    'HTTP://127.0.0.1:26657/',
    'ws://127.0.0.1:26657/websocket',
  ]) {
    expect(parseEndpoint(text).url.href).toBe('http://127.0.0.1:26657/');
  }
  const secret = parseEndpoint('https://ada:p%40ss@localhost/rpc/0123456789abcdef0123456789?key=1');
  expect(secret.name).toBe('https://localhost/rpc/0123…');
  expect(secret.headers.authorization).toBe(`Basic ${btoa('ada:p@ss')}`);
  for (const text of ['', 'file:///tmp/x', '/ip4/127.0.0.1/tcp/1/ws'])
    expect(() => parseEndpoint(text)).toThrow(InputError);
});
