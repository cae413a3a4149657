// The bridge behind the cache, in a process of its own so that its work can be told apart.
import { subscribe } from 'node:diagnostics_channel';
import { startBridge } from '../../src/bridge/bridge.ts';
import { demoSource } from '../../test/support/demo.ts';
import { counted } from '../../test/support/sources.ts';
import { clockFrom } from './play.ts';

let clock = () => clockFrom(Date.now())();
const nodes = [counted(await demoSource('alpha', () => clock())), counted(await demoSource('root', () => clock()))];
let requests = 0;
subscribe('http.server.request.start', () => requests++);
const bridge = await startBridge({ chains: nodes });

function measure() {
  const { user, system } = process.cpuUsage();
  return { requests, cpuMs: (user + system) / 1000, calls: nodes.reduce((sum, { asked }) => sum + asked.length, 0) };
}
export type Work = ReturnType<typeof measure>;

process.on('message', ({ began }: { began?: number }) => {
  if (began) clock = clockFrom(began);
  else process.send!(measure());
});
process.on('disconnect', () => process.exit());
process.send!(bridge.url);
