import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { clientOf, limitFor } from '../../src/bridge/http-server.ts';
import { MAX_MESSAGE_BYTES } from '../../src/bridge/websockets.ts';
import { startProxy } from '../../src/cli/commands/proxy/server.ts';
import { startSite } from '../../src/cli/commands/serve/site.ts';
import { serveMetrics } from '../../src/cli/commands/watch/server.ts';
import { rpcSource } from '../../src/node/client/sources/rpc/source.ts';
import { EthereumApi } from '../../src/node/services/provider/ethereum-api.ts';
import { demoNode, demoSource } from '../support/demo.ts';
import { bridgeOf, closing, eventually, tabOf } from '../support/p2p/support.ts';
import { serveRpc } from '../support/rpc-server.ts';

// An error that a server leaves unhandled fails this file, as it would end the process.
const place = { host: '127.0.0.1', port: 0 };
const portOf = (address: string) => Number(/(?:tcp\/|udp\/|1:)(\d+)/.exec(address)![1]);
const UPGRADE = 'GET / HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n';
const HANDSHAKE = `${UPGRADE}Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n`;
const get = (path: string, header = '') => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n`;

const BAD_INPUT = {
  'bytes that are no HTTP': '\x16\x03\x01\xff\x00',
  'half a request': 'POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 90000\r\n\r\n{',
  'a broken escape': get('/%E0%A4%A'),
  'a null byte': get('/%00'),
  'a range that runs backwards': get('/index.html', 'Range: bytes=5-1\r\n'),
  'an upgrade without a key': `${UPGRADE}\r\n`,
  'text that is no UTF-8': `${HANDSHAKE}\x81\x81\0\0\0\0\xff`,
  'a message of 200 MiB': `${HANDSHAKE}\x82\xff\0\0\0\0\x0c\x80\0\0\0\0\0\0`,
  'a frame without a mask': `${HANDSHAKE}\x82\x01\0`,
  'an unknown opcode': `${HANDSHAKE}\x83\x80\0\0\0\0`,
};

async function dial(port: number) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  await once(socket, 'connect');
  return socket.resume();
}

const LISTENERS = {
  bridge: async (limits = {}) => portOf((await bridgeOf(await demoSource('alpha'), limits)).address),
  page: async (limits = {}) => portOf(closing(await startSite({ ...place, ...limits }, new Map())).url),
  metrics: async (limits = {}) =>
    portOf(closing(await serveMetrics({ render: () => '' } as any, { ...place, ...limits })).url),
  proxy: async (limits = {}) =>
    portOf(closing(await startProxy(new EthereumApi(closing(await demoNode('alpha'))), { ...place, ...limits })).url),
};

describe.each(Object.entries(LISTENERS))("the %s's listener", (_, start) => {
  test('outlives bad input, whether the client then hangs up or resets', async () => {
    const port = await start();
    for (const input of Object.values(BAD_INPUT)) {
      const [polite, abrupt] = [await dial(port), await dial(port)];
      abrupt.write(input, 'latin1', () => abrupt.resetAndDestroy());
      await new Promise((closed) => polite.end(input, 'latin1').on('close', closed));
    }
    expect((await fetch(`http://127.0.0.1:${port}/`)).status).toBeLessThan(500);
  });

  test('says that it is alive, and what keeps it from being ready', async () => {
    const port = await start({ unready: () => ['Not yet.'] });
    const [alive, ready] = await Promise.all(
      ['healthz', 'readyz'].map((path) => fetch(`http://127.0.0.1:${port}/${path}`)),
    );
    expect([alive.status, ready.status, await ready.text()]).toEqual([200, 503, 'Not yet.\n']);
  });

  test('holds one address to its limit, and frees a place when a client leaves', async () => {
    const port = await start({ maxPerAddress: 2 });
    const held = [await dial(port), await dial(port)];
    await expect(fetch(`http://127.0.0.1:${port}/`)).rejects.toThrow();
    held[0].destroy();
    await eventually(() => fetch(`http://127.0.0.1:${port}/`));
    held[1].destroy();
  });
});

test('a bridge is ready only while its node answers', async () => {
  const rpc = await serveRpc(await demoSource('alpha'));
  const { address } = await bridgeOf(rpcSource(rpc.url));
  const readiness = async () => (await fetch(`http://127.0.0.1:${portOf(address)}/readyz`)).text();
  await eventually(async () => expect(await readiness()).toBe('ok\n'));
  rpc.close();
  await eventually(async () => expect(await readiness()).toBe('No source of chain 4101 answers.\n'));
});

test('a bridge drops a client whose message is too large, ignores stray datagrams, and serves on', async () => {
  const bridge = await bridgeOf(await demoSource('alpha'), { webrtc: true });
  const socket = new WebSocket(`ws://127.0.0.1:${portOf(bridge.address)}`).on('error', () => {});
  await once(socket, 'open');
  socket.send(new Uint8Array(MAX_MESSAGE_BYTES + 1));
  await new Promise((closed) => socket.on('close', closed));
  const udp = closing(createSocket('udp4'));
  for (const size of [0, 1, 20, 1200]) udp.send(Buffer.alloc(size, 1), portOf(bridge.addresses[1]), '127.0.0.1');
  expect((await (await tabOf('alpha', [bridge.address])).node.tip()).value.header.height).toBeGreaterThan(200);
});

test('an IPv6 /64 is one client, and only public addresses have a limit by default', () => {
  const clients = ['2001:db8::1', '2001:db8:0:0:ffff::2', '2001:db8:0:1::1', '::ffff:192.0.2.7'].map(clientOf);
  expect(clients).toEqual(['2001:db8:0:0', '2001:db8:0:0', '2001:db8:0:1', '192.0.2.7']);
  const limits = ['192.0.2.7', '::ffff:127.0.0.1', '172.17.0.1', '::1'].map((one) =>
    limitFor(clientOf(one), undefined),
  );
  expect(limits).toEqual([64, Infinity, Infinity, Infinity]);
});
