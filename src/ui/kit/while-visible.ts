import { useState, useSyncExternalStore } from 'react';

function onVisibility(listener: () => void): () => void {
  document.addEventListener('visibilitychange', listener);
  return () => document.removeEventListener('visibilitychange', listener);
}

/** `value`, but the one from before while the tab is hidden, or while the two are `same`. `undefined` is not waited on. */
export function useWhileVisible<T>(value: T, same: (a: T, b: T) => boolean = Object.is): T {
  const hidden = useSyncExternalStore(onVisibility, () => document.hidden);
  const [shown, setShown] = useState(value);
  if (same(shown, value) || (hidden && shown !== undefined && value !== undefined)) return shown;
  setShown(value);
  return value;
}
