import { useSessionStore } from './store.ts';

const AFTER_FIRST_TIP_MS = 2000;
const AT_LATEST_MS = 10_000;

/** The worker fetches the whole page, so it waits until it no longer competes with the first header. */
export function keepForOffline(): void {
  if (!import.meta.env.PROD) return;
  // Where service workers are absent or denied, the page works as before, but not offline.
  const register = async (): Promise<unknown> => navigator.serviceWorker?.register('service-worker.js');
  const later = (ms: number): number => window.setTimeout(() => register().catch(() => undefined), ms);
  const fallback = later(AT_LATEST_MS);
  const stop = useSessionStore.subscribe(({ status }) => {
    if (!status.tip) return;
    stop();
    clearTimeout(fallback);
    later(AFTER_FIRST_TIP_MS);
  });
}
