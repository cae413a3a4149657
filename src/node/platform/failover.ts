export interface Turn {
  /** Aborts once the race is over. */
  readonly signal: AbortSignal;
  /** Has the next candidate start as well, unless it has. */
  slow(): void;
}

export type RaceResult<C, T> =
  /** `overtaken` are the earlier candidates that were still at work. */
  | { readonly won: true; readonly value: T; readonly overtaken: readonly C[] }
  /** In the order of the candidates. */
  | { readonly won: false; readonly errors: readonly unknown[] };

/**
 * Tries `candidates` in order until one succeeds. The next starts as soon as one fails or says that
 * it is slow. An error for which `isFatal` holds ends the race with that error.
 */
export function race<C, T>(
  candidates: readonly C[],
  attempt: (candidate: C, turn: Turn) => Promise<T>,
  isFatal: (error: unknown) => boolean = () => false,
): Promise<RaceResult<C, T>> {
  return new Promise((resolve, reject) => {
    const errors: unknown[] = [];
    const running = new Map<number, AbortController>();
    let started = 0;
    const end = (): void => {
      started = Number.POSITIVE_INFINITY;
      for (const other of running.values()) other.abort();
    };
    const startNext = (): void => {
      if (started >= candidates.length) return void (running.size || resolve({ won: false, errors }));
      const place = started++;
      const own = new AbortController();
      running.set(place, own);
      const slow = (): void => void (started === place + 1 && startNext());
      attempt(candidates[place] as C, { signal: own.signal, slow }).then(
        (value) => {
          running.delete(place);
          resolve({
            won: true,
            value,
            overtaken: candidates.filter((_, other) => other < place && running.has(other)),
          });
          end();
        },
        (error) => {
          running.delete(place);
          errors[place] = error;
          if (!isFatal(error)) return startNext();
          reject(error);
          end();
        },
      );
    };
    startNext();
  });
}
