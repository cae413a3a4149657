import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished, vi } from 'vitest';
import { webSocketsOn } from '../../../../src/bridge/websockets.ts';
import { createHost } from '../../../../src/node/client/p2p/host.ts';
import { LISTEN } from '../../../support/p2p/peers.ts';
import { eventually } from '../../../support/p2p/support.ts';

const ECHO = '/echo/1';

async function echoing() {
  const rules = { mayDial: () => true, isBanned: () => false };
  const hosts = await Promise.all([
    createHost({ ...rules, config: { ...LISTEN, transports: [webSocketsOn(createServer())] } }),
    createHost(rules),
  ]);
  onTestFinished(async () => void (await Promise.all(hosts.map((host) => host.stop()))));
  const [{ libp2p: listener }, { libp2p: dialler }] = hosts;
  await listener.handle(ECHO, (stream) => stream.addEventListener('message', ({ data }) => stream.send(data)));
  return dialler.dialProtocol(listener.getMultiaddrs(), ECHO);
}

// Both rest on the insides of libp2p's packages, which an upgrade may change.
it('a request and its reply are one WebSocket message each', async () => {
  const stream = await echoing();
  const exchange = () => Promise.all([once(stream, 'message'), stream.send(new Uint8Array(100))]);
  await exchange();
  const send = vi.spyOn(WebSocket.prototype, 'send');
  onTestFinished(() => send.mockRestore());
  await exchange();
  const received = vi.fn();
  (send.mock.contexts[0] as WebSocket).addEventListener('message', received);
  send.mockClear();
  for (let i = 0; i < 50; i++) await exchange();
  expect([send.mock.calls.length, received.mock.calls.length]).toEqual([50, 50]);
});

it('many windows of data still flow both ways, also after a pause', async () => {
  const stream = await echoing();
  let echoed = 0;
  stream.addEventListener('message', ({ data }) => {
    echoed += data.byteLength;
  });
  stream.pause();
  stream.send(new Uint8Array(2 ** 21));
  await eventually(() => expect(stream.readBufferLength).toBeGreaterThan(2 ** 17));
  stream.resume();
  await eventually(() => expect(echoed).toBe(2 ** 21));
});
