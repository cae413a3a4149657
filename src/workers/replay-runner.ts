/** Runs replay jobs in one worker, which starts on demand and ends when it has been idle for a while. */
import { proxy, type Remote, wrap } from 'comlink';
import type { Host, Job, Runner } from '../core/replay/job.ts';
import { unavailable } from '../core/verdict.ts';

const IDLE_MS = 20_000;
/** A job ends itself at its time limit. Past that, its worker is stuck or was killed. */
const GRACE_MS = 30_000;

interface Thread {
  readonly worker: Worker;
  readonly run: Remote<(job: Job, host: Host) => Promise<unknown>>;
  /** The way to fail each job in flight. */
  readonly jobs: Set<(error: Error) => void>;
  idle?: ReturnType<typeof setTimeout>;
}

export function createWorkerRunner(): Runner {
  let current: Thread | undefined;

  function stop(thread: Thread, cause: string): void {
    thread.worker.terminate();
    if (current === thread) current = undefined;
    for (const fail of thread.jobs) fail(unavailable('worker-failed', `The replay worker ${cause}.`));
  }

  function start(): Thread {
    const worker = new Worker(new URL('./replay.worker.ts', import.meta.url), { type: 'module', name: 'replay' });
    const thread: Thread = { worker, run: wrap(worker), jobs: new Set() };
    worker.addEventListener('error', () => stop(thread, 'did not load, or crashed'));
    return thread;
  }

  const run = (job: Job, host: Host): Promise<unknown> => {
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
  return run as Runner;
}
