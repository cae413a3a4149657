/** A home page without its drawing: the page's own fleet, report and timeline, all verified. */
import { headerHash } from '../../src/core/cometbft/hashes.ts';
import { hasValue } from '../../src/core/reading.ts';
import { followFinality } from '../../src/node/prove/finality/follower.ts';
import { readTimeline } from '../../src/node/prove/finality/timeline.ts';
import { Fleet } from '../../src/node/prove/fleet.ts';
import type { TrustRoots } from '../../src/node/prove/network.ts';
import { HttpBridge } from '../../src/node/services/bridge-client/http-bridge.ts';
import { type DemoName, demoSource, testChecker } from '../../test/support/demo.ts';

/** Roots of both chains that are `share` of the way from their first blocks to their tips. */
export async function rootsAt(share: number, now: () => number): Promise<TrustRoots> {
  async function rootOf(name: DemoName) {
    const { get } = await demoSource(name, now);
    const height = 2 + Math.floor(share * ((await get('status', {})).height - 6));
    return { height, hash: headerHash((await get('headers', { from: height, count: 1 }))[0]!) };
  }
  return { subnet: await rootOf('alpha'), parent: await rootOf('root') };
}

export async function openTab(url: string, trust: TrustRoots, now: () => number) {
  const fleet = new Fleet({
    trust,
    now,
    checker: testChecker,
    sources: async () => [],
    provers: [new HttpBridge(url)],
  });
  void fleet.foresee({ kind: 'report', args: {} }, true);
  const [chain, parent] = await Promise.all([fleet.chain(), fleet.parent()]);
  fleet.follow({ history: () => false });
  const tab = { committed: 0, close: () => fleet.close() };
  let drawing: Promise<unknown> | undefined;
  void followFinality({
    chain,
    parent,
    signal: fleet.signal,
    onReport({ link, parentHead, parentFinal }) {
      if ('reason' in link || !hasValue(parentHead) || parentFinal.verdict !== 'verified') return;
      tab.committed = link.subnet.value.height + 1;
      drawing = (drawing ?? fleet.foresee({ kind: 'timeline', args: {} }))
        .then(() => readTimeline(chain, link.subnet.value, link, parentHead.value))
        .catch((error) => fleet.signal.aborted || console.error(error));
    },
  });
  return tab;
}
