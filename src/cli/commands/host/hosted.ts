/** One network of a host: it is followed and checked here, served by the bridge, and described to the page. */
import { orFailure } from '../../../core/reading.ts';
import { type Failure, failureOf, InputError, VerdictError } from '../../../core/verdict.ts';
import { EventBus } from '../../../node/facade/basics.ts';
import type { HostedNetwork, HostedStatus } from '../../../node/facade/files.ts';
import type { FinalityFigures } from '../../../node/facade/finality.ts';
import type { LightNode, Source } from '../../../node/facade/network.ts';
import { rpcSource } from '../../../node/facade/network.ts';
import type { Metrics } from '../../../node/facade/observing.ts';
import { endpointsOf } from '../../access.ts';
import type { Observing } from '../../journal/observing.ts';
import type { Lifetime } from '../../lifetime.ts';
import { unreadyAmong } from '../../readiness.ts';
import { paramsOf } from '../serve/link.ts';
import { relaysOf, relayTo } from '../serve/parent-relay.ts';
import type { JsonRoute } from '../serve/site.ts';
import { follow } from '../watch/following.ts';
import { readContracts } from './contracts.ts';
import { freshRoots } from './fresh-root.ts';
import type { Planned } from './plan.ts';

export interface ServedBy {
  readonly chainId: string;
  readonly sources: readonly Source[];
  /** Why its node has no trusted tip at the start. */
  readonly failure?: Failure;
}

export interface Hosted {
  readonly id: string;
  readonly metrics: Metrics;
  /** The subnet, and then its parent if the bridge can serve that. */
  readonly chains: readonly [ServedBy, ...ServedBy[]];
  readonly routes: readonly (readonly [string, JsonRoute])[];
  /** `base` is the page's address, or `./`. */
  describe(base: string): Promise<HostedNetwork>;
  status(): HostedStatus;
  unready(): string[];
}

/** The chain's id comes from a verified header, so a restart needs no source to answer. */
async function servedBy(node: LightNode, flags: Planned, rpcs: readonly string[] | undefined): Promise<ServedBy> {
  const failure = await node.tip().then(() => undefined, failureOf);
  const { chainId } = node.status();
  if (chainId === undefined) throw new VerdictError(failure as Failure);
  const sources = endpointsOf(flags, rpcs).map(rpcSource);
  const requireChain = async ({ get, name }: Source): Promise<void> => {
    const status = await orFailure(get('status', {}, AbortSignal.timeout(3000)));
    if ('chainId' in status && status.chainId !== chainId) {
      throw new InputError(`${name} is a node of chain ${status.chainId}, and the trust root is of chain ${chainId}.`);
    }
  };
  await Promise.all(sources.map(requireChain));
  return { chainId, sources, failure };
}

export async function startHosted(flags: Planned, observing: Observing, life: Lifetime): Promise<Hosted> {
  const { id, name } = flags;
  const contracts = await readContracts(flags, `networks/${id}`);
  const events = new EventBus();
  const metrics = observing.add(id, events);
  let figures: Partial<FinalityFigures> = {};
  events.on('finality.updated', ({ data }) => {
    figures = data;
  });

  const { network, conditions } = await follow(flags, { events, metrics, life, history: false });
  const [node, parentNode] = [await network.fleet.chain(), await network.fleet.parentNode()];
  const [own, parent] = await Promise.all([
    servedBy(node, flags, flags.rpc),
    parentNode && servedBy(parentNode, flags, flags.parentRpc),
  ]);
  const relays = parentNode ? undefined : await relaysOf(flags);
  const relayed = (relays?.rpcs ?? []).map((rpc, at) => [`networks/${id}/parent/${at}`, relayTo(rpc)] as const);
  const [root, parentRoot] = [node, parentNode].map((one) => (one && !one.vouchedRoot ? freshRoots(one) : undefined));

  return {
    id,
    metrics,
    chains: parent ? [own, parent] : [own],
    routes: [...relayed, ...contracts.routes].map(([path, route]) => [encodeURI(`/${path}`), route]),
    async describe(base) {
      const link = paramsOf(flags, await root?.(), await parentRoot?.());
      link.set('name', name ?? `Chain ${own.chainId}`);
      const peers = [base, ...link.getAll('peer')];
      link.delete('peer');
      for (const peer of peers) link.append('peer', peer);
      if (relays) for (const [path] of relayed) link.append(relays.parameter, base + path);
      const chainIds = { chainId: own.chainId, parentChainId: parent?.chainId };
      return { id, link: `${link}`, ...chainIds, ...contracts.describe(base) };
    },
    status() {
      const { committed, checkpointed, submitted, parentFinal, checks: read } = figures;
      const checks = Object.fromEntries(conditions().map(({ code, outcome }) => [code, outcome]));
      // Before the first report, the few conditions that are known would pass for all.
      return {
        id,
        phase: node.status().phase,
        committed,
        checkpointed,
        submitted,
        parentFinal,
        checks: read ? checks : {},
      };
    },
    unready: () => unreadyAmong(network.fleet.nodes).map((line) => `${id}/${line}`),
  };
}
