/**
 * The kernel is written as generators that yield whatever must be waited for. One kernel then has two
 * drivers: `finish` waits, and `finishNow` serves an actor that cannot be suspended.
 */

type Wait = () => Promise<unknown>;

export type Task<T> = Generator<Wait, T, unknown>;

/** Unwinds a message whose actor cannot wait. Once `wait` has resolved, the message will get further. */
export class Interrupted {
  readonly wait: Wait;

  constructor(wait: Wait) {
    this.wait = wait;
  }
}

export function* waitFor<T>(work: () => Promise<T>): Task<T> {
  return (yield work) as T;
}

/** The only way to wait that survives an interruption, since the value is then in `cache`. */
export function* remembered<K, V>(cache: Map<K, V>, key: K, load: () => Promise<V>): Task<V> {
  if (!cache.has(key)) yield async () => cache.set(key, await load());
  return cache.get(key) as V;
}

export async function finish<T>(task: Task<T>): Promise<T> {
  let step = task.next();
  while (!step.done) {
    step = await step.value().then(
      (value) => task.next(value),
      (error) => task.throw(error),
    );
  }
  return step.value;
}

export function finishNow<T>(task: Task<T>): T {
  let step = task.next();
  while (!step.done) step = task.throw(new Interrupted(step.value));
  return step.value;
}
