import { type DependencyList, useEffect, useRef, useState } from 'react';
import { toFailure } from '../../browser/failure.ts';
import type { Outcome } from '../../kit/hooks.ts';

/**
 * For work that follows the report. It runs again when `deps` change, one run at a time and skipping
 * those that were overtaken, and keeps the last outcome meanwhile.
 */
export function useLatest<T>(work: () => Promise<T>, deps: DependencyList): Outcome<T> {
  const [outcome, setOutcome] = useState<Outcome<T>>({});
  const queue = useRef<{ next?: () => Promise<T>; running?: boolean }>({}).current;
  useEffect(() => {
    async function drain(): Promise<void> {
      queue.running = true;
      for (let run = queue.next; run; run = queue.next) {
        queue.next = undefined;
        setOutcome(
          await run().then(
            (value) => ({ value }),
            (error) => ({ failure: toFailure(error) }),
          ),
        );
      }
      queue.running = false;
    }
    queue.next = work;
    if (!queue.running) void drain();
    return () => {
      queue.next = undefined;
    };
  }, deps);
  return outcome;
}
