import { sharedDatabase } from '../../session/run.ts';
import { type SavedNetwork, savedNetworks } from '../../session/saved-networks.ts';
import { anchorOf, queryOf } from '../../session/settings.ts';

/** Loads the page anew with another network, so that nothing of the last one can linger. */
export function openNetwork(params: URLSearchParams, path = '/'): void {
  history.pushState(null, '', `?${queryOf(params)}#${path}`);
  location.reload();
}

/** The form for a saved network, or without one for the network that the page was opened with. */
export function editRoute(saved: SavedNetwork | undefined): string {
  return `/connect?${new URLSearchParams({ edit: (saved && anchorOf(saved.settings)) ?? 'current' })}`;
}

/** Deletes the headers of a network that has been dropped or replaced, unless a saved one still goes on from them. */
export async function forgetHeaders({ settings }: SavedNetwork): Promise<void> {
  const stillUsed = savedNetworks().some(
    (other) =>
      anchorOf(other.settings) === anchorOf(settings) && other.settings.trustingPeriodMs === settings.trustingPeriodMs,
  );
  if (settings.trust && !stillUsed) await (await sharedDatabase()).forget(settings.trust);
}
