/** The demo's alpha and root behind RPCs, on a clock that a test moves. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type ClientOptions, createClient } from '../../src/index.ts';
import { DEMO_NOW, demoInfo, demoRecording, demoSource } from './demo.ts';
import { type RpcOptions, serveRpc } from './rpc-server.ts';

export function clientOf(options: ClientOptions) {
  const client = createClient(options);
  onTestFinished(client.close);
  return client;
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** It starts when `height` is alpha's newest block, or after the recording's end. */
export async function livePair(height?: number, { tamper }: RpcOptions = {}) {
  const { timeOf } = await demoRecording('alpha');
  let time = height ? timeOf(height) : Date.parse(DEMO_NOW);
  const now = () => time;
  const alpha = await serveRpc(await demoSource('alpha', now), { tamper });
  const root = await serveRpc(await demoSource('root', now));
  onTestFinished(() => void [alpha.close(), root.close()]);
  const parent = { rpc: root.url, trust: demoInfo('root').trust };
  const options = { rpc: alpha.url, trust: demoInfo('alpha').trust, parent, now };
  return {
    alpha,
    options,
    moveTo(next: number) {
      time = timeOf(next);
    },
    flags: () => ['--rpc', alpha.url, '--trust', options.trust, '--now', new Date(time).toISOString()],
    parentFlags: ['--parent-rpc', parent.rpc, '--parent-trust', parent.trust],
  };
}
