/** Makes the nodes of one session. */

import { EventBus, libp2pPeers, pause, wallClock } from '../../node/facade/basics.ts';
import type { FilecoinParent } from '../../node/facade/filecoin.ts';
import type { LightNode, Role, Source } from '../../node/facade/network.ts';
import { Fleet, proversOf } from '../../node/facade/network.ts';
import { loadPeerNetwork, loadRelatives, loadRpcSource } from '../../node/facade/on-demand.ts';
import type { PeerNetwork } from '../../node/facade/peers.ts';
import type { ChainStore, Database } from '../../node/facade/storage.ts';
import { memoryStore, openBrowserDatabase } from '../../node/facade/storage.ts';
import { type CheckerPool, createCheckerPool } from '../../workers/pool.ts';
import { savedStorageBudget } from './budgets.ts';
import type { DemoLink } from './demo-link.ts';
import { isHistoryWanted } from './history.ts';
import { waitForF3 } from './parent-wait.ts';
import { networkPreferences } from './peer-preferences.ts';
import type { Origin } from './saved-networks.ts';
import type { Session, SessionNode } from './session.ts';
import type { Settings } from './settings.ts';
import { firstOutcome, guardAdmission, publish, startFeatures, wakeWhenBack } from './watch.ts';

export interface Plan {
  readonly settings: Settings;
  readonly origin: Origin;
  readonly parentOrigin?: Origin;
  /** Whether what is verified goes to the database. */
  readonly durable: boolean;
  /** The database is likely to hold a verified tip already. */
  readonly resumes?: boolean;
  readonly chainIds?: ReadonlyMap<string, string>;
  readonly demo?: DemoLink;
  /** Asked as soon as the root's chain is known, and before anything of it is shown. False ends the session. */
  readonly admit?: (chainId: string, parentChainId?: string) => boolean;
}

const STORED_TIP_WAIT_MS = 1000;

const events = new EventBus();
let pool: CheckerPool | undefined;
let database: Promise<Database> | undefined;
let running: AbortController | undefined;
let sessions = 0;

/** These outlive a session. */
export const sharedPool = (): CheckerPool => (pool ??= createCheckerPool());
export const sharedDatabase = (): Promise<Database> =>
  (database ??= openBrowserDatabase({ events, budgetBytes: savedStorageBudget() }));

async function rpcSources(addresses: readonly string[]): Promise<Source[]> {
  if (!addresses.length) return [];
  const [{ rpcSource }, { pageEndpoints }] = await Promise.all([loadRpcSource(), import('./access.ts')]);
  return pageEndpoints(addresses).map(rpcSource);
}

/** A node can resume from storage before libp2p has loaded. */
async function connect({ demo, settings, resumes }: Plan, signal: AbortSignal): Promise<PeerNetwork | undefined> {
  const peers = demo?.peers() ?? libp2pPeers(settings.peers);
  if (!peers.length) return undefined;
  // Starting libp2p keeps the page's thread busy for longer than reading the stored tip does.
  if (resumes) await Promise.race([firstOutcome(signal), pause(STORED_TIP_WAIT_MS)]);
  if (signal.aborted) return undefined;
  const { startNetwork } = await loadPeerNetwork();
  const network = await startNetwork({ peers, events, ...networkPreferences() });
  onEnd(signal, () => network.close());
  return network;
}

function onEnd(signal: AbortSignal, work: () => unknown): void {
  if (signal.aborted) work();
  else signal.addEventListener('abort', work);
}

async function sourcesOf({ demo, settings }: Plan, role: Role): Promise<Source[]> {
  const recorded = (id: string | undefined) => demo?.programme.chains.find((one) => one.subnetId === id);
  const shown = recorded(settings.subnetId);
  if (demo && shown) {
    const name = role === 'subnet' ? shown.name : role === 'parent' ? shown.parent : recorded(role)?.name;
    return name ? demo.sources(name) : [];
  }
  return rpcSources(role === 'subnet' ? settings.rpcs : role === 'parent' ? settings.parentRpcs : []);
}

async function openSession(plan: Plan, stop: AbortController): Promise<void> {
  const { settings, demo } = plan;
  const { pinnedTime, subnetId } = settings;
  const { signal } = stop;
  let network: PeerNetwork | undefined;
  const connected = connect(plan, signal).then((started) => (network = started));
  // A failure is thrown where the session waits for it.
  connected.catch(() => undefined);
  const stores = new Map<Role, ChainStore>();
  const [db, provers, relativeSources] = await Promise.all([
    sharedDatabase(),
    proversOf(settings.peers, () => connected, plan.chainIds),
    rpcSources(settings.params.getAll('relative-rpc')),
  ]);
  const roots = settings.params.getAll('relative-trust');
  const relativeRoots = roots.length ? (await loadRelatives()).parseRelativeRoots(roots) : {};
  // A parent RPC that no trust root leads to can only be Filecoin's, which the subnet anchors.
  const rootless = settings.parentRpcs.length && !settings.parentTrust && !roots.length;
  const foreign =
    settings.parentF3 || settings.parentEthRpcs.length || rootless
      ? (await import('../features/f3/open-parent.ts')).foreignParentOf({ settings, database: db, signal }, connected)
      : undefined;

  const fleet = new Fleet({
    trust: { ...relativeRoots, subnet: settings.trust, parent: settings.parentTrust },
    subnetId,
    events,
    relativeSources,
    checker: sharedPool(),
    now: demo?.player.now ?? (pinnedTime === undefined ? wallClock : () => pinnedTime),
    trustingPeriodMs: settings.trustingPeriodMs,
    peers: connected,
    provers,
    sources: (role) => sourcesOf(plan, role),
    async store(role, trust) {
      return stores.set(role, plan.durable && trust ? await db.chain(trust, role) : memoryStore()).get(role);
    },
    foreignParent: foreign,
    filecoinAbove: {
      kind: 'filecoin',
      sources: async () =>
        (await import('../features/f3/open-parent.ts')).lotusSources(settings.params.getAll('relative-rpc')),
      pace: 'follow',
    },
  });
  onEnd(signal, () => fleet.close());
  if (foreign?.kind === 'filecoin' && !settings.trust) {
    const { f3 } = (await fleet.parent()) as FilecoinParent;
    if (f3) await waitForF3({ f3, sources: foreign.sources, params: settings.params }, signal);
  }
  // Every view shows the tip, and most show finality. One request then brings both, for each new block.
  void fleet.foresee({ kind: 'report', args: {} }, true);
  const [parent, parentView, chain] = await Promise.all([
    fleet.parentNode(),
    foreign ? fleet.parent() : undefined,
    fleet.chain(),
  ]);
  if (signal.aborted) return;

  const part = (label: Role, node: LightNode): SessionNode => ({ label, node, store: stores.get(label) as ChainStore });
  const session: Session = {
    id: ++sessions,
    fleet,
    chain,
    parent,
    parentView,
    nodes: [part('subnet', chain), ...(parent ? [part('parent', parent)] : [])],
    relatives: fleet.relatives,
    subnetId,
    settings,
    params: settings.params,
    origin: chain.vouchedRoot ? { kind: 'parent' } : plan.origin,
    derivation: chain.vouchedRoot,
    parentOrigin: plan.parentOrigin ?? plan.origin,
    events,
    pool: sharedPool(),
    database: db,
    get network() {
      return network;
    },
    demo,
    now: fleet.now,
    signal,
  };
  if (plan.admit) guardAdmission(session, plan.admit, () => stop.abort());
  // Other tabs take their history from one that has peers, and the demo's costs no request.
  fleet.follow({ history: demo || libp2pPeers(settings.peers).length ? true : isHistoryWanted });
  publish(session);
  wakeWhenBack(() => [...fleet.nodes.values()].map((node) => node.wake()), signal);
  window.addEventListener('pagehide', (event) => event.persisted || stop.abort(), { signal });
  await startFeatures(session, connected);
}

/** Ends the session that runs, and starts another. */
export async function runSession(plan: Plan): Promise<void> {
  running?.abort();
  const stop = new AbortController();
  running = stop;
  try {
    await openSession(plan, stop);
  } catch (error) {
    if (stop.signal.aborted) return;
    stop.abort();
    throw error;
  }
}
