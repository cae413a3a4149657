/** Where saved networks are kept. Every change starts from what is stored, since other tabs write too. */
import { create } from 'zustand';
import { readPreference, writePreference } from '../browser/preferences.ts';
import type { Intent } from './opening.ts';
import { MAX_NETWORKS, type RemovedNetwork, type SavedNetwork, type Shelf } from './saved-networks.ts';
import { anchorOf, parseSettings } from './settings.ts';

const SAVED = 'networks.v1';
const REMOVED = 'removed-networks.v1';
const INTENT = 'intent.v1';

type Stored = Omit<SavedNetwork, 'settings'> & { readonly query: string };

const toStored = ({ settings, ...rest }: SavedNetwork): Stored => ({ query: `${settings.params}`, ...rest });

function revive<T extends SavedNetwork>(stored: unknown): T | undefined {
  try {
    const { query, ...rest } = stored as Stored;
    const settings = parseSettings(query);
    return anchorOf(settings) && rest.origin.kind ? ({ ...rest, settings } as T) : undefined;
  } catch {
    // One damaged entry must not cost the others.
    return undefined;
  }
}

function readJson(name: string, scope?: 'tab'): unknown {
  try {
    return JSON.parse(readPreference(name, scope) ?? 'null');
  } catch {
    return null;
  }
}

function readList(name: string): unknown[] {
  const list = readJson(name);
  return Array.isArray(list) ? list : [];
}

export const readShelf = (): Shelf => ({
  saved: readList(SAVED).flatMap((stored) => revive(stored) ?? []),
  removed: readList(REMOVED).flatMap((stored) => revive<RemovedNetwork>(stored) ?? []),
});

export const useShelf = create<Shelf>(readShelf);

/** Returns false, and changes nothing, where the browser keeps nothing or the list is full. */
export function writeShelf({ saved, removed }: Shelf): boolean {
  // What cannot be read here may be a later version's.
  const unread = readList(SAVED).filter((stored) => !revive(stored));
  const isKept =
    saved.length <= MAX_NETWORKS && writePreference(SAVED, JSON.stringify([...saved.map(toStored), ...unread]));
  if (isKept) writePreference(REMOVED, JSON.stringify(removed.map(toStored)));
  useShelf.setState(readShelf());
  return isKept;
}

export function readIntent(): Intent | undefined {
  const stored = readJson(INTENT, 'tab') as Intent | null;
  const network = revive(stored?.network);
  return network && { ...stored, network };
}

export const writeIntent = (intent: Intent | undefined): boolean =>
  writePreference(INTENT, JSON.stringify(intent ? { ...intent, network: toStored(intent.network) } : null), 'tab');
