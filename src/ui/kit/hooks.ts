import { type DependencyList, useEffect, useMemo, useRef, useState } from 'react';
import type { Checked, Failure } from '../../core/verdict.ts';
import { BAD_INPUT, toFailure } from '../browser/failure.ts';
import { isStarting, onProgress } from '../session/store.ts';

/** Both are absent while the work runs. */
export interface Outcome<T> {
  readonly value?: T;
  readonly failure?: Failure;
}

interface Options {
  /** Runs the work again at each new tip, of the subnet or its parent, and keeps the last outcome meanwhile. */
  readonly live?: boolean;
}

const PENDING: Outcome<never> = {};

function useOutcome<T>(
  work: (signal: AbortSignal) => Promise<T>,
  deps: DependencyList,
  repeats: (outcome: Outcome<T>) => boolean,
): Outcome<T> {
  // An outcome is tied to the inputs that it is for, so not even one frame shows it under others.
  const inputs = useMemo(() => ({}), deps);
  const [last, setLast] = useState<{ inputs: object; outcome: Outcome<T> }>();
  const latest = useRef({ work, repeats });
  useEffect(() => {
    latest.current = { work, repeats };
  });

  useEffect(() => {
    const stop = new AbortController();
    let outcome: Outcome<T> | undefined;
    let progressed = false;
    const run = async (): Promise<void> => {
      outcome = undefined;
      progressed = false;
      try {
        outcome = { value: await latest.current.work(stop.signal) };
      } catch (error) {
        if (!stop.signal.aborted) outcome = { failure: toFailure(error) };
      }
      if (stop.signal.aborted || !outcome) return;
      // That no peer has been dialled yet is part of the wait, not an answer.
      if (outcome.failure?.reason !== 'no-sources' || !isStarting()) setLast({ inputs, outcome });
      if (progressed && latest.current.repeats(outcome)) void run();
    };
    const unsubscribe = onProgress(() => {
      progressed = true;
      if (outcome && latest.current.repeats(outcome)) void run();
    });
    void run();
    return () => {
      stop.abort();
      unsubscribe();
    };
  }, [inputs]);

  return last?.inputs === inputs ? last.outcome : PENDING;
}

/** A later block can supply what was missing or unproven. It cannot undo a refutation or mend an input. */
const mayPass = (failure: Failure | undefined): boolean =>
  failure !== undefined && failure.verdict !== 'refuted' && ![BAD_INPUT, 'internal-error'].includes(failure.reason);

/** Runs `work` whenever `deps` change, and aborts its signal when the outcome is no longer wanted. */
export function useAsync<T>(
  work: (signal: AbortSignal) => Promise<T>,
  deps: DependencyList,
  { live = false }: Options = {},
): Outcome<T> {
  return useOutcome(work, deps, ({ failure }) => live || mayPass(failure));
}

/**
 * The verdict of a reading, or `undefined` while it runs. One that is unverified or unavailable is
 * tried again at each new tip.
 */
export function useChecked<T>(
  read: (signal: AbortSignal) => Promise<Checked<T>>,
  deps: DependencyList,
  { live = false }: Options = {},
): Checked<T> | undefined {
  const { value, failure } = useOutcome(
    read,
    deps,
    (last) => live || mayPass(last.value?.verdict === 'verified' ? undefined : (last.value ?? last.failure)),
  );
  return value ?? failure;
}

export interface Action<Args extends unknown[], T> extends Outcome<T> {
  readonly running: boolean;
  /** Starts the work, and cancels any earlier run. */
  run(...args: Args): void;
  /** Aborts the work and forgets its outcome. */
  cancel(): void;
}

/** Work that a person starts, with a button or a file. */
export function useAction<Args extends unknown[], T>(
  work: (signal: AbortSignal, ...args: Args) => Promise<T> | T,
): Action<Args, T> {
  const [state, setState] = useState<Outcome<T> & { running: boolean }>({ running: false });
  const current = useRef<AbortController>(undefined);
  useEffect(() => () => current.current?.abort(), []);
  return {
    ...state,
    async run(...args) {
      current.current?.abort();
      current.current = new AbortController();
      const { signal } = current.current;
      setState({ running: true });
      try {
        const value = await work(signal, ...args);
        if (!signal.aborted) setState({ running: false, value });
      } catch (error) {
        if (!signal.aborted) setState({ running: false, failure: toFailure(error) });
      }
    },
    cancel() {
      current.current?.abort();
      setState({ running: false });
    },
  };
}
