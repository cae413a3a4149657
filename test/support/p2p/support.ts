import { afterEach, vi } from 'vitest';
import { type BridgeOptions, startBridge } from '../../../src/bridge/bridge.ts';
import { LightNode, type NodeOptions } from '../../../src/node/client/light-node.ts';
import { type NetworkOptions, startNetwork } from '../../../src/node/client/p2p/network.ts';
import type { Source } from '../../../src/node/client/sources/source.ts';
import { parseTrust } from '../../../src/node/client/trust.ts';
import { EventBus, type NodeEvent } from '../../../src/node/platform/events.ts';
import { DEMO_NOW, type DemoName, demoInfo, testChecker } from '../demo.ts';
import type { GeneratedChain } from '../generator.ts';

const opened: { close(): unknown }[] = [];

afterEach(async () => {
  await Promise.all(opened.splice(0).map((part) => part.close()));
});

/** Closes `part` when the test ends. */
export function closing<T extends { close(): unknown }>(part: T): T {
  opened.push(part);
  return part;
}

export const eventually = <T>(check: () => T) => vi.waitFor(check, { timeout: 40_000, interval: 20 });

export async function bridgeOf(chains: Source | Source[], options: Partial<BridgeOptions> = {}) {
  const bridge = closing(await startBridge({ chains: [chains].flat(), pollMs: 50, ...options }));
  return { ...bridge, address: bridge.addresses[0]!, id: bridge.network.id };
}

export async function networkOf(peers: string[], options: Partial<NetworkOptions> = {}) {
  const events = new EventBus();
  const heard: NodeEvent[] = [];
  events.subscribe((event) => heard.push(event));
  const network = closing(await startNetwork({ peers, events, ...options }));
  const eventsOf = (name: string) => heard.filter((event) => event.name === name).map(({ data }) => data as any);
  return Object.assign(network, { eventsOf });
}

/** What a page runs: a network, and a node that it feeds. */
export async function tabOf(
  chain: DemoName | GeneratedChain,
  peers: string[],
  options: Partial<NetworkOptions & NodeOptions> = {},
) {
  const network = await networkOf(peers, options);
  const root =
    typeof chain === 'string'
      ? { trust: parseTrust(demoInfo(chain).trust), now: () => Date.parse(DEMO_NOW) }
      : { trust: chain.trust(), now: chain.now };
  const node = closing(new LightNode({ ...root, checker: testChecker, events: network.events, ...options }));
  network.attach(node);
  return { network, node, tip: () => node.status().tip?.height };
}
