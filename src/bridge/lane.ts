import { limiter } from '../node/platform/timing.ts';

/** Runs a few jobs at once, and refuses what would wait too long. */
export function lane(atOnce: number, waiting: number, refusal: () => Error): <T>(job: () => Promise<T>) => Promise<T> {
  const inTurn = limiter(atOnce);
  let open = 0;
  return async (job) => {
    if (open >= atOnce + waiting) throw refusal();
    open++;
    return inTurn(job).finally(() => open--);
  };
}
