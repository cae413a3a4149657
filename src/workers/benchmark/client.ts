import type { Remote } from 'comlink';
import { Scheduler } from '../scheduler.ts';
import type { measurements } from './measurements.ts';

export type Measurements = Remote<typeof measurements>;

/** Runs one measurement in a new worker, which ends with it or with `signal`. */
export async function measure<T>(signal: AbortSignal, ask: (worker: Measurements) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const scheduler = new Scheduler<typeof measurements>({
    size: 1,
    spawn: () => new Worker(new URL('./benchmark.worker.ts', import.meta.url), { type: 'module', name: 'benchmark' }),
    silenceMs: 120_000,
  });
  const close = (): void => scheduler.close();
  signal.addEventListener('abort', close);
  try {
    return await scheduler.run(({ service }) => ask(service));
  } finally {
    signal.removeEventListener('abort', close);
    close();
  }
}
