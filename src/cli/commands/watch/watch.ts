import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { InputError } from '../../../core/verdict.ts';
import { EventBus } from '../../../node/platform/events.ts';
import { followFinality } from '../../../node/prove/finality/follower.ts';
import { metricsUrl } from '../../../node/services/metrics/scrape.ts';
import { trackVerifiers } from '../../../node/services/metrics/verifiers.ts';
import type { ListenFlags } from '../../flags.ts';
import type { JournalFlags } from '../../journal/flags.ts';
import { startObserving } from '../../journal/observing.ts';
import { openNetwork } from '../../network.ts';
import { print } from '../../output.ts';
import type { ForeignParentFlags } from '../../parent-flags.ts';
import { keepComparing } from './comparison.ts';
import { serveMetrics } from './server.ts';

export interface WatchFlags extends ForeignParentFlags, ListenFlags, JournalFlags {
  readonly compare?: string;
  readonly execute?: boolean;
}

export interface Watcher {
  /** The address of `/metrics`. */
  readonly url: string;
  close(): Promise<void>;
}

/** With trust roots at hand it needs no source to start, so that it can report on sources that are down. */
export async function startWatching(flags: WatchFlags, events: EventBus = new EventBus()): Promise<Watcher> {
  const subnetId = flags.subnet === undefined ? undefined : parseSubnetId(flags.subnet);
  const compared = flags.compare === undefined ? undefined : metricsUrl(flags.compare);
  const stop = new AbortController();
  const endings: (() => unknown)[] = [];
  const own = <T extends { close(): unknown }>(part: T): T => {
    endings.push(() => part.close());
    return part;
  };
  async function close(): Promise<void> {
    stop.abort();
    for (const end of endings.splice(0).reverse()) await end();
  }

  try {
    const { metrics } = own(startObserving(flags, events));
    const network = own(await openNetwork(flags, events, true));
    const { fleet, trust, verifier, database } = network;
    endings.push(
      trackVerifiers(
        1,
        () => [verifier.stats()],
        (bytes) => verifier.setTableBudget(bytes),
      ),
    );
    const parent = await fleet.parentIfAny();
    if (!parent && flags.parentRpc?.length) {
      throw new InputError('--parent-rpc needs the parent’s trust root: give --parent-trust HEIGHT:HASH.');
    }
    if (!trust.subnet && !(subnetId && parent)) {
      throw new InputError('Give the subnet’s trust root with --trust HEIGHT:HASH, or --subnet ID and a parent.');
    }
    const [chain, parentNode] = [await fleet.chain(), await fleet.parentNode()];

    metrics.observed = { subnet: chain, parent: parentNode, database };
    metrics.subnetId = subnetId && formatSubnetId(subnetId);
    const comparison = compared && keepComparing(compared, metrics, events, stop.signal);
    const { url } = own(await serveMetrics(metrics, flags, comparison && { '/compare': comparison }));
    fleet.follow({ history: database !== undefined });
    if (flags.execute) {
      const { audit } = await import('../../../node/prove/execution/audit.ts');
      void audit({ chain, parent, signal: stop.signal });
    }
    void followFinality({ chain, parent, subnetId, signal: stop.signal });
    return { url, close };
  } catch (error) {
    await close();
    throw error;
  }
}

export async function watch(flags: WatchFlags): Promise<void> {
  const { url, close } = await startWatching(flags);
  print(`Metrics: ${url}`);
  if (flags.compare !== undefined) print(`Comparison: ${new URL('/compare', url)}`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void close().finally(() => process.exit()));
}
