import { wallClock } from '../../../node/facade/basics.ts';
import { changeShelf } from '../../session/keeping.ts';
import { readShelf, writeIntent } from '../../session/network-storage.ts';
import type { Intent } from '../../session/opening.ts';
import { type Origin, put, type SavedNetwork } from '../../session/saved-networks.ts';
import { publicParams } from '../../session/secrets.ts';
import { anchorOf, parseSettings, queryOf } from '../../session/settings.ts';
import { useSessionStore } from '../../session/store.ts';
import { type Change, submit } from './changes.ts';

/** Loads the page anew, so that nothing of the last network can linger. */
export function openAddress(params: URLSearchParams, path = '/'): void {
  history.pushState(null, '', `?${queryOf(params)}#${path}`);
  location.reload();
}

/** Opens a saved network, or with an intent one that is to be saved. Its secrets travel in storage. */
export function openSaved({ settings }: SavedNetwork, path?: string, intent?: Intent): void {
  const isKept = writeIntent(intent) || !intent;
  openAddress(isKept ? publicParams(settings) : settings.params, path);
}

export async function applyAndOpen(change: Change, path?: string): Promise<void> {
  if ('intent' in change) return openSaved(change.intent.network, path, change.intent);
  await changeShelf((shelf) => put(shelf, change.save));
  openSaved(change.save, path);
}

/** Goes on with the page's network under a root for its parent that `sources` gave, as its form would. */
export function openNetwork(params: URLSearchParams, path: string, sources?: readonly string[]): Promise<void> {
  const { run } = useSessionStore.getState();
  const settings = parseSettings(params);
  const parentOrigin: Origin = { kind: sources ? 'fetched' : 'pasted', at: wallClock(), sources };
  const network = { settings, parentOrigin, origin: (settings.trust && run?.network.origin) || parentOrigin };
  const edited = run && (run.intent ? run.intent.replaces : anchorOf(run.network.settings));
  const outcome = submit(readShelf(), network, edited);
  // Where the form would ask, the address is opened as a link, which changes nothing that is saved.
  return 'about' in outcome ? Promise.resolve(openSaved(network, path)) : applyAndOpen(outcome, path);
}

/** The form for a saved network, or without one for the network that the page has opened. */
export function editRoute(saved?: SavedNetwork): string {
  return `/connect?${new URLSearchParams({ edit: (saved && anchorOf(saved.settings)) ?? 'current' })}`;
}
