import { EventBus } from '../../../node/facade/basics.ts';
import { metricsUrl } from '../../../node/facade/observing.ts';
import { keepHeapSmallest } from '../../heap.ts';
import type { JournalFlags } from '../../journal/flags.ts';
import { startObserving } from '../../journal/observing.ts';
import { closeOnSignal, startWithin } from '../../lifetime.ts';
import { print } from '../../output.ts';
import { unreadyAmong } from '../../readiness.ts';
import { keepComparing } from './comparison.ts';
import { type FollowFlags, follow } from './following.ts';
import { type MetricsPlace, serveMetrics } from './server.ts';

export interface WatchFlags extends FollowFlags, MetricsPlace, JournalFlags {
  readonly compare?: string;
}

export interface Watcher {
  /** The address of `/metrics`. */
  readonly url: string;
  close(): Promise<void>;
}

export function startWatching(flags: WatchFlags, events: EventBus = new EventBus()): Promise<Watcher> {
  return startWithin(async (life) => {
    const compared = flags.compare === undefined ? undefined : metricsUrl(flags.compare);
    const { metrics } = life.own(startObserving(flags, events));
    const { network } = await follow(flags, { events, metrics, life, history: true });
    const comparison = compared && keepComparing(compared, metrics, events, life.signal);
    const place = { ...flags, unready: () => unreadyAmong(network.fleet.nodes) };
    const { url } = life.own(await serveMetrics(metrics, place, comparison && { '/compare': comparison }));
    return { url };
  });
}

export async function watch(flags: WatchFlags): Promise<void> {
  keepHeapSmallest();
  const { url, close } = await startWatching(flags);
  print(`Metrics: ${url}`);
  if (flags.compare !== undefined) print(`Comparison: ${new URL('/compare', url)}`);
  closeOnSignal(close);
}
