/** What a session does by itself while it runs. */

import type { NodeEvent, NodeStatus } from '../../node/facade/basics.ts';
import { formatTrust, libp2pPeers } from '../../node/facade/basics.ts';
import type { LightNode } from '../../node/facade/network.ts';
import { FEATURES } from './features.ts';
import { newsOf, type Statuses } from './news.ts';
import type { Session } from './session.ts';
import { useSessionStore } from './store.ts';

/** Often enough to look live, and seldom enough that catching up is not slowed by drawing. */
const PUBLISH_MS = 100;
const TICK_MS = 1000;
/** A tick that comes this late means that the machine slept, or the tab was frozen. */
const SLEPT_MS = 5000;
const MAX_MISSED_EVENTS = 1000;

function everyTick(work: () => void, signal: AbortSignal): void {
  const ticker = setInterval(work, TICK_MS);
  signal.addEventListener('abort', () => clearInterval(ticker));
}

/** A node's status, less two alarms that would be false. */
function statusOf(node: LightNode, { demo, settings, network }: Session): NodeStatus {
  const status = node.status();
  const calm = (phase: NodeStatus['phase']): NodeStatus => ({ ...status, phase, problem: undefined });
  // A stored tip is shown while libp2p still loads.
  if (status.phase === 'silent' && libp2pPeers(settings.peers).length && !network)
    return calm(status.tip ? 'syncing' : 'starting');
  const recorded = demo?.programme.chains.find(({ trust }) => trust === formatTrust(node.trust));
  if (status.phase !== 'halted' || !status.tip || !recorded) return status;
  // After a jump the clock is ahead of the blocks for a moment.
  const nextAt = recorded.times[status.tip.height + 1 - recorded.first];
  if (nextAt === undefined) return calm('following');
  return nextAt > node.now() ? status : calm('syncing');
}

let publishDue = (): void => {};

/** Publishes now what would follow within a moment, so that one frame shows it with the caller's own change. */
export const flushStatus = (): void => publishDue();

/** Makes `session` the page's, and keeps the store up with its nodes: news at once, and the rest once a second. */
export function publish(session: Session): void {
  const { chain, parent, signal } = session;
  const read = (): Statuses => ({
    status: statusOf(chain, session),
    parentStatus: parent && statusOf(parent, session),
  });
  let timer: ReturnType<typeof setTimeout> | undefined;
  let due = false;
  const after = (ms: number): void => {
    clearTimeout(timer);
    timer = setTimeout(now, ms);
  };
  const now = (): void => {
    due = false;
    if (signal.aborted) return;
    // Time alone can halt a chain or end the trust in it.
    after(TICK_MS);
    useSessionStore.setState({ session, ...read() });
  };
  const soon = (): void => {
    const shown = useSessionStore.getState();
    if (due || signal.aborted || newsOf(read()) === newsOf(shown)) return;
    due = true;
    after(shown.status.tip ? PUBLISH_MS : 0);
  };
  publishDue = () => due && now();
  chain.watchStatus(soon);
  parent?.watchStatus(soon);
  const onF3 = session.events.on('f3.verified', () =>
    useSessionStore.setState(({ nudges }) => ({ nudges: nudges + 1 })),
  );
  signal.addEventListener('abort', onF3);
  now();
}

export function wakeWhenBack(wake: () => void, signal: AbortSignal): void {
  window.addEventListener('online', wake, { signal });
  window.addEventListener('pageshow', wake, { signal });
  document.addEventListener('resume', wake, { signal });
  document.addEventListener('visibilitychange', () => document.hidden || wake(), { signal });
  let lastTick = Date.now();
  everyTick(() => {
    if (Date.now() - lastTick > SLEPT_MS) wake();
    lastTick = Date.now();
  }, signal);
}

/** Asks `admit` as soon as the root's chain is known and when the parent's is, each before that status is published. */
export function guardAdmission(
  { chain, parent, signal }: Session,
  admit: (chainId: string, parentChainId?: string) => boolean,
  end: () => void,
): void {
  let asked = false;
  const check = (): void => {
    const [chainId, parentChainId] = [chain.status().chainId, parent?.status().chainId];
    const isLast = !parent || parentChainId !== undefined;
    if (chainId === undefined || signal.aborted || (asked && !isLast)) return;
    asked = true;
    if (isLast) for (const stop of stops) stop();
    if (!admit(chainId, parentChainId)) end();
  };
  const stops = (parent ? [chain, parent] : [chain]).flatMap((node) => [
    node.watchStatus(check),
    node.events.on('sync.verified', check),
  ]);
}

export function firstOutcome(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      stop();
      resolve();
    };
    const stop = useSessionStore.subscribe(({ status }) => (status.tip || status.problem) && finish());
    signal.addEventListener('abort', finish);
  });
}

/** The features' code waits for the first header or problem, so that it does not slow them. */
export async function startFeatures(session: Session, connected: Promise<unknown>): Promise<void> {
  const missed: NodeEvent[] = [];
  const stop = session.events.subscribe((event) => missed.length < MAX_MISSED_EVENTS && missed.push(event));
  session.signal.addEventListener('abort', stop);
  await Promise.all([firstOutcome(session.signal), connected]);
  if (session.signal.aborted) return;
  const attempt = (work: () => unknown): Promise<unknown> => (async () => work())().catch(console.error);
  const prepared = Promise.all(FEATURES.map(({ beforeViews }) => attempt(() => beforeViews?.(session))));
  if (session.chain.status().tip) await prepared;
  if (session.signal.aborted) return;
  stop();
  for (const { onSession } of FEATURES) void attempt(() => onSession?.(session, missed));
  useSessionStore.setState({ ready: session });
}
