/** Cold readings through a bridge that proves them: their round trips, and a balance against a trusting RPC. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, connect, createServer as createTcpServer } from 'node:net';
import { startBridge } from '../src/bridge/bridge.ts';
import { listen } from '../src/cli/listen.ts';
import { createProvider } from '../src/index.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../test/support/demo.ts';
import { BRIDGE_READINGS, countThrough } from '../test/support/proofs.ts';
import { ADA } from '../test/support/replay/sample.ts';
import { bestReported, figure, type Row } from './frame/rows.ts';

const ROUND_TRIP_MS = 80;
const ROUNDS = 7;

async function roundTrips(): Promise<Row[]> {
  const bridge = await startBridge({ chains: [await demoSource('alpha'), await demoSource('root')] });
  const rows: Row[] = [];
  try {
    for (const [way, address] of Object.entries({ HTTP: bridge.url, libp2p: bridge.addresses[0]! })) {
      for (const reading of BRIDGE_READINGS) {
        await countThrough(address, reading);
        const { trips, requests, bytes } = await countThrough(address, reading);
        const [what, ours] = [`${reading.what} by bridge, ${way}`, `${requests} requests, ${figure(bytes / 1000)} kB`];
        rows.push({ what, ours, value: trips.length, unit: 'trips', atMost: reading.atMost });
      }
    }
  } finally {
    await bridge.close();
  }
  return rows;
}

/** A port that leads to `url`, with half the round trip's delay each way. Opening a connection is free. */
async function distant(url: string) {
  const server = createTcpServer({ noDelay: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port: Number(new URL(url).port), noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      from.on('data', (data) => setTimeout(() => to.write(data), ROUND_TRIP_MS / 2));
      from.on('error', () => {}).on('close', () => setTimeout(() => to.destroy(), ROUND_TRIP_MS));
    }
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return (server.address() as AddressInfo).port;
}

const BALANCE = { method: 'eth_getBalance', params: [ADA, 'latest'] };

/** Each round has a new provider, which holds nothing but its trust root, and a new bridge, which holds nothing. */
async function verifiedBalance(overHttp: boolean) {
  const bridge = await startBridge({ chains: [await demoSource('alpha')] });
  const port = await distant(bridge.url);
  const peer = overHttp ? `http://127.0.0.1:${port}` : bridge.addresses[0]!.replace(/tcp\/\d+/, `tcp/${port}`);
  const began = performance.now();
  const provider = createProvider({ peers: [peer], trust: demoInfo('alpha').trust, now: () => Date.parse(DEMO_NOW) });
  try {
    return { balance: await provider.request(BALANCE), ms: performance.now() - began };
  } finally {
    await provider.close();
    await bridge.close();
  }
}

async function balances(): Promise<Row[]> {
  const { balance } = await verifiedBalance(true);
  // The best that an RPC can do: it has the answer ready.
  const rpc = createServer((_, response) => response.end(JSON.stringify({ jsonrpc: '2.0', id: 1, result: balance })));
  const port = await distant(await listen(rpc.unref(), { host: '127.0.0.1', port: 0 }));
  async function trusting() {
    const began = performance.now();
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, ...BALANCE });
    await (await fetch(`http://127.0.0.1:${port}`, { method: 'POST', body })).json();
    return performance.now() - began;
  }
  const [theirs, ...ours] = await bestReported(
    ROUNDS,
    trusting,
    ...[true, false].map((overHttp) => async () => (await verifiedBalance(overHttp)).ms),
  );
  return ours.map((ms, at) => ({
    what: `a cold verified balance through a bridge at ${ROUND_TRIP_MS} ms, ${at ? 'libp2p with its handshakes' : 'HTTP'}`,
    ours: `${figure(ms)} ms`,
    against: `a trusting RPC ${figure(theirs)} ms`,
    value: ms / theirs,
    atMost: at ? undefined : 2,
  }));
}

export default async function run(): Promise<Row[]> {
  return [...(await roundTrips()), ...(await balances())];
}
