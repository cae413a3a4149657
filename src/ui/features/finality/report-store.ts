import { create } from 'zustand';
import type { FinalityReport } from '../../../node/prove/finality/report.ts';
import type { Session } from '../../session/session.ts';
import { useSession } from '../../session/store.ts';

const useStore = create<{ session?: Session; report?: FinalityReport }>(() => ({}));

/** The newest report on the running network, or `undefined` before the first. */
export function useReport(): FinalityReport | undefined {
  const session = useSession();
  return useStore((state) => (state.session === session ? state.report : undefined));
}

export async function keepReport(session: Session): Promise<void> {
  const [{ followFinality }, { watchedOf }] = await Promise.all([
    import('../../../node/prove/finality/follower.ts'),
    import('./watched.ts'),
  ]);
  const onReport = (report: FinalityReport): void => useStore.setState({ session, report });
  await followFinality({ ...watchedOf(session), signal: session.signal, onReport });
  if (useStore.getState().session === session) useStore.setState({ session: undefined, report: undefined });
}
