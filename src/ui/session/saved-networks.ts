/** The networks that this browser remembers, and the rule that a link never silently replaces one. */
import { parseEndpoint } from '../../node/client/sources/rpc/endpoint.ts';
import { readPreference, writePreference } from '../browser/preferences.ts';
import { anchorOf, parentRootOf, parseSettings, type Settings } from './settings.ts';

const KEY = 'networks.v1';
const MAX_NETWORKS = 50;

/** Where a trust root came from. */
export interface Origin {
  readonly kind: 'link' | 'pasted' | 'fetched' | 'host' | 'demo' | 'parent';
  readonly at?: number;
  /** For a fetched root, the sources that agreed on it. */
  readonly sources?: readonly string[];
}

export interface SavedNetwork {
  readonly settings: Settings;
  readonly origin: Origin;
  /** Where it differs from `origin`. */
  readonly parentOrigin?: Origin;
  /** Known once the root has been verified. */
  readonly chainId?: string;
}

type Stored = Omit<SavedNetwork, 'settings'> & { readonly query: string };

function readStored(): Stored[] {
  try {
    const list: unknown = JSON.parse(readPreference(KEY) ?? '[]');
    return Array.isArray(list) ? list : [];
  } catch {
    return [];
  }
}

function revive(stored: Stored): SavedNetwork | undefined {
  try {
    const settings = parseSettings(stored.query);
    return anchorOf(settings) && stored.origin.kind ? { ...stored, settings } : undefined;
  } catch {
    // One damaged entry must not cost the others.
    return undefined;
  }
}

export const nameOf = ({ settings, chainId }: Pick<SavedNetwork, 'settings' | 'chainId'>): string =>
  settings.name ?? (chainId ? `Chain ${chainId}` : 'Unnamed network');

/** The most recently used comes first. */
export const savedNetworks = (): SavedNetwork[] => readStored().flatMap((stored) => revive(stored) ?? []);

function storedWithout(...networks: readonly (SavedNetwork | undefined)[]): Stored[] {
  const anchors = networks.flatMap((network) => (network && anchorOf(network.settings)) ?? []);
  return readStored().filter((stored) => {
    const settings = revive(stored)?.settings;
    return !settings || !anchors.includes(anchorOf(settings) as string);
  });
}

/** Returns false where the browser keeps nothing, or the list is full. */
export function saveNetwork(network: SavedNetwork, replaced?: SavedNetwork): boolean {
  const { settings, origin, parentOrigin, chainId } = network;
  const list = [
    { query: settings.params.toString(), origin, parentOrigin, chainId },
    ...storedWithout(network, replaced),
  ];
  return list.length <= MAX_NETWORKS && writePreference(KEY, JSON.stringify(list));
}

export function forgetNetwork(network: SavedNetwork): void {
  writePreference(KEY, JSON.stringify(storedWithout(network)));
}

export const findSaved = (
  settings: Settings,
  saved: readonly SavedNetwork[] = savedNetworks(),
): SavedNetwork | undefined => saved.find((network) => anchorOf(network.settings) === anchorOf(settings));

const sourcesOf = ({ rpcs, peers }: Settings): string[] => [...rpcs.map((rpc) => parseEndpoint(rpc).name), ...peers];

export const sharesSource = (a: Settings, b: Settings): boolean =>
  sourcesOf(a).some((source) => sourcesOf(b).includes(source));

export interface Conflict {
  readonly saved: SavedNetwork;
  /** What the link would change. */
  readonly about: 'root' | 'parent-root' | 'rules';
}

/** With an earlier clock or another trusting period, validators who have long since left could be believed. */
function bendsRules(link: Settings, saved: Settings): boolean {
  const earlier = link.pinnedTime !== undefined && link.pinnedTime < (saved.pinnedTime ?? Date.now());
  return earlier || link.trustingPeriodMs !== saved.trustingPeriodMs;
}

/** The saved network that `link` would override. `chainId` is that of the link's root, once it is known. */
export function conflictOf(link: Settings, saved: readonly SavedNetwork[], chainId?: string): Conflict | undefined {
  const same = findSaved(link, saved);
  if (!same) {
    const rival = saved.find((one) => (chainId && one.chainId === chainId) || sharesSource(link, one.settings));
    return rival && { saved: rival, about: 'root' };
  }
  const [given, kept] = [link, same.settings].map(parentRootOf);
  if (given && kept && given !== kept) return { saved: same, about: 'parent-root' };
  return bendsRules(link, same.settings) ? { saved: same, about: 'rules' } : undefined;
}
