import { onTestFinished, vi } from 'vitest';
import { LightNode, type NodeOptions } from '../../src/node/client/light-node.ts';
import type { NodeStatus } from '../../src/node/client/status.ts';
import { testChecker } from './demo.ts';
import type { GeneratedChain } from './generator.ts';

/** A node that trusts the chain's first block, and closes with the test. */
export function nodeOn(chain: GeneratedChain, options: Partial<NodeOptions> = {}) {
  const node = new LightNode({
    trust: chain.trust(),
    checker: testChecker,
    now: chain.now,
    sources: [chain.source()],
    ...options,
  });
  onTestFinished(() => node.close());
  return node;
}

/** Has the node follow, and waits until its status is as wanted. */
export function follow(node: LightNode, wanted: (status: NodeStatus) => unknown): Promise<NodeStatus> {
  node.follow({ pollMs: 10 });
  return vi.waitFor(
    () => {
      const status = node.status();
      if (!wanted(status)) throw new Error(`The status stayed ${JSON.stringify({ ...status, fork: undefined })}`);
      return status;
    },
    { timeout: 20_000, interval: 5 },
  );
}

export const statesOf = (node: LightNode) => node.status().sources.map(({ state }) => state);
