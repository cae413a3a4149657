import type { ExecutionRunner } from '../../../core/execution/job.ts';
import { realTimer } from '../../platform/clock.ts';

let local: Promise<ExecutionRunner> | undefined;

const onThisThread: ExecutionRunner = async (job, host) => {
  local ??= import('../../../core/execution/run.ts').then((run) =>
    run.createExecutionRunner(() => realTimer.elapsed()),
  );
  return (await local)(job, host);
};

let current = onThisThread;

/** Without one, actors run on the calling thread and give way every few milliseconds. */
export function setExecutionRunner(runner: ExecutionRunner = onThisThread): void {
  current = runner;
}

export const runner: ExecutionRunner = (job, host) => current(job, host);
