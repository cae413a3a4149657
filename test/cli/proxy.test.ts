import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { Contract, JsonRpcProvider } from 'ethers';
import { createPublicClient, erc20Abi, http } from 'viem';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import {
  BYTE_BUDGET,
  JsonRpc,
  MAX_BATCH,
  MAX_BODY_BYTES,
  MAX_IN_FLIGHT,
} from '../../src/cli/commands/proxy/json-rpc.ts';
import { startProxy } from '../../src/cli/commands/proxy/server.ts';
import { EthereumApi } from '../../src/node/services/provider/ethereum-api.ts';
import { CLI_PATH, sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoNode, demoRecording, demoSource } from '../support/demo.ts';
import { ADA, TOKEN, TX } from '../support/replay/sample.ts';
import { serveRpc } from '../support/rpc-server.ts';

const call = (method: string, params: unknown[] = [], id: unknown = 1) => ({ jsonrpc: '2.0', id, method, params });

describe('the command', async () => {
  const upstream = await serveRpc(await demoSource('alpha'));
  const network = ['--rpc', upstream.url, '--now', DEMO_NOW, '--port', '0'];
  afterAll(() => upstream.close());

  test('serves unmodified viem and ethers on loopback, and ends on a signal', async ({ onTestFinished }) => {
    const child = spawn(process.execPath, [CLI_PATH, 'proxy', ...network, '--trust', demoInfo('alpha').trust]);
    onTestFinished(() => void child.kill());
    const url = /http:\/\/127\.0\.0\.1:\d+/.exec(String(await once(child.stdout, 'data')))![0];

    const viem = createPublicClient({ transport: http(url) });
    const ethers = new JsonRpcProvider(url);
    const token = new Contract(TOKEN, erc20Abi, ethers);
    expect(await viem.getBalance({ address: ADA })).toBe(await ethers.getBalance(ADA));
    expect([
      await viem.readContract({ address: TOKEN, abi: erc20Abi, functionName: 'symbol' }),
      await token.symbol(),
    ]).toEqual(['HBR', 'HBR']);
    const byViem = await viem.getContractEvents({
      address: TOKEN,
      abi: erc20Abi,
      eventName: 'Transfer',
      args: { to: ADA },
      fromBlock: 47n,
      toBlock: 50n,
    });
    const byEthers: any[] = await token.queryFilter(token.filters.Transfer(null, ADA), 47, 50);
    for (const logs of [byViem, byEthers]) {
      expect(logs.map((log) => [log.transactionHash, log.args.value])).toEqual([
        [TX.tokenTransfer, 5000n * 10n ** 18n],
      ]);
    }
    ethers.destroy();
    child.kill();
    expect((await once(child, 'exit'))[0]).toBe(0);
  });

  test('does not start without a good trust root', async () => {
    expect(await sextant('proxy', ...network)).toMatchObject({ code: 2, stderr: expect.stringMatching(/--trust/) });
    expect(await sextant('proxy', ...network, '--trust', `2:${'AB'.repeat(32)}`)).toMatchObject({
      stdout: '',
      stderr: expect.stringMatching(/trust/),
    });
  });
});

describe('the server', async () => {
  const recording = await demoRecording('alpha');
  let time = recording.timeOf(80);
  const node = await demoNode('alpha', { now: () => time });
  const options = { host: '127.0.0.1', port: 0, allowHost: ['proxy.test'], allowOrigin: ['https://dapp.test/'] };
  const { url, close } = await startProxy(new EthereumApi(node, { allowUnverified: true }), options);
  afterAll(() => Promise.all([close(), node.close()]));

  async function post(body: unknown, headers = {}, method = 'POST') {
    const sent = request(url, { method, headers }).end(typeof body === 'string' ? body : JSON.stringify(body));
    const [response] = await once(sent, 'response');
    const text = Buffer.concat(await response.toArray()).toString();
    return { status: response.statusCode, headers: response.headers, json: text && JSON.parse(text) };
  }

  test('answers a batch item by item, and no notification', async () => {
    const { json } = await post([call('eth_chainId', [], 'a'), { method: 'eth_chainId' }, call('eth_sign'), 5]);
    expect(json.map(({ id, result, error }) => [id, result ?? error.code])).toEqual([
      ['a', '0x1005'],
      [1, -32601],
      [null, -32600],
    ]);
    expect((await post({ method: 'eth_chainId' })).status).toBe(204);
    expect((await post(`\ufeff${JSON.stringify(call('eth_chainId'))}\r\n`)).json.result).toBe('0x1005');
  });

  test('marks an answer that has no proof', async () => {
    const marks = async (hash) => (await post(call('eth_getTransactionReceipt', [hash]))).headers['sextant-unverified'];
    expect([await marks(TX.tokenTransfer), await marks(TX.release)]).toEqual([undefined, 'ipld-block-missing']);
  });

  test.each([
    [{ host: 'localhost:1' }, 200],
    [{ host: 'Proxy.test' }, 200],
    [{ host: 'other.test' }, 403],
    [{ origin: 'http://localhost:5173' }, 200],
    [{ origin: 'https://dapp.test' }, 200],
    [{ origin: 'https://other.test' }, 403],
    [{ origin: 'null' }, 403],
  ])('with the headers %j answers %i', async (headers: any, status) => {
    const response = await post(call('eth_chainId'), headers);
    expect([response.status, response.headers['access-control-allow-origin']]).toEqual([
      status,
      status === 200 ? headers.origin : undefined,
    ]);
  });

  test('refuses what is malformed or past its limits', async () => {
    expect((await post('{')).json.error.code).toBe(-32700);
    expect((await post([])).json.error.code).toBe(-32600);
    expect((await post(Array(MAX_BATCH + 1).fill(call('eth_chainId')))).json.error.message).toMatch(/1 to 100/);
    expect((await post('', {}, 'GET')).status).toBe(405);
    expect((await post('', { 'content-length': MAX_BODY_BYTES + 1 })).status).toBe(413);
    expect((await post(call('eth_subscribe', ['newHeads']))).json.error.message).toMatch(/WebSocket/);
  });

  test('bounds the requests that are under way', async () => {
    const rpc = new JsonRpc();
    const never = () => new Promise(() => {});
    for (let i = 0; i < MAX_IN_FLIGHT; i++)
      void rpc.answer(JSON.stringify(call('eth_chainId')), never, new AbortController().signal);
    expect(
      JSON.parse((await rpc.answer(JSON.stringify(call('eth_chainId')), never, new AbortController().signal))!).error
        .code,
    ).toBe(-32005);
  });

  test('works on only a few large requests at once, by HTTP and WebSocket, and answers them all', async () => {
    let [working, most] = [0, 0];
    async function measure(_: string, [data]: any) {
      most = Math.max(most, ++working);
      await new Promise((resolve) => setTimeout(resolve, 10));
      working--;
      return data.length;
    }
    const own = await startProxy({ connect: () => measure } as any, options);
    const body = JSON.stringify(call('eth_call', ['0'.repeat(2 ** 20)]));
    const byHttp = async () => (await fetch(own.url, { method: 'POST', body })).json();
    async function bySocket() {
      const socket = new WebSocket(own.url.replace('http', 'ws'));
      await once(socket, 'open');
      socket.send(body);
      return JSON.parse(String(await once(socket, 'message')).replace(/,false$/, ''));
    }
    const replies = await Promise.all(Array.from({ length: 30 }, (_, at) => (at % 3 ? byHttp() : bySocket())));
    await own.close();
    expect(new Set(replies.map(({ result }) => result))).toEqual(new Set([2 ** 20]));
    expect(most).toBeLessThanOrEqual(3);
  });

  test('work keeps its share when its client gives up, and a small request passes those that wait', async () => {
    const unfinished: (() => void)[] = [];
    const work = (method: string) => method === 'eth_chainId' || new Promise<void>((end) => unfinished.push(end));
    const own = await startProxy({ connect: () => work } as any, options);
    const ask = (body: object, signal?: AbortSignal) =>
      fetch(own.url, { method: 'POST', body: JSON.stringify(body), signal });
    const [large, patience] = [call('eth_call', ['0'.repeat(2.5 * 2 ** 20)]), new AbortController()];
    const first = ask(large, patience.signal).catch(() => 'given up');
    await vi.waitUntil(() => unfinished.length, 20_000);
    patience.abort();
    expect(await first).toBe('given up');
    const second = ask(large);
    for (let turn = 0; turn < 20; turn++) expect((await ask(call('eth_chainId'))).status).toBe(200);
    expect(unfinished).toHaveLength(1);
    unfinished.pop()!();
    await vi.waitUntil(() => unfinished.length, 20_000);
    unfinished.pop()!();
    expect((await second).status).toBe(200);
    await own.close();
  });

  test('requests of a middling size share the budget too, and a large reply does not cost a socket', async () => {
    let [working, most] = [0, 0];
    async function measure(method: string) {
      most = Math.max(most, ++working);
      await new Promise((resolve) => setTimeout(resolve, 100));
      working--;
      return method === 'eth_getLogs' ? '0'.repeat(2 ** 24) : 0;
    }
    const own = await startProxy({ connect: () => measure } as any, options);
    const socket = new WebSocket(own.url.replace('http', 'ws'));
    await once(socket, 'open');
    let replies = 0;
    socket.on('message', (data) => String(data).includes('"result"') && replies++);
    for (const method of ['eth_getLogs', 'eth_chainId']) socket.send(JSON.stringify(call(method)));
    await vi.waitUntil(() => replies === 2, 20_000);
    const body = JSON.stringify(call('eth_call', ['0'.repeat(60_000)]));
    const posted = Array.from({ length: 100 }, () => fetch(own.url, { method: 'POST', body }));
    for (let sent = 0; sent < 20; sent++) socket.send(body);
    await Promise.all([...posted, vi.waitUntil(() => replies === 22, 50_000)]);
    await own.close();
    expect(most).toBeLessThan(70);
  });

  test('logs count against the budget while they are gathered', async () => {
    const rpc = new JsonRpc();
    const { signal } = new AbortController();
    const hold = vi.fn(() => expect.unreachable('no room'));
    const logs = new EthereumApi(node).connect({ signal })(
      'eth_getLogs',
      [{ fromBlock: '0x31', toBlock: '0x31' }],
      hold,
    );
    await expect(logs).rejects.toThrow('no room');
    const gather = async (_method, _params, hold) => [hold(0.6 * BYTE_BUDGET), hold(0.6 * BYTE_BUDGET)];
    expect(await rpc.answer(JSON.stringify(call('eth_getLogs')), gather, signal)).toContain('-32005');
  });

  test('refuses a reply that the byte budget has no room for, until an earlier one is sent', async () => {
    const rpc = new JsonRpc();
    const [large, first] = ['0'.repeat(0.6 * BYTE_BUDGET), new AbortController()];
    const ask = async (sent = new AbortController().signal) =>
      (await rpc.answer(JSON.stringify(call('debug_traceTransaction')), async () => large, sent))!.slice(0, 60);
    expect(await ask(first.signal)).toContain('result');
    expect(await ask()).toContain('-32005');
    first.abort();
    expect(await ask()).toContain('result');
  });

  test('sends heads over a WebSocket, and not to pages of other origins', async () => {
    const address = url.replace('http', 'ws');
    expect(String(await once(new WebSocket(address, { origin: 'https://other.test' }), 'error'))).toMatch(/403/);
    const socket = new WebSocket(address);
    await once(socket, 'open');
    const heard: any[] = [];
    socket.on('message', (data) => heard.push(JSON.parse(String(data))));
    socket.send(JSON.stringify(call('eth_subscribe', ['newHeads'])));
    await once(socket, 'message');
    time = recording.timeOf(81);
    node.wake();
    await vi.waitFor(
      () =>
        expect(heard[1]).toMatchObject({
          method: 'eth_subscription',
          params: { subscription: heard[0].result, result: { number: '0x50' } },
        }),
      20_000,
    );
  });
});
