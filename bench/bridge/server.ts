// The bridge of the crowd benchmark, in a process of its own so that its memory and time can be told apart.
import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import { startBridge } from '../../src/bridge/bridge.ts';
import { counted } from '../../test/support/sources.ts';
import { crowdChain } from './chain.ts';

const chain = crowdChain();
const watchers: ((height: number) => void)[] = [];
const node = counted({ ...chain.source(), watchHeads: (announce) => void watchers.push(announce) });
const sockets: Socket[] = [];
subscribe('net.server.socket', (message) => sockets.push((message as { socket: Socket }).socket));
const bridge = await startBridge({ chains: [node] });

function measure(collect: boolean) {
  if (collect) globalThis.gc!();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed, external } = process.memoryUsage();
  return {
    rss,
    live: heapUsed + external,
    cpuMs: (user + system) / 1000,
    sent: sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0),
    calls: node.asked.length,
    tipCalls: node.asked.filter(({ kind }) => kind === 'status').length,
  };
}
export type Measures = ReturnType<typeof measure>;

process.on('message', (order: { tip?: number; collect?: boolean }) => {
  if (order.tip === undefined) return void process.send!(measure(order.collect ?? false));
  chain.tip = order.tip;
  for (const announce of watchers) announce(order.tip);
});
process.on('disconnect', () => process.exit());
process.send!(bridge.addresses[0]);
