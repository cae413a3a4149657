/** Runs jobs in one worker, which starts on demand and ends when it has been idle for a while. */
import { proxy, type Remote, wrap } from 'comlink';
import type { ExecutionRunner } from '../core/execution/job.ts';
import type { Runner } from '../core/replay/job.ts';
import type { Limits } from '../core/replay/meter.ts';
import { unavailable } from '../core/verdict.ts';

const IDLE_MS = 20_000;
/** A job ends itself at its time limit. Past that, its worker is stuck or was killed. */
const GRACE_MS = 30_000;

type Job = { readonly limits: Limits };
type Run = (job: Job, host: object) => Promise<unknown>;

interface Thread {
  readonly worker: Worker;
  readonly run: Remote<Run>;
  /** The way to fail each job in flight. */
  readonly jobs: Set<(error: Error) => void>;
  idle?: ReturnType<typeof setTimeout>;
}

function runnerIn(name: string, spawn: () => Worker): Run {
  let current: Thread | undefined;

  function stop(thread: Thread, cause: string): void {
    thread.worker.terminate();
    if (current === thread) current = undefined;
    for (const fail of thread.jobs) fail(unavailable('worker-failed', `The ${name} worker ${cause}.`));
  }

  function start(): Thread {
    const worker = spawn();
    const thread: Thread = { worker, run: wrap(worker), jobs: new Set() };
    worker.addEventListener('error', () => stop(thread, 'did not load, or crashed'));
    return thread;
  }

  return (job, host) => {
    current ??= start();
    const thread = current;
    clearTimeout(thread.idle);
    const watchdog = setTimeout(() => stop(thread, 'stopped answering'), job.limits.milliseconds + GRACE_MS);
    return new Promise((resolve, reject) => {
      thread.jobs.add(reject);
      thread
        .run(job, proxy(host))
        .then(resolve, reject)
        .finally(() => {
          thread.jobs.delete(reject);
          if (!thread.jobs.size) thread.idle = setTimeout(() => stop(thread, 'was idle'), IDLE_MS);
        });
    }).finally(() => clearTimeout(watchdog));
  };
}

export const createWorkerRunner = (): Runner =>
  runnerIn(
    'replay',
    () => new Worker(new URL('./replay.worker.ts', import.meta.url), { type: 'module', name: 'replay' }),
  ) as Runner;

export const createExecutionWorker = (): ExecutionRunner =>
  runnerIn(
    'execution',
    () => new Worker(new URL('./execution.worker.ts', import.meta.url), { type: 'module', name: 'execution' }),
  ) as ExecutionRunner;
