/** Small settings in `localStorage`, or for one tab in `sessionStorage`. A browser may deny either, or have filled it. */

const storageOf = (scope?: 'tab'): Storage => (scope ? sessionStorage : localStorage);

export function readPreference(name: string, scope?: 'tab'): string | undefined {
  try {
    return storageOf(scope).getItem(`sextant.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns whether the value was kept. */
export function writePreference(name: string, value: string, scope?: 'tab'): boolean {
  try {
    storageOf(scope).setItem(`sextant.${name}`, value);
    return true;
  } catch {
    return false;
  }
}
