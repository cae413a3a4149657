import { useSyncExternalStore } from 'react';
import { create } from 'zustand';
import type { Failure } from '../../core/verdict.ts';
import type { NodeStatus } from '../../node/facade/basics.ts';
import type { Hindrance, Run } from './opening.ts';
import type { Session } from './session.ts';

/** Why no session runs. */
export type Obstacle = { readonly kind: 'failure'; readonly failure: Failure } | Hindrance;

export interface SessionState {
  readonly session?: Session;
  /** The last session whose features have started. Its views may be shown. */
  readonly ready?: Session;
  readonly obstacle?: Obstacle;
  /** The network that the page has opened, or has tried to. The demo has none. */
  readonly run?: Run;
  readonly status: NodeStatus;
  readonly parentStatus?: NodeStatus;
  /** Rises when a parent that has no `NodeStatus` advances. */
  readonly nudges: number;
}

export const NOT_STARTED: NodeStatus = { phase: 'starting', verified: [], sources: [] };

export const useSessionStore = create<SessionState>(() => ({ status: NOT_STARTED, nudges: 0 }));

export const useOptionalSession = (): Session | undefined => useSessionStore((state) => state.session);

/** Whether slots may be drawn. It stays true when the demo jumps back, so that its controls stay. */
export const useHasFeatures = (): boolean => useSessionStore(({ session, ready }) => Boolean(session && ready));

export function useSession(): Session {
  const session = useOptionalSession();
  if (!session) throw new Error('A standalone view must use useOptionalSession.');
  return session;
}

/** Changes a few times a second while the node works. */
export const useStatus = (): NodeStatus => useSessionStore((state) => state.status);

export const useParentStatus = (): NodeStatus | undefined => useSessionStore((state) => state.parentStatus);

export const useTipHeight = (): number | undefined => useSessionStore((state) => state.status.tip?.height);

/** Changes when there may be more to read: a new tip, or another source that answers. */
const progressOf = ({ status, parentStatus, nudges }: SessionState): string =>
  nudges +
  [status, parentStatus]
    .map((one) => [one?.tip?.height, one?.phase === 'starting', one?.sources.map(({ height }) => !height)])
    .join();

export function onProgress(listener: () => void): () => void {
  return useSessionStore.subscribe((next, last) => {
    if (next.session === last.session && progressOf(next) !== progressOf(last)) listener();
  });
}

/** Whether a node of the session still waits for its first source. */
export function isStarting(): boolean {
  const { session, status, parentStatus } = useSessionStore.getState();
  return session !== undefined && [status, parentStatus].some((one) => one?.sources.length === 0);
}

const readClock = (): number => (useSessionStore.getState().session?.now ?? Date.now)();
const clockListeners = new Set<() => void>();
let shownTime = readClock();

/** A session publishes its status once a second, and the clock ticks with that, so that one frame shows both. */
const TICK_MS = { soonest: 900, latest: 1200 };
let tickedAt = 0;
let nextTick = setTimeout(tick, TICK_MS.latest);

function tick(): void {
  clearTimeout(nextTick);
  nextTick = setTimeout(tick, TICK_MS.latest);
  tickedAt = performance.now();
  shownTime = readClock();
  for (const listener of clockListeners) listener();
}

useSessionStore.subscribe((next, last) => {
  const isNew = next.session !== last.session || next.status.tip?.height !== last.status.tip?.height;
  if (isNew || performance.now() - tickedAt > TICK_MS.soonest) tick();
});

function onTick(listener: () => void): () => void {
  clockListeners.add(listener);
  return () => void clockListeners.delete(listener);
}

/** The session's clock in milliseconds, read once a second. */
export const useNow = (): number => useSyncExternalStore(onTick, () => shownTime);
