import { createServer } from 'node:http';
import { CID } from 'multiformats/cid';
import { describe, expect, test, vi } from 'vitest';
import { listen } from '../../src/cli/listen.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { parseTrust } from '../../src/node/client/trust.ts';
import { HttpBridge } from '../../src/node/services/bridge-client/http-bridge.ts';
import { requestPath } from '../../src/node/services/bridge-client/http-paths.ts';
import { proofTarget } from '../../src/node/services/bridge-client/proof-client.ts';
import { decodeProof, encodeProof } from '../../src/node/services/bridge-client/protocol.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../support/demo.ts';
import { JOURNEYS } from '../support/finality.ts';
import { generateChain } from '../support/generator.ts';
import { bridgeOf, closing, eventually } from '../support/p2p/support.ts';
import { ADA, TOKEN, TX } from '../support/replay/sample.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { flipped } from '../support/sources.ts';
import { failureFrom } from '../support/verdicts.ts';

// A busy machine must not cut a proof short.
vi.mock('../../src/node/services/bridge-client/protocol.ts', async (real) => ({
  ...(await real<object>()),
  PROOF_MS: 60_000,
}));

const [alpha, root] = [demoInfo('alpha'), demoInfo('root')];
const TRUST = ['--trust', alpha.trust];
const PARENT = ['--parent-trust', root.trust];
const run = (...args: string[]) => sextant(...args, '--now', DEMO_NOW, '--json');
const demoBridge = async (options = {}) => bridgeOf([await demoSource('alpha'), await demoSource('root')], options);

/** Stands between client and bridge under a path of its own, as a proxy does, and notes each request. */
async function proxyTo(url: string, change = (_: string, body: Uint8Array): Uint8Array | number => body) {
  const paths: string[] = [];
  const server = createServer(async (request, response) => {
    const path = request.url!.replace('/base', '');
    paths.push(path);
    const answer = await fetch(url + path);
    const body = change(path, new Uint8Array(await answer.arrayBuffer()));
    if (typeof body === 'number') response.writeHead(body).end();
    else response.writeHead(answer.status).end(body);
  });
  closing({ close: () => server.close().closeAllConnections() });
  return { url: `${await listen(server, { host: '127.0.0.1', port: 0 })}/base`, paths };
}

describe('a reading through a bridge', () => {
  test.each([
    ['verify', ...TRUST],
    ['account', TOKEN, '--slot', '2', ...TRUST],
    ['call', TOKEN, '0x18160ddd', ...TRUST],
    ['tx', TX.tokenTransfer, ...TRUST],
    ['finality', ...TRUST, ...PARENT],
    ['finality', '--subnet', alpha.subnetId, ...PARENT],
    ['message', JOURNEYS[0].hash, ...TRUST, ...PARENT],
  ])('takes one request, and gives what the nodes give: %s %s', async (...args) => {
    const proxy = await proxyTo((await demoBridge()).url);
    const rpcs = [
      closing(await serveRpc(await demoSource('alpha'))),
      closing(await serveRpc(await demoSource('root'))),
    ];
    const direct = await run(
      ...args,
      '--rpc',
      rpcs[0].url,
      ...(args.includes(PARENT[0]) ? ['--parent-rpc', rpcs[1].url] : []),
    );
    expect(direct.json.verdict).toBe('verified');
    expect((await run(...args, '--peer', proxy.url)).json).toEqual(direct.json);
    expect(proxy.paths).toHaveLength(1);
  });

  test.each([
    ['refuses proofs', () => 404],
    ['sends a damaged proof', (body: Uint8Array) => body.slice(0, 100)],
    ['leaves out every other answer', (body: Uint8Array) => changed(body, (lines) => lines.filter((_, at) => at % 2))],
  ])('falls back to single requests where the bridge %s', async (_, change) => {
    const proxy = await proxyTo((await demoBridge()).url, (path, body) =>
      path.includes('/proofs/') ? change(body) : body,
    );
    expect((await run('account', ADA, ...TRUST, '--peer', proxy.url)).json).toMatchObject({
      verdict: 'verified',
      height: 263,
    });
    expect(proxy.paths.length).toBeGreaterThan(1);
  });

  const changed = (body: Uint8Array, change: (lines: any[]) => any[]) => {
    const { chains, ...rest } = decodeProof(body);
    return encodeProof({
      ...rest,
      chains: chains.map(({ chainId, lines }) => ({ chainId, lines: change([...lines]) })),
    });
  };

  test.each([
    ['ipld', 'ipld-block-mismatch'],
    ['stateRoot', 'state-root-mismatch'],
  ])('is refuted where the proof has an altered %s', async (kind, reason) => {
    const alter = (line: any) =>
      line.kind === kind ? { ...line, reply: flipped(line.reply, line.reply.length - 1) } : line;
    const proxy = await proxyTo((await demoBridge()).url, (path, body) =>
      path.includes('/proofs/') ? changed(body, (lines) => lines.map(alter)) : body,
    );
    expect((await run('account', ADA, ...TRUST, '--peer', proxy.url)).json).toMatchObject({
      verdict: 'refuted',
      reason,
    });
  });

  test('is held against a witness', async () => {
    const chain = generateChain({ height: 30 });
    const [bridge, witness] = [
      await bridgeOf(chain.fork(20, 'equivocation').source()),
      closing(await serveRpc(chain.source())),
    ];
    const { height, hash } = chain.trust();
    const trust = [
      '--trust',
      `${height}:${Buffer.from(hash).toString('hex')}`,
      '--now',
      new Date(chain.now()).toISOString(),
    ];
    const { json } = await sextant('verify', ...trust, '--peer', bridge.url, '--rpc', witness.url, '--json');
    expect(json).toMatchObject({ verdict: 'refuted', reason: 'fork-detected' });
  });

  test('names a wrong root, and an address that is no bridge', async () => {
    const wrong = new HttpBridge((await demoBridge()).url).source({ height: 2, hash: new Uint8Array(32) });
    expect((await failureFrom(wrong.get('status', {}))).reason).toBe('chain-not-served');
    const other = await proxyTo((await demoBridge()).url, () => 404);
    expect((await run('verify', ...TRUST, '--peer', other.url)).json.reason).toBe('not-a-bridge');
  });
});

describe("a bridge's HTTP answers", () => {
  const trust = { subnet: parseTrust(alpha.trust), parent: parseTrust(root.trust) };
  const finality = `sextant/1/proofs/${proofTarget({ kind: 'finality', args: {} }, { trust })}`;

  test('are immutable only where no later block can change them', async () => {
    const { url } = await demoBridge();
    const caching = async (kind: any, params: any) =>
      (await fetch(`${url}/${requestPath(alpha.chainId, kind, params)}`)).headers.get('cache-control');
    await eventually(async () => expect(await caching('results', { height: 57 })).toMatch(/immutable/));
    expect(await caching('signedHeaders', { from: 260, count: 4 })).toMatch(/immutable/);
    const ofProof = async (args: any) => {
      const target = proofTarget(
        { kind: 'account', args: { address: ADA, ...args } },
        { trust: { subnet: trust.subnet } },
      );
      return (await fetch(`${url}/sextant/1/proofs/${target}`)).headers.get('cache-control');
    };
    expect(await ofProof({ height: '100' })).toMatch(/immutable/);
    for (const height of [undefined, '263', '300']) expect(await ofProof({ height })).toBe('public, max-age=1');
    for (const [kind, params] of [
      ['signedHeaders', { from: 264, count: 1 }],
      ['headers', { from: 260, count: 20 }],
      ['stateRoot', { height: 300 }],
      ['status', {}],
    ]) {
      expect(await caching(kind, params)).toBe('public, max-age=1');
    }
  });

  test('give blocks as a trustless gateway does', async () => {
    const { url } = await demoBridge();
    const source = await demoSource('root');
    const cid = CID.decode(await source.get('stateRoot', { height: 100 }));
    const response = await fetch(`${url}/ipfs/${cid}`, { headers: { accept: 'application/vnd.ipld.raw' } });
    expect(new Uint8Array(await response.arrayBuffer())).toEqual(
      new Uint8Array(await source.get('ipld', { cid: cid.bytes })),
    );
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'application/vnd.ipld.raw',
      'content-disposition': expect.stringMatching(/^attachment/),
      'cache-control': expect.stringMatching(/immutable/),
    });
    const absent = CID.decode(flipped(cid.bytes, 20));
    const paths = [
      `ipfs/${cid}`,
      `ipfs/${cid}?format=car`,
      'ipfs/nonsense?format=raw',
      `ipfs/${absent}?format=raw`,
      'ipfs/bafkqaaa?format=raw',
    ];
    expect(await Promise.all(paths.map(async (path) => (await fetch(`${url}/${path}`)).status))).toEqual([
      400, 400, 400, 404, 200,
    ]);
  });

  test('refuse what cannot be read', async () => {
    const { url } = await demoBridge();
    const paths = [
      `chains/${alpha.chainId}/results/!`,
      `chains/${alpha.chainId}/results/`,
      'chains/%E0/status/',
      'proofs/account?trust.subnet=x',
    ];
    for (const path of paths) expect((await fetch(`${url}/sextant/1/${path}`)).status, path).toBe(400);
    expect((await (await fetch(`${url}/sextant/1/proofs/trace`)).json()).reason).toBe('request-unsupported');
  });

  test('follow the gateway specification’s rules for caches', async () => {
    const { url } = await demoBridge();
    const cid = CID.decode(await (await demoSource('root')).get('stateRoot', { height: 100 }));
    const ask = (headers = {}, more = '', method = 'GET') =>
      fetch(`${url}/ipfs/${cid}?format=raw${more}`, { headers, method });
    const cheaply = { 'cache-control': 'only-if-cached' };
    expect((await ask(cheaply, '', 'HEAD')).status).toBe(412);
    const named = await ask({}, `&filename=${encodeURIComponent('a"é\n.bin')}`);
    expect(named.headers.get('content-disposition')).toBe(
      `attachment; filename="a___.bin"; filename*=UTF-8''a%22%C3%A9%0A.bin`,
    );
    const head = await ask(cheaply, '', 'HEAD');
    expect([head.status, await head.text()]).toEqual([200, '']);
    const others = [
      ask({ 'if-none-match': `"other", W/${head.headers.get('etag')}` }),
      ask({ 'if-none-match': '"other"' }),
      ask({ 'service-worker': 'script' }),
      ask({}, '', 'OPTIONS'),
      ask({}, '', 'PUT'),
      fetch(`${url}/ipfs/${cid}/a/path?format=raw`),
    ];
    expect((await Promise.all(others)).map(({ status }) => status)).toEqual([304, 200, 400, 204, 405, 400]);
  });

  test('give history in pages that are the same for every client', async () => {
    const proxy = await proxyTo((await demoBridge()).url);
    const [bridge, node] = [new HttpBridge(proxy.url).source(alpha.chainId), await demoSource('alpha')];
    const heights = async ({ get }: Source, span: any) =>
      (await get('signedHeaders', span)).map(({ header }) => header.height);
    for (const span of [
      { from: 100, count: 20 },
      { from: 105, count: 24 },
      { from: 240, count: 24 },
    ]) {
      expect(await heights(bridge, span)).toEqual(await heights(node, span));
    }
    expect(proxy.paths.slice(2, 4).sort()).toEqual(proxy.paths.slice(0, 2).sort());
  });

  test('limit the proofs that one address causes, but not those that it shares', async () => {
    const { url } = await demoBridge({ maxPerAddress: 50 });
    const statuses = async (paths: string[]) =>
      new Set(await Promise.all(paths.map(async (path) => (await fetch(`${url}/${path}`)).status)));
    expect(await statuses(Array(20).fill(finality))).toEqual(new Set([200]));
    expect(
      await statuses(Array.from({ length: 40 }, (_, at) => `${finality.replace('finality', 'header')}&arg.n=${at}`)),
    ).toEqual(new Set([200, 429]));
  });
});
