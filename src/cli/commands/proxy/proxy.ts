import { realTimer } from '../../../node/facade/basics.ts';
import { Metrics } from '../../../node/facade/observing.ts';
import { EthereumApi } from '../../../node/facade/provider.ts';
import { keepHeapSmall } from '../../heap.ts';
import { closeOnSignal } from '../../lifetime.ts';
import { openNetwork } from '../../network.ts';
import { print, warn } from '../../output.ts';
import type { ForeignParentFlags } from '../../parent-flags.ts';
import { unreadyAmong } from '../../readiness.ts';
import { metricsHandler } from '../watch/server.ts';
import { type ProxyOptions, startProxy } from './server.ts';

/** Every request may give the same warning. */
const WARNING_PAUSE_MS = 600_000;

export interface ProxyFlags extends ForeignParentFlags, ProxyOptions {
  readonly allowUnverified?: boolean;
  readonly allowUnverifiedFor?: readonly string[];
}

export async function proxy(flags: ProxyFlags): Promise<void> {
  keepHeapSmall();
  const network = await openNetwork(flags, undefined, true);
  const metrics = new Metrics();
  network.events.subscribe(metrics.record);
  try {
    const node = await network.fleet.chain();
    const parent = await network.fleet.parentNode();
    const foreignParent = network.foreignParent && (await network.fleet.parent());
    metrics.observed = { subnet: node, parent, database: network.database };
    // A wrong or expired trust root should end the command, and not fail each request later.
    await Promise.all([node.tip(), parent?.tip()]);
    // Following keeps the trust fresh while no requests come.
    network.fleet.follow({ history: false });
    network.events.on('source.refuted', ({ message }) => warn(`warning: ${message}`));

    const api = await EthereumApi.open(node, {
      parent,
      foreignParent,
      allowUnverified: flags.allowUnverified || flags.allowUnverifiedFor,
      foresee: (question) => network.fleet.foresee(question),
      maxAgeMs: network.maxAgeMs,
    });
    const warnedAt = new Map<string, number>();
    const server = await startProxy(api, {
      ...flags,
      metrics: metricsHandler(metrics),
      unready: () => unreadyAmong(network.fleet.nodes),
      onUnverified: (method, { reason, message }) => warn(`unverified (${reason}) answer to ${method}: ${message}`),
      onGap: (method, { reason, message }) => warn(`gap (${reason}) in the answer to ${method}: ${message}`),
      onRemarks(_, { warnings = [] }) {
        for (const { reason, message } of warnings) {
          if (realTimer.elapsed() - (warnedAt.get(reason) ?? -Infinity) < WARNING_PAUSE_MS) continue;
          warnedAt.set(reason, realTimer.elapsed());
          warn(`warning: ${message}`);
        }
      },
    });
    closeOnSignal(() => Promise.allSettled([api.close(), server.close(), network.close()]));
    print(`Sextant verifies Ethereum JSON-RPC for chain ${node.status().chainId} at ${server.url}`);
  } catch (error) {
    metrics.close();
    await network.close();
    throw error;
  }
}
