/** Small settings in `localStorage`, which a browser may deny or have filled. */

export function readPreference(name: string): string | undefined {
  try {
    return localStorage.getItem(`sextant.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns whether the value was kept. */
export function writePreference(name: string, value: string): boolean {
  try {
    localStorage.setItem(`sextant.${name}`, value);
    return true;
  } catch {
    return false;
  }
}
