import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { PROTOCOL } from '../../../src/node/client/p2p/frames.ts';
import { goBuild } from '../go.ts';

const BINARY = fileURLToPath(new URL('../../../.cache/peers/webtransport', import.meta.url));

/** Builds and starts a WebTransport listener that passes requests on to the bridge at `bridge`. */
export async function webTransportPeer(bridge: string) {
  await goBuild(import.meta.dirname, BINARY);
  const child = spawn(BINARY, [bridge, PROTOCOL], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const failed = exited.then(() => Promise.reject(new Error('The WebTransport peer ended.')));
  const [address] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);
  return { address: address as string, close: () => Promise.all([exited, child.stdin.end()]) };
}
