import { realTimer } from '../../../platform/clock.ts';
import { race } from '../../../platform/failover.ts';
import { until } from '../../../platform/timing.ts';

/**
 * The first success among `candidates`, or undefined. The next is asked as soon as one fails, or
 * has taken `hedgeMs`, so a frozen peer costs that much and no more.
 */
export async function firstAnswer<C, T>(
  candidates: readonly C[],
  ask: (candidate: C, signal: AbortSignal) => Promise<T>,
  hedgeMs: number,
  signal: AbortSignal,
): Promise<T | undefined> {
  const done = new AbortController();
  const result = await race(candidates, async (candidate, { slow }) => {
    signal.throwIfAborted();
    const asked = until(ask(candidate, done.signal), signal, () => signal.reason);
    return asked.finally(realTimer.after(hedgeMs, slow));
  });
  done.abort();
  return result.won ? result.value : undefined;
}
