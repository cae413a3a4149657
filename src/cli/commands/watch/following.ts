/** Follows one network and runs its checks: all of `watch` but its server, and what `host` does for each subnet. */

import type { Check } from '../../../core/ipc/health.ts';
import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { InputError } from '../../../core/verdict.ts';
import type { EventBus } from '../../../node/facade/basics.ts';
import { pause } from '../../../node/facade/basics.ts';
import { followFinality } from '../../../node/facade/finality.ts';
import type { Metrics } from '../../../node/facade/observing.ts';
import { trackVerifiers } from '../../../node/facade/observing.ts';
import { loadAudit } from '../../../node/facade/on-demand.ts';
import type { Lifetime } from '../../lifetime.ts';
import { type CliNetwork, openNetwork } from '../../network.ts';
import type { ForeignParentFlags } from '../../parent-flags.ts';
import { startAlerting, type WebhookFlags } from './alerting.ts';
import { type Condition, conditionsOf } from './alerts.ts';

/** Time alone can make a check stale or end a trust, also while no report comes. */
const LOOK_MS = 5000;

export interface FollowFlags extends ForeignParentFlags, WebhookFlags {
  readonly execute?: boolean;
  /** What notices call the network. */
  readonly name?: string;
}

export interface Following {
  readonly network: CliNetwork;
  conditions(): Condition[];
}

interface Setting {
  readonly events: EventBus;
  readonly metrics: Metrics;
  readonly life: Lifetime;
  /** Whether older headers are verified too, while the data folder has room. */
  readonly history: boolean;
}

/** With trust roots at hand it needs no source to start, so that it can report on sources that are down. */
export async function follow(flags: FollowFlags, { events, metrics, life, history }: Setting): Promise<Following> {
  const subnetId = flags.subnet === undefined ? undefined : parseSubnetId(flags.subnet);
  const { signal } = life;
  const network = life.own(await openNetwork(flags, events, true));
  const { fleet, trust, verifier, database } = network;
  const alert = await startAlerting(flags, network, signal);
  life.own({
    close: trackVerifiers(
      1,
      () => [verifier.stats()],
      (bytes) => verifier.setTableBudget(bytes),
    ),
  });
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
  fleet.follow({ history: history && database !== undefined });
  if (flags.execute) {
    const { audit } = await loadAudit();
    void audit({ chain, parent, signal });
  }

  let checks: readonly Check[] = [];
  const conditions = (): Condition[] => conditionsOf(checks, fleet.nodes, fleet.now());
  const look = (): void =>
    alert(flags.name ?? metrics.subnetId ?? chain.status().chainId ?? 'The subnet', conditions());
  void followFinality({
    chain,
    parent,
    subnetId,
    signal,
    onReport(report) {
      checks = report.checks;
      // The metrics learn the subnet's id from this same report.
      queueMicrotask(look);
    },
  });
  void (async () => {
    for (; !signal.aborted; await pause(LOOK_MS, signal)) look();
  })();
  return { network, conditions };
}
