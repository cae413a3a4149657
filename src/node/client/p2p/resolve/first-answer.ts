/**
 * The first success among `candidates`, or undefined. The next is asked as soon as one fails, or
 * has taken `hedgeMs`, so a frozen peer costs that much and no more.
 */
export function firstAnswer<C, T>(
  candidates: readonly C[],
  ask: (candidate: C, signal: AbortSignal) => Promise<T>,
  hedgeMs: number,
  signal: AbortSignal,
): Promise<T | undefined> {
  const done = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  return new Promise<T | undefined>((resolve) => {
    let [started, failed] = [0, 0];
    const startNext = (): void => {
      clearTimeout(timer);
      if (failed === candidates.length || signal.aborted) resolve(undefined);
      if (started === candidates.length || signal.aborted || done.signal.aborted) return;
      timer = setTimeout(startNext, hedgeMs);
      ask(candidates[started++] as C, done.signal).then(resolve, () => {
        failed++;
        startNext();
      });
    };
    signal.addEventListener('abort', () => resolve(undefined), { signal: done.signal });
    startNext();
  }).finally(() => {
    clearTimeout(timer);
    done.abort();
  });
}
