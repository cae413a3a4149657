import type { Runner } from '../../../core/replay/job.ts';
import { realTimer } from '../../platform/clock.ts';

const onThisThread: Runner = async (job, host) => {
  const { createRunner } = await import('../../../core/replay/run.ts');
  return createRunner(() => realTimer.elapsed())(job, host);
};

let current = onThisThread;

/** Until this is called, jobs run on the calling thread and give way every few milliseconds. */
export function setRunner(runner: Runner): void {
  current = runner;
}

export const runner: Runner = (job, host) => current(job, host);
