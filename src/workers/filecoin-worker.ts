import { proxy, wrap } from 'comlink';
import { type Failure, InputError, messageOf, unavailable, VerdictError } from '../core/verdict.ts';
import type { FilecoinService } from './filecoin-service.ts';

/** An error loses its class between threads, so it travels as data. */
export type Outcome = { readonly value: unknown } | { readonly mistake: string } | { readonly failure: Failure };

export type FilecoinWorker = <Name extends keyof FilecoinService>(
  name: Name,
  ...args: Parameters<FilecoinService[Name]>
) => Promise<Awaited<ReturnType<FilecoinService[Name]>>>;

interface Thread {
  readonly call: (...args: unknown[]) => Promise<Outcome>;
  /** For each job that is waiting, the way to fail it. */
  readonly jobs: Set<(error: Error) => void>;
}

/** A worker that starts at its first job, is replaced if it crashes, and ends when `signal` aborts. */
export function filecoinWorker(signal: AbortSignal): FilecoinWorker {
  let running: Thread | undefined;
  const stopped = (): Error => unavailable('cancelled', 'The work was stopped.');

  function start(): Thread {
    const worker = new Worker(new URL('./filecoin.worker.ts', import.meta.url), { type: 'module', name: 'filecoin' });
    const thread: Thread = { call: wrap<Thread['call']>(worker) as Thread['call'], jobs: new Set() };
    const stop = (error: Error): void => {
      worker.terminate();
      if (running === thread) running = undefined;
      for (const fail of thread.jobs) fail(error);
    };
    worker.addEventListener('error', () => stop(unavailable('worker-failed', 'A worker did not load, or crashed.')));
    signal.addEventListener('abort', () => stop(stopped()));
    return thread;
  }

  return async (name, ...args) => {
    if (signal.aborted) throw stopped();
    running ??= start();
    const { call, jobs } = running;
    const outcome = await new Promise<Outcome>((resolve, reject) => {
      jobs.add(reject);
      call(name, ...args.map((arg: unknown) => (typeof arg === 'function' ? proxy(arg) : arg)))
        .then(resolve, (error) => reject(unavailable('worker-failed', `A worker failed: ${messageOf(error)}`)))
        .finally(() => jobs.delete(reject));
    });
    if ('value' in outcome) return outcome.value as never;
    throw 'mistake' in outcome ? new InputError(outcome.mistake) : new VerdictError(outcome.failure);
  };
}
