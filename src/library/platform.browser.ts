/** Takes the place of `platform.ts` in the package's browser build. */

import { setExecutionRunner } from '../node/facade/execution.ts';
import { loadIndexedDb } from '../node/facade/on-demand.ts';
import { setRunner } from '../node/facade/replay.ts';
import type * as platform from './platform.ts';

export const storeBackend: typeof platform.storeBackend = async (name) =>
  (await loadIndexedDb()).indexedDbBackend(name);

let runnersAreSet = false;

/** The workers that run transactions serve every client of the page, and end by themselves when idle. */
export const workerChecker: typeof platform.workerChecker = async () => {
  if (!('Worker' in globalThis)) return undefined;
  const [{ createCheckerPool }, { createExecutionWorker, createWorkerRunner }] = await Promise.all([
    import('../workers/pool.ts'),
    import('../workers/replay-runner.ts'),
  ]);
  if (!runnersAreSet) {
    setRunner(createWorkerRunner());
    setExecutionRunner(createExecutionWorker());
    runnersAreSet = true;
  }
  return createCheckerPool({ size: 1 });
};
