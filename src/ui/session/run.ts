/** Makes the nodes of one session. */
import type { Clock, TrustRoot } from '../../node/client/chain.ts';
import { LightNode } from '../../node/client/light-node.ts';
import type { PeerNetwork } from '../../node/client/p2p/network.ts';
import type { Source } from '../../node/client/sources/source.ts';
import type { ChainStore } from '../../node/client/store/chain-store.ts';
import type { Database } from '../../node/client/store/database.ts';
import { openBrowserDatabase } from '../../node/client/store/indexed-db.ts';
import { memoryStore } from '../../node/client/store/memory.ts';
import { parseTrust } from '../../node/client/trust.ts';
import { EventBus } from '../../node/platform/events.ts';
import { pause } from '../../node/platform/timing.ts';
import { type CheckerPool, createCheckerPool } from '../../workers/pool.ts';
import { savedStorageBudget } from './budgets.ts';
import type { DemoLink } from './demo-link.ts';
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
  readonly demo?: DemoLink;
  /** Asked as soon as the root's chain is known, and before anything of it is shown. False ends the session. */
  readonly admit?: (chainId: string) => boolean;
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
  return addresses.length ? addresses.map((await import('../../node/client/sources/rpc/source.ts')).rpcSource) : [];
}

/** The nodes of a session, and the libp2p network that they share. A node can resume from storage before that has loaded. */
class Fleet {
  readonly nodes: LightNode[] = [];
  readonly now: Clock;
  readonly connected: Promise<PeerNetwork | undefined>;
  network: PeerNetwork | undefined;
  readonly #plan: Plan;
  readonly #signal: AbortSignal;

  constructor(plan: Plan, signal: AbortSignal) {
    const { demo, settings } = plan;
    const { pinnedTime } = settings;
    this.#plan = plan;
    this.#signal = signal;
    this.now = demo?.player.now ?? (pinnedTime === undefined ? Date.now : () => pinnedTime);
    this.connected = this.#connect(demo?.peers() ?? settings.peers);
    // A failure is thrown where the session waits for it.
    this.connected.catch(() => undefined);
  }

  start(label: string, trust: TrustRoot, sources: Source[], store: ChainStore = memoryStore()): SessionNode {
    const { trustingPeriodMs } = this.#plan.settings;
    const shared = { checker: sharedPool(), now: this.now, events: events.forChain(label) };
    const node = new LightNode({ ...shared, trust, sources, store, trustingPeriodMs });
    this.nodes.push(node);
    this.#attach(node);
    this.#onEnd(() => node.close());
    return { label, node, store };
  }

  async #connect(peers: readonly string[]): Promise<PeerNetwork | undefined> {
    if (!peers.length) return undefined;
    // Starting libp2p keeps the page's thread busy for longer than reading the stored tip does.
    if (this.#plan.resumes) await Promise.race([firstOutcome(this.#signal), pause(STORED_TIP_WAIT_MS)]);
    if (this.#signal.aborted) return undefined;
    const { startNetwork } = await import('../../node/client/p2p/network.ts');
    const network = await startNetwork({ peers, events, ...networkPreferences() });
    this.network = network;
    for (const node of this.nodes) this.#attach(node);
    this.#onEnd(() => network.close());
    return network;
  }

  #attach(node: LightNode): void {
    if (this.network && !this.#signal.aborted) this.#onEnd(this.network.attach(node));
  }

  #onEnd(work: () => unknown): void {
    if (this.#signal.aborted) work();
    else this.#signal.addEventListener('abort', work);
  }
}

async function openSession(plan: Plan, stop: AbortController): Promise<void> {
  const { settings, demo } = plan;
  const { parentTrust, subnetId } = settings;
  const { signal } = stop;
  const fleet = new Fleet(plan, signal);
  const demoChain = (id: string | undefined) => demo?.programme.chains.find((one) => one.subnetId === id);
  const shown = demoChain(subnetId);
  const [db, sources, parentSources] = await Promise.all([
    sharedDatabase(),
    demo && shown ? demo.sources(shown.name) : rpcSources(settings.rpcs),
    demo && shown?.parent ? demo.sources(shown.parent) : rpcSources(parentTrust ? settings.parentRpcs : []),
  ]);
  const storeOf = async (trust: TrustRoot, label: string) => (plan.durable ? db.chain(trust, label) : undefined);

  const parent = parentTrust && fleet.start('parent', parentTrust, parentSources, await storeOf(parentTrust, 'parent'));
  const parentView =
    settings.parentF3 || settings.parentEthRpcs.length
      ? await (await import('../features/f3/open-parent.ts')).openForeignParent({
          settings,
          network: await fleet.connected,
          database: db,
          events,
          signal,
        })
      : undefined;
  const above = parent?.node ?? parentView;
  const derived =
    !settings.trust && above && subnetId
      ? await (await import('./parent-root.ts')).rootFromParent({
          parent: above,
          subnetId,
          sources,
          network: await fleet.connected,
          checker: sharedPool(),
        })
      : undefined;
  const trust = derived?.value ?? (settings.trust as TrustRoot);
  // The parent vouches for a newer block at each load, so nothing would resume from a store.
  const subnet = fleet.start('subnet', trust, sources, derived ? undefined : await storeOf(trust, 'subnet'));
  if (signal.aborted) return;

  const known = new Map([[subnetId, subnet.node]]);
  const session: Session = {
    id: ++sessions,
    chain: subnet.node,
    parent: parent?.node,
    parentView,
    nodes: parent ? [subnet, parent] : [subnet],
    relative(id) {
      const other = demoChain(id);
      if (!demo || !other || known.has(id)) return known.get(id);
      if (other.name === shown?.parent) return parent?.node;
      const { node } = fleet.start(other.name, parseTrust(other.trust), demo.sources(other.name));
      known.set(id, node);
      node.follow();
      return node;
    },
    subnetId,
    settings,
    params: settings.params,
    origin: derived ? { kind: 'parent' } : plan.origin,
    derivation: derived,
    parentOrigin: plan.parentOrigin ?? plan.origin,
    events,
    pool: sharedPool(),
    database: db,
    get network() {
      return fleet.network;
    },
    demo,
    now: fleet.now,
    signal,
  };
  if (plan.admit) guardAdmission(session, plan.admit, () => stop.abort());
  for (const node of fleet.nodes) node.follow();
  publish(session);
  wakeWhenBack(() => fleet.nodes.map((node) => node.wake()), signal);
  window.addEventListener('pagehide', (event) => event.persisted || stop.abort(), { signal });
  await startFeatures(session, fleet.connected);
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
