import { useSyncExternalStore } from 'react';
import { create } from 'zustand';
import type { NodeStatus } from '../../node/status.ts';
import type { Session } from './session.ts';

export interface SessionState {
  readonly session?: Session;
  readonly status: NodeStatus;
  readonly parentStatus?: NodeStatus;
}

export const NOT_STARTED: NodeStatus = { phase: 'starting', verified: [], sources: [] };

export const useSessionStore = create<SessionState>(() => ({ status: NOT_STARTED }));

export const useOptionalSession = (): Session | undefined => useSessionStore((state) => state.session);

export function useSession(): Session {
  const session = useOptionalSession();
  if (!session) throw new Error('A standalone view must use useOptionalSession.');
  return session;
}

/** Changes a few times a second while the node works. */
export const useStatus = (): NodeStatus => useSessionStore((state) => state.status);

export const useParentStatus = (): NodeStatus | undefined => useSessionStore((state) => state.parentStatus);

export const useTipHeight = (): number | undefined => useSessionStore((state) => state.status.tip?.height);

export function onNewTip(listener: () => void): () => void {
  return useSessionStore.subscribe((next, last) => {
    const moved =
      next.status.tip?.height !== last.status.tip?.height ||
      next.parentStatus?.tip?.height !== last.parentStatus?.tip?.height;
    if (moved && next.session === last.session) listener();
  });
}

const readClock = (): number => (useSessionStore.getState().session?.now ?? Date.now)();
const clockListeners = new Set<() => void>();
let shownTime = readClock();

function tick(): void {
  shownTime = readClock();
  for (const listener of clockListeners) listener();
}

setInterval(tick, 1000);
useSessionStore.subscribe((next, last) => {
  if (next.session !== last.session || next.status.tip?.height !== last.status.tip?.height) tick();
});

function onTick(listener: () => void): () => void {
  clockListeners.add(listener);
  return () => void clockListeners.delete(listener);
}

/** The session's clock in milliseconds, read once a second. */
export const useNow = (): number => useSyncExternalStore(onTick, () => shownTime);
