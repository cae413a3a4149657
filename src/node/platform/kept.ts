import type { Timer } from './clock.ts';

/** Gives what `read` gave, until that is `ms` old. A failure is not kept. */
export function keptFor<T>(timer: Timer, ms: number, read: () => Promise<T>): () => Promise<T> {
  let kept: { readonly value: Promise<T>; readonly since: number } | undefined;
  return () => {
    if (kept && timer.elapsed() - kept.since < ms) return kept.value;
    const value = read();
    kept = { value, since: timer.elapsed() };
    value.catch(() => {
      if (kept?.value === value) kept = undefined;
    });
    return value;
  };
}
