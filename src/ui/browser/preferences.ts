/** Small settings in `localStorage`, or for one tab in `sessionStorage`. A browser may deny either, or have filled it. */

const storageOf = (scope?: 'tab'): Storage => (scope ? sessionStorage : localStorage);

export function readPreference(name: string, scope?: 'tab'): string | undefined {
  try {
    return storageOf(scope).getItem(`sextant.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns whether the value was kept. `undefined` removes it. */
export function writePreference(name: string, value: string | undefined, scope?: 'tab'): boolean {
  try {
    if (value === undefined) storageOf(scope).removeItem(`sextant.${name}`);
    else storageOf(scope).setItem(`sextant.${name}`, value);
    return true;
  } catch {
    return false;
  }
}
