import { queryOf } from '../../session/settings.ts';

/** Loads the page anew with another network, so that nothing of the last one can linger. */
export function openNetwork(params: URLSearchParams, path = '/'): void {
  history.pushState(null, '', `?${queryOf(params)}#${path}`);
  location.reload();
}
