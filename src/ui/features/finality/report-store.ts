import { create } from 'zustand';
import { type Check, checksAt } from '../../../core/ipc/health.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { FinalityReport } from '../../../node/facade/finality.ts';
import { loadFinalityFollower } from '../../../node/facade/on-demand.ts';
import type { Session } from '../../session/session.ts';
import { useNow, useSession } from '../../session/store.ts';
import { flushStatus } from '../../session/watch.ts';

const useStore = create<{ session?: Session; report?: FinalityReport; failure?: Failure }>(() => ({}));

/** The newest report on the running network, or `undefined` before the first. */
export function useReport(): FinalityReport | undefined {
  const session = useSession();
  return useStore((state) => (state.session === session ? state.report : undefined));
}

/** Why the last attempt at a report gave none. */
export function useReportFailure(): Failure | undefined {
  const session = useSession();
  return useStore((state) => (state.session === session ? state.failure : undefined));
}

/** The newest report's checks as they stand now. They lapse by themselves if no newer report comes. */
export const useChecks = (): Check[] => checksAt(useReport()?.checks ?? [], useNow());

export async function keepReport(session: Session): Promise<void> {
  const [{ followFinality }, { watchedOf }] = await Promise.all([loadFinalityFollower(), import('./watched.ts')]);
  const stop = session.events.on('finality.failed', ({ message }) =>
    useStore.setState({ session, failure: { verdict: 'unavailable', reason: 'internal-error', message } }),
  );
  const onReport = (report: FinalityReport): void => {
    flushStatus();
    useStore.setState({ session, report, failure: undefined });
  };
  await followFinality({ ...watchedOf(session), signal: session.signal, onReport });
  stop();
  if (useStore.getState().session === session) useStore.setState({}, true);
}
