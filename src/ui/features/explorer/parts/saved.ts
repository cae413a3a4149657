import { create } from 'zustand';
import { InputError } from '../../../../core/verdict.ts';
import { readPreference, writePreference } from '../../../browser/preferences.ts';

export interface Saved<T> {
  use(): T;
  /** Throws an `InputError` if the change could not be kept. It then still holds until the page closes. */
  update(change: (value: T) => T): void;
}

/**
 * A value in this browser's storage, shared between its tabs. `name` ends in the format's version.
 * `revive` gets whatever is stored, which may be damaged, and keeps what is good of it.
 */
export function saved<T>(name: string, revive: (stored: unknown) => T): Saved<T> {
  function load(): { value: T } {
    try {
      return { value: revive(JSON.parse(readPreference(name) ?? 'null')) };
    } catch {
      return { value: revive(null) };
    }
  }
  const useStore = create(load);
  window.addEventListener('storage', ({ key }) => key?.endsWith(name) && useStore.setState(load()));
  // A page that waited in the history has missed what other pages stored, and would write over it.
  window.addEventListener('pageshow', ({ persisted }) => persisted && useStore.setState(load()));
  return {
    use: () => useStore((state) => state.value),
    update(change) {
      const value = change(useStore.getState().value);
      useStore.setState({ value });
      if (!writePreference(name, JSON.stringify(value))) {
        throw new InputError(
          "This browser's storage is full or denied, so the change lasts only until the page closes.",
        );
      }
    },
  };
}

/** The members of a stored list that are objects. */
export const storedRecords = (stored: unknown): Record<string, unknown>[] =>
  Array.isArray(stored) ? stored.filter((item) => typeof item === 'object' && item !== null) : [];
