/** Makes the nodes of one session, and keeps the page's store up with them. */
import type { Clock, TrustRoot } from '../../node/chain.ts';
import { EventBus } from '../../node/events.ts';
import { LightNode } from '../../node/light-node.ts';
import { rpcSource } from '../../node/sources/rpc/source.ts';
import type { Source } from '../../node/sources/source.ts';
import type { NodeStatus } from '../../node/status.ts';
import type { ChainStore } from '../../node/store/chain-store.ts';
import type { Database } from '../../node/store/database.ts';
import { openBrowserDatabase } from '../../node/store/indexed-db.ts';
import { memoryStore } from '../../node/store/memory.ts';
import { formatTrust, parseTrust } from '../../node/trust.ts';
import { type CheckerPool, createCheckerPool } from '../../workers/pool.ts';
import { savedStorageBudget } from '../features/memory/budgets.ts';
import { networkPreferences } from '../features/network/preferences.ts';
import { FEATURES } from '../frame/features.ts';
import type { DemoLink } from './demo-link.ts';
import type { Origin } from './saved-networks.ts';
import type { Session, SessionNode } from './session.ts';
import type { Settings } from './settings.ts';
import { useSessionStore } from './store.ts';

/** Often enough to look live, and seldom enough that catching up is not slowed by drawing. */
const PUBLISH_MS = 100;
const TICK_MS = 1000;
/** A tick that comes this late means that the machine slept, or the tab was frozen. */
const SLEPT_MS = 5000;

export interface Plan {
  readonly settings: Settings;
  readonly origin: Origin;
  readonly parentOrigin?: Origin;
  /** Whether what is verified goes to the database. */
  readonly durable: boolean;
  readonly demo?: DemoLink;
  /** Asked as soon as the root's chain is known, and before anything of it is shown. False ends the session. */
  readonly admit?: (chainId: string) => boolean;
}

const events = new EventBus();
let pool: CheckerPool | undefined;
let database: Promise<Database> | undefined;
let running: AbortController | undefined;
let sessions = 0;

/** These outlive a session. */
export const sharedPool = (): CheckerPool => (pool ??= createCheckerPool());
export const sharedDatabase = (): Promise<Database> =>
  (database ??= openBrowserDatabase({ events, budgetBytes: savedStorageBudget() }));

function clockOf({ demo, settings: { pinnedTime } }: Plan): Clock {
  if (demo) return demo.player.now;
  return pinnedTime === undefined ? Date.now : () => pinnedTime;
}

/** After a jump the clock is ahead of the blocks for a moment, which is no halt. */
function statusOf(node: LightNode, demo: DemoLink | undefined): NodeStatus {
  const status = node.status();
  const recorded = demo?.programme.chains.find(({ trust }) => trust === formatTrust(node.trust));
  if (status.phase !== 'halted' || !status.tip || !recorded) return status;
  const nextAt = recorded.times[status.tip.height + 1 - recorded.first];
  if (nextAt !== undefined && nextAt > node.now()) return status;
  return { ...status, phase: nextAt === undefined ? 'following' : 'syncing', problem: undefined };
}

function publishStatus({ chain, parent, demo, signal }: Session): void {
  let due = false;
  const publish = (): void => {
    due = false;
    if (signal.aborted) return;
    useSessionStore.setState({ status: statusOf(chain, demo), parentStatus: parent && statusOf(parent, demo) });
  };
  const soon = (): void => {
    if (!due) setTimeout(publish, PUBLISH_MS);
    due = true;
  };
  chain.watchStatus(soon);
  parent?.watchStatus(soon);
  // Time alone can halt a chain or end the trust in it.
  const ticker = setInterval(soon, TICK_MS);
  signal.addEventListener('abort', () => clearInterval(ticker));
}

function wakeWhenBack(wake: () => void, signal: AbortSignal): void {
  window.addEventListener('online', wake, { signal });
  window.addEventListener('pageshow', wake, { signal });
  document.addEventListener('resume', wake, { signal });
  document.addEventListener('visibilitychange', () => document.hidden || wake(), { signal });
  let lastTick = Date.now();
  const ticker = setInterval(() => {
    if (Date.now() - lastTick > SLEPT_MS) wake();
    lastTick = Date.now();
  }, TICK_MS);
  signal.addEventListener('abort', () => clearInterval(ticker));
}

function guardAdmission({ chain, signal }: Session, admit: (chainId: string) => boolean, end: () => void): void {
  const check = (): void => {
    const { chainId } = chain.status();
    if (chainId === undefined || signal.aborted) return;
    for (const stop of stops) stop();
    if (!admit(chainId)) end();
  };
  const stops = [chain.watchStatus(check), chain.events.on('sync.verified', check)];
}

async function openSession(plan: Plan, stop: AbortController): Promise<void> {
  const { settings, demo } = plan;
  const { signal } = stop;
  const onEnd = (work: () => unknown): void => (signal.aborted ? void work() : signal.addEventListener('abort', work));
  const now = clockOf(plan);

  const peers = demo?.peers() ?? settings.peers;
  const [db, network] = await Promise.all([
    sharedDatabase(),
    peers.length
      ? import('../../node/p2p/network.ts').then((p2p) => p2p.startNetwork({ peers, events, ...networkPreferences() }))
      : undefined,
  ]);
  onEnd(() => network?.close());

  const started: LightNode[] = [];
  function start(label: string, trust: TrustRoot, sources: Source[], store: ChainStore): SessionNode {
    const { trustingPeriodMs } = settings;
    const checker = sharedPool();
    const node = new LightNode({
      trust,
      checker,
      sources,
      store,
      now,
      trustingPeriodMs,
      events: events.forChain(label),
    });
    const detach = network?.attach(node);
    started.push(node);
    onEnd(() => {
      detach?.();
      return node.close();
    });
    return { label, node, store };
  }
  const demoChain = (subnetId: string | undefined) => demo?.programme.chains.find((one) => one.subnetId === subnetId);
  const sourcesOf = (rpcs: readonly string[], demoName = ''): Source[] =>
    demo?.sources(demoName) ?? rpcs.map(rpcSource);
  const storeOf = (trust: TrustRoot, label: string): Promise<ChainStore> | ChainStore =>
    plan.durable ? db.chain(trust, label) : memoryStore();

  const { parentTrust, subnetId } = settings;
  const parent =
    parentTrust &&
    start(
      'parent',
      parentTrust,
      sourcesOf(settings.parentRpcs, demoChain(subnetId)?.parent),
      await storeOf(parentTrust, 'parent'),
    );
  const parentView =
    settings.parentF3 || settings.parentEthRpcs.length
      ? await (await import('../features/f3/open-parent.ts')).openForeignParent({
          settings,
          network,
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
          sources: sourcesOf(settings.rpcs),
          network,
          checker: sharedPool(),
        })
      : undefined;
  const trust = derived?.value ?? (settings.trust as TrustRoot);
  // The parent vouches for a newer block at each load, so nothing would resume from a store.
  const store = derived ? memoryStore() : await storeOf(trust, 'subnet');
  const subnet = start('subnet', trust, sourcesOf(settings.rpcs, demoChain(subnetId)?.name), store);
  if (signal.aborted) return;
  for (const node of started) node.follow();

  const relatives = new Map<string, LightNode>();
  const session: Session = {
    id: ++sessions,
    chain: subnet.node,
    parent: parent?.node,
    parentView,
    nodes: parent ? [subnet, parent] : [subnet],
    relative(id) {
      const other = demoChain(id);
      if (id === subnetId) return subnet.node;
      if (!other || other.name === demoChain(subnetId)?.parent) return other && parent?.node;
      const node =
        relatives.get(id) ?? start(other.name, parseTrust(other.trust), sourcesOf([], other.name), memoryStore()).node;
      relatives.set(id, node);
      node.follow();
      return node;
    },
    subnetId,
    settings,
    params: settings.params,
    origin: derived ? { kind: 'parent' } : plan.origin,
    derivation: derived?.why,
    parentOrigin: plan.parentOrigin ?? plan.origin,
    events,
    pool: sharedPool(),
    database: db,
    network,
    demo,
    now,
    signal,
  };
  if (plan.admit) guardAdmission(session, plan.admit, () => stop.abort());
  publishStatus(session);
  wakeWhenBack(() => started.forEach((node) => void node.wake()), signal);
  window.addEventListener('pagehide', (event) => event.persisted || stop.abort(), { signal });
  useSessionStore.setState({ session, status: subnet.node.status(), parentStatus: parent?.node.status() });
  for (const { onSession } of FEATURES) (async () => onSession?.(session))().catch(console.error);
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
