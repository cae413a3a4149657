/**
 * An address is `?network#/route?options`. The fragment holds the whole view, so that any static
 * host serves every view, and moving between views never disturbs the network in the query.
 */
import { useSyncExternalStore } from 'react';

function subscribe(listener: () => void): () => void {
  window.addEventListener('hashchange', listener);
  return () => window.removeEventListener('hashchange', listener);
}

function current(): { path: string; search: string } {
  const [path = '', ...search] = location.hash.replace(/^#?\/?/, '/').split('?');
  return { path, search: search.join('?') };
}

const leaving = new Set<() => void>();

/** Calls `listener` just before a link adds an entry to the history, while the old entry can still be written. */
export function onLeave(listener: () => void): () => void {
  leaving.add(listener);
  return () => void leaving.delete(listener);
}

export function navigate(to: string, { replace = false }: { replace?: boolean } = {}): void {
  if (!replace) for (const listener of leaving) listener();
  history[replace ? 'replaceState' : 'pushState'](replace ? history.state : null, '', `#${to.replace(/\?$/, '')}`);
  window.dispatchEvent(new HashChangeEvent('hashchange'));
}

export function useViewPath(): [string, typeof navigate] {
  return [useSyncExternalStore(subscribe, () => current().path), navigate];
}

export const useViewSearch = (): string => useSyncExternalStore(subscribe, () => current().search);

/** One option of the view, kept in its address. Setting it adds no entry to the history. */
export function useQueryParam(name: string): [string | undefined, (value: string | undefined) => void] {
  const set = (value: string | undefined): void => {
    const { path, search } = current();
    const params = new URLSearchParams(search);
    if (value) params.set(name, value);
    else params.delete(name);
    navigate(`${path}?${params}`, { replace: true });
  };
  return [new URLSearchParams(useViewSearch()).get(name) ?? undefined, set];
}
