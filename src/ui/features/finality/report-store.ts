import { create } from 'zustand';
import type { FinalityReport } from '../../../node/finality/report.ts';
import type { Session } from '../../session/session.ts';
import { useSession } from '../../session/store.ts';

const useStore = create<{ session?: Session; report?: FinalityReport }>(() => ({}));

/** The newest report on the running network, or `undefined` before the first. */
export function useReport(): FinalityReport | undefined {
  const session = useSession();
  return useStore((state) => (state.session === session ? state.report : undefined));
}

/** The readers are large, and the first verified header must not wait for them. */
function firstHeader({ chain, signal }: Session): Promise<void> {
  return new Promise((resolve) => {
    const check = (): void => {
      if (chain.status().phase === 'starting' && !signal.aborted) return;
      unwatch();
      resolve();
    };
    const unwatch = chain.watchStatus(check);
    signal.addEventListener('abort', check, { once: true });
    check();
  });
}

export async function keepReport(session: Session): Promise<void> {
  await firstHeader(session);
  const [{ followFinality }, { watchedOf }] = await Promise.all([
    import('../../../node/finality/follower.ts'),
    import('./network.ts'),
  ]);
  const onReport = (report: FinalityReport): void => useStore.setState({ session, report });
  await followFinality({ ...watchedOf(session), signal: session.signal, onReport });
  if (useStore.getState().session === session) useStore.setState({ session: undefined, report: undefined });
}
