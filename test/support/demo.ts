/** The three recorded chains that the demo plays, for tests that need real Fendermint data. */
import { readFileSync } from 'node:fs';
import { localChecker } from '../../src/core/checker.ts';
import { LightNode, type NodeOptions } from '../../src/node/client/light-node.ts';
import { parseTrust } from '../../src/node/client/trust.ts';
import { openRecording, type Recording, recordingSource } from '../../src/node/services/archive/recording.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';

export type DemoName = 'root' | 'alpha' | 'beta';

const read = (file: string) => readFileSync(new URL(`../../public/demo/${file}`, import.meta.url));
const index = JSON.parse(read('index.json').toString());
const recordings = new Map<DemoName, Promise<Recording>>();

/** Just after the recording's end. */
export const DEMO_NOW = '2026-12-21T16:16:00Z';

export const testChecker = localChecker(await loadVerifier());

/** `{name, file, chainId, subnetId, trust, parent?}`, with `trust` as `HEIGHT:HASH`. */
export const demoInfo = (name: DemoName) => index.chains.find((chain: any) => chain.name === name);

export function demoRecording(name: DemoName): Promise<Recording> {
  if (!recordings.has(name)) recordings.set(name, openRecording(read(demoInfo(name).file), name, { isOwn: true }));
  return recordings.get(name)!;
}

/** With `now`, blocks appear as that clock reaches them. */
export const demoSource = async (name: DemoName, now?: () => number) =>
  recordingSource(await demoRecording(name), { name, now });

export async function demoNode(name: DemoName, options: Partial<NodeOptions> = {}): Promise<LightNode> {
  return new LightNode({
    trust: parseTrust(demoInfo(name).trust),
    checker: testChecker,
    now: () => Date.parse(DEMO_NOW),
    sources: options.sources ?? [await demoSource(name, options.now)],
    ...options,
  });
}
