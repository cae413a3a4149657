/** The second recording: three real chains, one under the other, in which messages fail. */
import { readFileSync } from 'node:fs';
import { LightNode, type NodeOptions } from '../../src/node/client/light-node.ts';
import { parseTrust } from '../../src/node/client/trust.ts';
import { openRecording, type Recording, recordingSource } from '../../src/node/services/archive/recording.ts';
import { testChecker } from './demo.ts';
import { type RpcOptions, serveRpc } from './rpc-server.ts';

export type RoughName = 'root' | 'gamma' | 'delta';

const read = (file: string) => readFileSync(new URL(`../fixtures/rough/${file}`, import.meta.url));
const recordings = new Map<RoughName, Promise<Recording>>();

/** Just after the recording's end. */
export const ROUGH_NOW = '2026-12-24T15:57:00Z';

/** What the live nodes answered, by chain, and each cross-subnet message. */
export const roughExpected = JSON.parse(read('expected.json').toString());
/** Ids, named accounts and contracts, and what each transaction does. */
export const roughManifest = JSON.parse(read('manifest.json').toString());

/** `{subnetId, chainId, trust, parent?}`, with `trust` as `HEIGHT:HASH`. */
export const roughInfo = (name: RoughName) => ({ ...roughManifest.chains[name], trust: roughExpected[name].trust });

export function roughRecording(name: RoughName): Promise<Recording> {
  if (!recordings.has(name)) recordings.set(name, openRecording(read(`${name}.recording`), name, { isOwn: true }));
  return recordings.get(name)!;
}

/** With `now`, blocks appear as that clock reaches them. */
export const roughSource = async (name: RoughName, now?: () => number) =>
  recordingSource(await roughRecording(name), { name, now });

export const roughRpc = async (name: RoughName, options?: RpcOptions) => serveRpc(await roughSource(name), options);

export async function roughNode(name: RoughName, options: Partial<NodeOptions> = {}): Promise<LightNode> {
  return new LightNode({
    trust: parseTrust(roughInfo(name).trust),
    checker: testChecker,
    now: () => Date.parse(ROUGH_NOW),
    sources: options.sources ?? [await roughSource(name, options.now)],
    ...options,
  });
}
