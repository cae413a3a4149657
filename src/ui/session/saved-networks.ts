/** The networks that a browser remembers, as plain data. One is saved for each anchor. */
import type { TrustRoot } from '../../node/facade/basics.ts';
import { formatTrust } from '../../node/facade/basics.ts';
import { DEFAULT_TRUSTING_PERIOD_MS } from '../../node/facade/network.ts';
import { anchorOf, parentRootOf, type Settings } from './settings.ts';

export const MAX_NETWORKS = 50;
const MAX_REMOVED = 10;
const UNDO_MS = 24 * 3_600_000;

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
  /** The parent's root has not verified yet, so it may be mistyped. */
  readonly parentUntried?: boolean;
}

export interface RemovedNetwork extends SavedNetwork {
  readonly removedAt: number;
}

export interface Shelf {
  /** The most recently used comes first. */
  readonly saved: readonly SavedNetwork[];
  /** Forgotten or replaced lately, the newest first. They keep their headers, so that this can be undone. */
  readonly removed: readonly RemovedNetwork[];
}

export const nameOf = ({ settings, chainId }: Pick<SavedNetwork, 'settings' | 'chainId'>): string =>
  settings.name ?? (chainId ? `Chain ${chainId}` : 'Unnamed network');

export const findByAnchor = <T extends SavedNetwork>(anchor: string | undefined, list: readonly T[]): T | undefined =>
  list.find(({ settings }) => anchorOf(settings) === anchor);

export const findSaved = (settings: Settings, list: readonly SavedNetwork[]): SavedNetwork | undefined =>
  findByAnchor(anchorOf(settings), list);

export const rootsOf = (settings: Settings): string[] =>
  [settings.trust && formatTrust(settings.trust), parentRootOf(settings), settings.relativeRoots].flatMap(
    (root) => root ?? [],
  );

/** The network whose parent has the root that `settings` gives as its own. */
export const childOf = ({ trust }: Settings, list: readonly SavedNetwork[]): SavedNetwork | undefined =>
  trust && list.find(({ settings }) => parentRootOf(settings) === formatTrust(trust));

const without = (list: readonly SavedNetwork[], { settings }: SavedNetwork): SavedNetwork[] =>
  list.filter((other) => anchorOf(other.settings) !== anchorOf(settings));

/** Saves `network` as the last one used, over the one of its anchor. */
export const put = (shelf: Shelf, network: SavedNetwork): Shelf => ({
  ...shelf,
  saved: [network, ...without(shelf.saved, network)],
});

export function remove(shelf: Shelf, anchor: string | undefined, now: number): Shelf {
  const network = findByAnchor(anchor, shelf.saved);
  if (!network) return shelf;
  return {
    saved: without(shelf.saved, network),
    removed: [{ ...network, removedAt: now }, ...shelf.removed].slice(0, MAX_REMOVED),
  };
}

/** Ends the chance to undo a removal. */
export const discard = (shelf: Shelf, { settings, removedAt }: RemovedNetwork): Shelf => ({
  ...shelf,
  removed: shelf.removed.filter((one) => one.removedAt !== removedAt || anchorOf(one.settings) !== anchorOf(settings)),
});

/** Undoes a removal. A network that has taken its anchor since is removed in turn. */
export function restore(shelf: Shelf, removed: RemovedNetwork, now: number): Shelf {
  const { removedAt: _, ...network } = removed;
  return put(remove(discard(shelf, removed), anchorOf(network.settings), now), network);
}

export const sweep = (shelf: Shelf, now: number): Shelf => ({
  ...shelf,
  removed: shelf.removed.filter(({ removedAt }) => Math.abs(now - removedAt) < UNDO_MS),
});

function isStricter(next: Settings, last: Settings): boolean {
  const periodOf = ({ trustingPeriodMs }: Settings): number => trustingPeriodMs ?? DEFAULT_TRUSTING_PERIOD_MS;
  return periodOf(next) < periodOf(last) || (last.pinnedTime !== undefined && next.pinnedTime === undefined);
}

/**
 * The roots whose headers must go after a change: those that no network goes on from any more, and those
 * whose headers were verified under laxer rules than those that now hold.
 */
export function staleRoots(before: Shelf, after: Shelf): TrustRoot[] {
  const all = ({ saved, removed }: Shelf): SavedNetwork[] => [...saved, ...removed];
  return all(before).flatMap(({ settings }) => {
    const [last, next] = [before, after].map((shelf) => findSaved(settings, all(shelf)));
    const isStale = next ? last && isStricter(next.settings, last.settings) : !childOf(settings, all(after));
    return settings.trust && isStale && last?.settings === settings ? [settings.trust] : [];
  });
}
