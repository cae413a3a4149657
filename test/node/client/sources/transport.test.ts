import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { groupByChain } from '../../../../src/bridge/served-chain.ts';
import { InputError } from '../../../../src/core/verdict.ts';
import { jsonRpc } from '../../../../src/node/client/filecoin/json-rpc.ts';
import { endpointsFrom, parseHeaders } from '../../../../src/node/client/sources/rpc/access.ts';
import { parseEndpoint, withoutSecrets } from '../../../../src/node/client/sources/rpc/endpoint.ts';
import { rpcSource } from '../../../../src/node/client/sources/rpc/source.ts';
import { sourceFrom } from '../../../../src/node/client/sources/source.ts';
import { SourceSet } from '../../../../src/node/client/sources/source-set.ts';
import type { Timer } from '../../../../src/node/platform/clock.ts';
import { EventBus } from '../../../../src/node/platform/events.ts';
import { pause } from '../../../../src/node/platform/timing.ts';
import { serveMethods } from '../../../support/filecoin/lotus-server.ts';
import { BATCH_REFUSALS, type Fault, gatewayTo, PASSING_FAULTS } from '../../../support/gateway.ts';
import { generateChain } from '../../../support/generator.ts';
import { follow, nodeOn } from '../../../support/node.ts';
import { countRoundTrips } from '../../../support/round-trips.ts';
import { type RpcOptions, serveRpc } from '../../../support/rpc-server.ts';
import { quickTimer } from '../../../support/timer.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const chain = generateChain({ height: 40, validators: 1 });
const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

async function nodeAt(source = chain.source(), options: RpcOptions = {}) {
  const server = await serveRpc(source, options);
  onTestFinished(server.close);
  return server;
}

/** A CometBFT node behind a faulty gateway. */
async function cometbft(fault?: Fault, options: RpcOptions = {}) {
  const gateway = await gatewayTo((await nodeAt(chain.source(), options)).url, fault);
  const timer = quickTimer();
  return { ...gateway, timer, source: rpcSource(parseEndpoint(gateway.url, { timer })) };
}

/** An RPC in Lotus's dialect that doubles numbers, behind a faulty gateway. */
async function lotus(fault?: Fault, requestBudget?: number) {
  const server = await serveMethods({ double: (n: number) => 2 * n });
  onTestFinished(async () => void (await server.close()));
  const gateway = await gatewayTo(server.url, fault);
  const timer = quickTimer();
  const rpc = jsonRpc(parseEndpoint(gateway.url, { timer, requestBudget }));
  const double = (n: number, signal?: AbortSignal) => rpc.call('double', [n], Number, signal);
  /** Makes that many calls at once, and gives the number of requests that they took. */
  async function requestsFor(count: number) {
    const before = gateway.seen.length;
    expect(await Promise.all(upTo(count).map((n) => double(n)))).toEqual(upTo(count).map((n) => 2 * n));
    return gateway.seen.length - before;
  }
  return { ...gateway, timer, double, requestsFor };
}

const limit =
  (retryAfter: string, headers = {}): Fault =>
  ({ response }) =>
    response.writeHead(429, { 'retry-after': retryAfter, ...headers }).end();

describe('a passing fault', () => {
  test.each(Object.entries(PASSING_FAULTS))('%s is waited out, and batches go on', async (_, fault) => {
    const everyOther: Fault = (passing) => passing.index % 2 === 0 && fault(passing);
    const { source } = await cometbft(everyOther);
    const node = nodeOn(chain, { sources: [source], sequential: true, trust: chain.trust(30) });
    expect((await node.tip()).value.hash).toEqual(chain.hash(40));
    expect(node.status().sources[0].problem).toBeUndefined();
    expect([...(await groupByChain([(await cometbft(everyOther)).source])).keys()]).toEqual([chain.chainId]);

    const { requestsFor } = await lotus((passing) => passing.index === 0 && fault(passing));
    expect([await requestsFor(32), await requestsFor(32)]).toEqual([3, 2]);
  });

  test.each([
    ['502', 'source-error', 8, 6350],
    ['a reset', 'source-unreachable', 8, 6350],
  ] as const)('%s that does not pass is %s, and the next call is told sooner', async (name, reason, tries, ms) => {
    const { double, seen, timer } = await lotus(PASSING_FAULTS[name]);
    expect((await failureFrom(double(1))).reason).toBe(reason);
    expect([seen.length, sum(timer.waits)]).toEqual([tries, ms]);
    await failureFrom(double(1));
    expect(seen).toHaveLength(tries + 3);
  });

  test.each([
    ['seconds', limit('30')],
    ['a date', limit('Thu, 01 Jan 2026 00:00:30 GMT', { date: 'Thu, 01 Jan 2026 00:00:00 GMT' })],
  ])('Retry-After in %s holds back every call, and is no timeout', async (_, fault) => {
    const { source, timer, seen } = await cometbft((passing) => passing.index === 0 && fault(passing));
    const began = timer.elapsed();
    await nodeOn(chain, { sources: [source], timer }).header(1);
    expect(timer.elapsed() - began).toBeGreaterThanOrEqual(30_000);
    expect(timer.waits).toHaveLength(1);
    expect(seen).toHaveLength(2);
  });

  test('a quota for the hour is not waited for, nor tried again while it holds', async () => {
    const { double, seen, timer } = await lotus((passing) => passing.index === 0 && limit('3600')(passing));
    expect(await failureFrom(double(1))).toMatchObject({
      reason: 'source-rate-limited',
      message: expect.stringContaining('3600 s'),
    });
    await failureFrom(double(1));
    expect([seen.length, timer.waits]).toEqual([1, []]);
    timer.skip(600_000);
    expect(await double(1)).toBe(2);
  });

  test.each([PASSING_FAULTS['429 alone'], limit('20')])('a rate limit that never lifts is given up', async (fault) => {
    const { double, timer } = await lotus(fault);
    expect((await failureFrom(double(1))).reason).toBe('source-rate-limited');
    expect(sum(timer.waits)).toBeLessThanOrEqual(70_000);
  });

  test('a reply that is no JSON is asked for again, from a source that has shown itself an RPC', async () => {
    const { source } = await cometbft(({ index, response }) => index % 2 === 0 && response.end('{"jsonrpc":'));
    expect((await failureFrom(source.get('status', {}))).reason).toBe('not-cometbft');
    for (const _ of upTo(2)) expect(await source.get('status', {})).toMatchObject({ height: 40 });
  });

  test('a transaction whose answer was lost counts as sent', async () => {
    const refuse = () => Promise.reject(new Error('tx already exists in cache'));
    const { url } = await nodeAt(sourceFrom('node', { broadcastTransaction: refuse }));
    const gateway = await gatewayTo(url, (passing) => passing.index === 0 && PASSING_FAULTS['a reset'](passing));
    const send = () => rpcSource(gateway.url).get('broadcastTransaction', { bytes: Uint8Array.of(1) });
    expect(await send()).toEqual({ code: 0, log: '' });
    expect((await failureFrom(send())).message).toContain('already exists');
  });

  test('a witness takes over from a primary that is being waited out, and the warning names the fault', async () => {
    const gateway = await gatewayTo('', limit('50'));
    const sources = [rpcSource(gateway.url), chain.source()];
    const node = nodeOn(chain, { sources, patience: { deadlineMs: 30_000, hedgeMs: 20 } });
    await failureFrom(sources[0].get('status', {}, AbortSignal.timeout(500)));
    await node.header(1);
    expect(node.status().sources[0].problem?.reason).toBe('source-rate-limited');
  });
});

describe('a batch', () => {
  test.each(Object.entries(BATCH_REFUSALS))(
    'that is refused with %s goes singly, and later whole',
    async (_, fault) => {
      let refusing = true;
      const batches: Fault = (passing) => refusing && Array.isArray(passing.body) && fault(passing);
      expect(await (await cometbft(batches)).source.get('signedHeaders', { from: 3, count: 10 })).toHaveLength(10);
      const { requestsFor, timer } = await lotus(batches);
      await requestsFor(16);
      refusing = false;
      timer.skip(300_000);
      expect(await requestsFor(16)).toBe(1);
    },
  );

  test('shrinks to what the source takes', async () => {
    const tooLarge = BATCH_REFUSALS['a list of one error, as go-ethereum'];
    const { requestsFor } = await lotus((passing) => passing.body.length > 5 && tooLarge(passing));
    await requestsFor(16);
    expect(await requestsFor(16)).toBe(4);
  });

  test('goes on when one of its calls is cancelled', async () => {
    const stop = new AbortController();
    const { double } = await lotus(() => {
      stop.abort();
      return false;
    });
    const [first, second] = [failureFrom(double(1, stop.signal)), double(2)];
    expect([(await first).reason, await second]).toEqual(['cancelled', 4]);
  });
});

describe('balanced nodes', () => {
  test.each([0, 1, 2])('at different heights give what the highest has (turn %i)', async (turn) => {
    const behind = await nodeAt(generateChain({ height: 37, validators: 1 }).source());
    const { source } = await cometbft(({ index }) => index % 3 !== turn && behind.url);
    const node = nodeOn(chain, { sources: [source] });
    expect((await node.header(40)).value.hash).toEqual(chain.hash(40));
    for (const height of [38, 39, 40]) expect(await source.get('transactions', { height })).toEqual([]);
  });

  test('are not imagined for long, where one node lacks a block', async () => {
    const { source, seen } = await cometbft();
    for (const _ of upTo(20))
      expect((await failureFrom(source.get('transactions', { height: 41 }))).reason).toBe('height-not-reached');
    expect(seen).toHaveLength(20 + 2 * 6);
  });
});

/** Time that passes only when the test says. */
function steppedTimer() {
  const due = new Set<{ at: number; run: () => void }>();
  let now = 0;
  const timer: Timer = {
    elapsed: () => now,
    sleep: async () => {},
    after(ms, run) {
      const entry = { at: now + ms, run };
      due.add(entry);
      return () => void due.delete(entry);
    },
  };
  const step = (ms: number) => {
    now += ms;
    for (const entry of [...due]) if (entry.at <= now && due.delete(entry)) entry.run();
  };
  return { timer, step };
}

describe('a deadline', () => {
  async function slowNode(answerMs: (query: number) => number, ...others: ReturnType<typeof sourceFrom>[]) {
    const { timer, step } = steppedTimer();
    let queries = 0;
    const ipld = async () => {
      step(answerMs(queries++));
      return Uint8Array.of(1);
    };
    const { url } = await nodeAt(sourceFrom('node', { ipld }));
    const sources = new SourceSet(new EventBus(), undefined, timer);
    for (const source of [rpcSource(parseEndpoint(url, { timer })), ...others]) sources.add(source);
    let asked = 0;
    const ask = () => sources.ask((get) => get('ipld', { cid: Uint8Array.of(1, 0x55, 0, 1, asked++) }));
    return { timer, sources, ask, queries: () => queries };
  }

  test('leaves out our own queue: 200 requests to a node that takes 183 ms for each', async () => {
    const { ask, timer, sources } = await slowNode(() => 183);
    expect(await Promise.all(upTo(200).map(ask))).toHaveLength(200);
    expect(timer.elapsed()).toBe(200 * 183);
    expect(sources.standings()[0].latencyMs).toBeLessThan(2000);
  });

  test('does not blame a source for our queue, when another answers first', async () => {
    const { ask, sources } = await slowNode(() => 183, sourceFrom('spare', { ipld: async () => Uint8Array.of(1) }));
    await Promise.all(upTo(40).map(ask));
    expect(sources.standings()[0].problem).toBeUndefined();
  });

  test('that a working node misses once is given again', async () => {
    const { ask, queries } = await slowNode((query) => (query === 1 ? 10_000 : 1));
    await ask();
    await ask();
    expect(queries()).toBe(3);
  });

  test('that a batch misses is given to each of its calls', async () => {
    const { ask } = await slowNode((query) => (query === 1 ? 10_000 : 1));
    await ask();
    const { trips } = await countRoundTrips(() => Promise.all([ask(), ask()]));
    expect(trips.flat().map((body) => [JSON.parse(body)].flat().length)).toEqual([2, 1, 1]);
  });

  test('that a silent node misses ends its whole queue', async () => {
    const { ask, queries } = await slowNode(() => 10_000);
    const failures = await Promise.all(upTo(50).map(() => failureFrom(ask())));
    expect(new Set(failures.map(({ reason }) => reason))).toEqual(new Set(['source-timeout']));
    expect(queries()).toBeLessThanOrEqual(4);
  });

  test.each([
    [1, 10],
    [183, 2],
  ])('is spared by small batches: a node that takes %i ms for a query gets %i at most', async (ms, most) => {
    const { ask } = await slowNode(() => ms);
    const { trips } = await countRoundTrips(() => Promise.all(upTo(30).map(ask)));
    expect(Math.max(...trips.map((requests) => requests.length))).toBe(2);
    expect(Math.max(...trips.flat().map((body) => [JSON.parse(body)].flat().length))).toBe(most);
  });
});

test('equal calls in flight are one, which outlives the caller that began it', async () => {
  const { url, calls } = await nodeAt();
  const { get } = rpcSource(url);
  const ask = (signal?: AbortSignal) => get('validators', { height: 5 }, signal);
  expect(await Promise.all(upTo(250).map(() => ask()))).toEqual(Array(250).fill(chain.validators(5)));
  expect(calls).toHaveLength(1);

  const [first, second] = [new AbortController(), new AbortController()];
  const asks = [failureFrom(ask(first.signal)), failureFrom(ask(second.signal)), ask()];
  for (const caller of [second, first]) caller.abort();
  expect(await Promise.all(asks)).toMatchObject([
    { reason: 'cancelled' },
    { reason: 'cancelled' },
    chain.validators(5),
  ]);
});

test('no minute holds more requests than the budget', async () => {
  const times: number[] = [];
  const { double, timer } = await lotus(() => !times.push(timer.elapsed()), 30);
  for (const n of upTo(80)) await double(n);
  expect(Math.min(...times.slice(31).map((time, index) => time - times[index]))).toBeGreaterThan(60_000);
  expect(times[79] - times[0]).toBeLessThan(4 * 60_000);
});

test('history leaves half of the burst for other requests', async () => {
  const long = generateChain({ height: 600, validators: 1, commitHashes: false });
  const { url } = await nodeAt(long.source());
  const source = rpcSource(parseEndpoint(url, { requestBudget: 60 }));
  const node = nodeOn(long, { trust: long.trust(600), sources: [source] });
  node.follow({ pollMs: 600_000 });
  await follow(node, () => source.strained?.());
  await pause(300);
  expect(node.status().verified[0][0]).toBeGreaterThan(400);
});

describe('headers', () => {
  const TOKEN = 'hunter2-hunter2';

  test.each([
    `Authorization: Bearer ${TOKEN}`,
    ` authorization:Bearer ${TOKEN} \r\n`,
    `Authorization : Bearer ${TOKEN}`,
    `-H "Authorization: Bearer ${TOKEN}"`,
    `Bearer ${TOKEN}`,
  ])('are read from %j', (text) => {
    expect(parseHeaders([text])).toEqual([{ origin: undefined, name: 'authorization', value: `Bearer ${TOKEN}` }]);
  });

  test.each([
    [`https://a.test/rpc/v1 X-Key: ${TOKEN}`, 'https://a.test', 'x-key', TOKEN],
    [`localhost:1234 X-Key: a:b ${TOKEN}`, 'http://localhost:1234', 'x-key', `a:b ${TOKEN}`],
    [`wss://a.test Bearer ${TOKEN}`, 'https://a.test', 'authorization', `Bearer ${TOKEN}`],
    [`X-Key: a:${TOKEN}`, undefined, 'x-key', `a:${TOKEN}`],
    ['X-Key:12 34', undefined, 'x-key', '12 34'],
  ])('may name their RPC: %s', (text, origin, name, value) => {
    expect(parseHeaders([text])).toEqual([{ origin, name, value }]);
  });

  test.each([
    TOKEN,
    `Authorization Bearer ${TOKEN}`,
    `X-Key: ${TOKEN}é`,
    `Host: ${TOKEN}`,
    'Authorization: Bearer ',
    `https://a.test ${TOKEN}`,
    `X-Key: ${TOKEN.repeat(600)}`,
  ])('that cannot be used are refused without their value (%#)', (text) => {
    expect(() => parseHeaders([text])).toThrow(InputError);
    expect(() => parseHeaders([text])).not.toThrow(TOKEN);
  });

  test('go to the host that they are for, and no other', () => {
    const rpc = ['https://a.test/rpc', 'https://b.test'];
    expect(() => endpointsFrom({ rpc, headers: { 'X-Key': TOKEN } })).toThrow(/which one/);
    const endpoints = endpointsFrom({ rpc, headers: { 'https://b.test X-Key': TOKEN } });
    expect(endpoints.map(({ headers }) => headers)).toEqual([{}, { 'x-key': TOKEN }]);
  });

  test('are in no error, even where the source repeats them', async () => {
    const { url } = await gatewayTo('', ({ request, response, index }) => {
      const error = { code: 1, message: `bad key ${request.headers.authorization} ${request.url}` };
      return response.writeHead(index ? 401 : 200).end(JSON.stringify({ jsonrpc: '2.0', id: 0, error }));
    });
    const [endpoint] = endpointsFrom({
      rpc: [`${url}?token=other-secret`],
      headers: { Authorization: `Bearer ${TOKEN}` },
    });
    const source = rpcSource(endpoint);
    expect((await failureFrom(source.get('status', {}))).message).toMatch(/bad key Bearer … \/\?token=…\.$/);
    expect((await failureFrom(source.get('status', {}))).reason).toBe('source-unauthorized');
  });

  test.each([
    ['https://ada:pw@a.test/rpc/v1?token=1', 'https://a.test/rpc/v1'],
    ['wss://a.test/v3/0123456789abcdef0123456789', 'wss://a.test/v3/KEY'],
    ['127.0.0.1:26657', '127.0.0.1:26657'],
  ])('a link has %s as %s', (address, shared) => {
    expect([withoutSecrets(address), withoutSecrets(shared)]).toEqual([shared, shared]);
  });
});

describe('a WebSocket', () => {
  /** It takes calls and subscriptions at one path, as CometBFT does, and no HTTP. */
  async function socketOnly(live = chain, room = 10) {
    const { url, calls } = await nodeAt(live.source());
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0, path: '/key/ws' });
    const subscribed = new Set<{ send(text: string): void }>();
    const seen = { subscribes: 0, authorization: new Set<unknown>() };
    server.on('connection', (socket, { headers }) => {
      seen.authorization.add(headers.authorization);
      socket.on('close', () => subscribed.delete(socket));
      socket.on('message', async (data) => {
        const { id, method } = JSON.parse(String(data));
        if (method !== 'subscribe') {
          const answer = fetch(url, { method: 'POST', body: String(data) }).then((response) => response.text());
          return socket.send(await answer.catch(() => ''));
        }
        seen.subscribes++;
        const error = { code: -32603, message: 'Internal error', data: `max_subscription_clients ${room} reached` };
        const reply = subscribed.size < room && subscribed.add(socket) ? { result: {} } : { error };
        socket.send(JSON.stringify({ jsonrpc: '2.0', id, ...reply }));
      });
    });
    await once(server, 'listening');
    onTestFinished(() => {
      for (const client of server.clients) client.terminate();
      server.close();
    });
    const announce = (height: number) => {
      for (const socket of subscribed)
        socket.send(JSON.stringify({ result: { data: { value: { header: { height } } } } }));
    };
    const polls = () => calls.filter(({ method }) => method === 'status').length;
    const address = `ws://127.0.0.1:${(server.address() as AddressInfo).port}/key/ws`;
    return { address, server, subscribed, seen, announce, polls };
  }

  test('carries the calls and their headers, where its address takes no HTTP', async () => {
    const { address, seen } = await socketOnly();
    const [endpoint] = endpointsFrom({ rpc: [address], headers: { Authorization: 'Bearer 1' } });
    const node = nodeOn(chain, { sources: [rpcSource(endpoint)], sequential: true });
    expect((await node.tip()).value.hash).toEqual(chain.hash(40));
    expect([...seen.authorization]).toEqual(['Bearer 1']);
  });

  test('ends polling while it works', async () => {
    const live = generateChain({ height: 10, validators: 1 });
    const { address, server, subscribed, seen, announce, polls } = await socketOnly(live);
    const node = nodeOn(live, { sources: [rpcSource(address)] });
    await follow(node, ({ tip }) => tip?.height === 10 && seen.subscribes === 2 && subscribed.size === 1);
    await pause(200);
    const before = polls();
    for (const _ of upTo(3)) {
      announce(++live.tip);
      await follow(node, ({ tip }) => tip?.height === live.tip);
      await pause(50);
    }
    expect(polls() - before).toBeLessThanOrEqual(1);
    live.tip++;
    for (const client of server.clients) client.terminate();
    await follow(node, ({ tip }) => tip?.height === 14);
  });

  test("gives back a node's last subscription, and polls", async () => {
    const live = generateChain({ height: 10, validators: 1 });
    const { address, subscribed, seen } = await socketOnly(live, 1);
    const node = nodeOn(live, { sources: [rpcSource(address)] });
    await follow(node, () => seen.subscribes === 2);
    await vi.waitFor(() => expect(subscribed.size).toBe(0), 10_000);
    live.tip++;
    await follow(node, ({ tip }) => tip?.height === 11);
    expect(seen.subscribes).toBe(2);
  });
});
