/**
 * What an address opens, and what that saves. A network is saved only once its root has verified, and
 * nothing that is saved changes unless the person has said so.
 */
import { formatTrust, parseEndpoint } from '../../node/facade/basics.ts';
import {
  childOf,
  findByAnchor,
  findSaved,
  nameOf,
  type Origin,
  put,
  remove,
  rootsOf,
  type SavedNetwork,
  type Shelf,
} from './saved-networks.ts';
import { publicParams, withSecrets } from './secrets.ts';
import { anchorOf, PARENT_KINDS, parentRootOf, parseSettings, type Settings, voucherOf, withName } from './settings.ts';

/** A network that is to be saved once its root verifies. It lasts while its tab stays at its address. */
export interface Intent {
  readonly network: SavedNetwork;
  /** The person typed it or has answered for it, so it is no longer held against the saved ones. */
  readonly confirmed?: boolean;
  /** The anchor of the saved network that it succeeds. */
  readonly replaces?: string;
}

export interface Conflict {
  readonly saved: SavedNetwork;
  /** What the other network would change. With `chain`, the successor of a saved one is of another chain. */
  readonly about: 'root' | 'parent-root' | 'rules' | 'chain';
}

export type Hindrance =
  /** The link lacks a trust root, or a source. */
  | { readonly kind: 'incomplete'; readonly link: Settings }
  | { readonly kind: 'conflict'; readonly network: SavedNetwork; readonly conflict: Conflict }
  /** The subnet's root and the parent's are of one chain. */
  | { readonly kind: 'one-chain'; readonly link: Settings };

export interface Run {
  readonly kind: 'run';
  readonly network: SavedNetwork;
  /** Whether it may use the database. */
  readonly durable: boolean;
  /** The trust roots that a link has just brought, and that this browser did not know. */
  readonly newRoots: readonly string[];
  readonly intent?: Intent;
  /** The person was asked, and chose to look at it without saving. */
  readonly once?: boolean;
  /** The chains of roots that have verified before. By these a bridge finds them, once its node has pruned the root. */
  readonly chainIds?: ReadonlyMap<string, string>;
}

export interface Visit {
  readonly shelf: Shelf;
  readonly intent?: Intent;
  /** The address was followed or typed, and not reached by a reload, Back or Forward. */
  readonly fresh: boolean;
  readonly now: number;
}

const sourcesOf = ({ rpcs, peers }: Settings): string[] => [...rpcs.map((rpc) => parseEndpoint(rpc).name), ...peers];

const sharesSource = (a: Settings, b: Settings): boolean =>
  sourcesOf(a).some((source) => sourcesOf(b).includes(source));

export const hasParentsRoot = ({ trust, parentTrust }: Settings): boolean =>
  Boolean(trust && parentTrust && formatTrust(trust) === formatTrust(parentTrust));

/** With an earlier clock or another trusting period, validators who have long since left could be believed. */
function bendsRules(link: Settings, saved: Settings, now: number): boolean {
  const earlier = link.pinnedTime !== undefined && link.pinnedTime < (saved.pinnedTime ?? now);
  return earlier || link.trustingPeriodMs !== saved.trustingPeriodMs;
}

/** A root that never verified, or that is the parent's, may be a slip, and must not make a right link look suspect. */
const isSound = ({ chainId, settings }: SavedNetwork): boolean => chainId !== undefined && !hasParentsRoot(settings);

/** The saved network that a link would override. */
function conflictOf(link: Settings, { saved }: Shelf, now: number): Conflict | undefined {
  const same = findSaved(link, saved);
  if (!same) {
    // One bridge serves a whole tree, and a root that is already trusted vouches for all of it.
    const vouched = !link.trust && saved.some(({ settings }) => rootsOf(settings).includes(`${voucherOf(link)}`));
    const rival = vouched ? undefined : saved.filter(isSound).find((one) => sharesSource(link, one.settings));
    return rival && { saved: rival, about: 'root' };
  }
  const [given, kept] = [link, same.settings].map(parentRootOf);
  if (given && kept && given !== kept && !same.parentUntried) return { saved: same, about: 'parent-root' };
  return bendsRules(link, same.settings, now) ? { saved: same, about: 'rules' } : undefined;
}

/** The saved network that a link means, though it lacks that network's root or has no source. */
function meantBy(link: Settings, saved: readonly SavedNetwork[]): SavedNetwork | undefined {
  const same = findSaved(link, saved);
  if (same || link.trust) return sourcesOf(link).length ? undefined : same;
  const { subnetId } = link;
  return saved.find(({ settings }) =>
    anchorOf(link)
      ? settings.subnetId === subnetId && voucherOf(settings) === voucherOf(link)
      : sharesSource(link, settings) && (!subnetId || subnetId === (settings.subnetId ?? subnetId)),
  );
}

function completed(link: Settings, saved: readonly SavedNetwork[]): Settings {
  const params = new URLSearchParams(link.params);
  const hasParent = PARENT_KINDS.some((name) => link.params.get(name));
  for (const [name, value] of meantBy(link, saved)?.settings.params ?? []) {
    if (!link.params.get(name) && !(hasParent && PARENT_KINDS.includes(name))) params.append(name, value);
  }
  return parseSettings(params);
}

/** A saved network keeps its name, and no link lends that name to another. */
function named(link: Settings, saved: readonly SavedNetwork[]): Settings {
  const own = findSaved(link, saved)?.settings.name;
  const isTaken = saved.some((one) => nameOf(one).toLowerCase() === link.name?.toLowerCase());
  return own || isTaken ? withName(link, own) : link;
}

/**
 * Stored headers verify a root with no source at all. So a new network whose root is among the `stored`
 * must first get it from its own sources, or a mixed-up root would show another chain under its name.
 */
export const usesDatabase = ({ durable, intent, network: { settings } }: Run, stored: readonly string[]): boolean =>
  durable && !(intent && settings.trust && stored.includes(formatTrust(settings.trust)));

function runIntent(intent: Intent, shelf: Shelf): Run {
  const { network, confirmed } = intent;
  const known = shelf.saved.flatMap(({ settings }) => rootsOf(settings));
  const isFromLink = !confirmed || network.origin.kind === 'link';
  const newRoots = isFromLink ? rootsOf(network.settings).filter((root) => !known.includes(root)) : [];
  return { kind: 'run', network, intent, newRoots, durable: true };
}

/** Opens a network without saving it, or anything that is verified from it. */
export const runOnce = (network: SavedNetwork, once?: boolean): Run => ({
  kind: 'run',
  once,
  network,
  durable: false,
  newRoots: rootsOf(network.settings),
});

export function openLink(given: Settings, { shelf, intent, fresh, now }: Visit): Run | Hindrance {
  const link = completed(given, shelf.saved);
  if (!anchorOf(link) || !sourcesOf(link).length) return { kind: 'incomplete', link };
  if (hasParentsRoot(link)) return { kind: 'one-chain', link };

  const addresses = [given, link].map((settings) => `${publicParams(settings)}`);
  const own = intent && addresses.includes(`${publicParams(intent.network.settings)}`) ? intent : undefined;
  if (own?.confirmed && !fresh) return runIntent(own, shelf);

  const saved = findSaved(link, shelf.saved);
  const known = (saved ?? own?.network)?.settings;
  const settings = named(known ? withSecrets(link, known) : link, shelf.saved);
  const fromLink: Origin = { kind: 'link', at: now };
  const network: SavedNetwork = { settings, origin: fromLink };
  const conflict = conflictOf(settings, shelf, now);
  if (conflict) return { kind: 'conflict', network, conflict };
  // Going back to the address of a network that was forgotten must not save it again.
  if (!saved) return fresh || own ? runIntent({ network }, shelf) : runOnce(network);

  const hasSavedParent = parentRootOf(saved.settings) === parentRootOf(settings);
  const parentOrigin = hasSavedParent ? saved.parentOrigin : fromLink;
  return {
    kind: 'run',
    network: { ...saved, settings, parentOrigin },
    durable: saved.chainId !== undefined || !childOf(settings, shelf.saved),
    newRoots: rootsOf(settings).filter((root) => !rootsOf(saved.settings).includes(root)),
  };
}

export function openHosted(settings: Settings): Run | Hindrance {
  if (!anchorOf(settings)) return { kind: 'incomplete', link: settings };
  if (hasParentsRoot(settings)) return { kind: 'one-chain', link: settings };
  return { kind: 'run', network: { settings, origin: { kind: 'host' } }, durable: true, newRoots: [] };
}

/** The chains of a run's roots, as far as they have verified. */
export interface Chains {
  readonly chainId: string;
  readonly parentChainId?: string;
}

/** Saves a network on the person's word. What it takes the place of can be brought back. */
export function fulfil(shelf: Shelf, { network, replaces }: Intent, now: number): Shelf {
  return put(remove(remove(shelf, replaces, now), anchorOf(network.settings), now), network);
}

/** What follows once a run's root has verified, and again once its parent's has. */
export function admit(run: Run, chains: Chains, shelf: Shelf, now: number): Shelf | Hindrance {
  const { chainId, parentChainId } = chains;
  const { settings, origin } = run.network;
  const { intent } = run;
  if (run.once) return shelf;
  if (chainId === parentChainId) return { kind: 'one-chain', link: settings };
  if (origin.kind === 'host') return shelf;

  const parentUntried = (settings.parentTrust && parentChainId === undefined) || undefined;
  const network: SavedNetwork = { ...run.network, chainId, parentUntried };
  if (intent?.confirmed) {
    const earlier = findByAnchor(intent.replaces, shelf.saved);
    if (earlier?.chainId && earlier.chainId !== chainId && intent.network.chainId !== chainId) {
      return { kind: 'conflict', network, conflict: { saved: earlier, about: 'chain' } };
    }
    return fulfil(shelf, { ...intent, network }, now);
  }
  const saved = findSaved(settings, shelf.saved);
  if (saved) {
    const isTried = parentChainId !== undefined && parentRootOf(settings) === parentRootOf(saved.settings);
    return put(shelf, { ...saved, chainId, parentUntried: isTried ? undefined : saved.parentUntried });
  }
  const rival = shelf.saved.filter(isSound).find((one) => one.chainId === chainId);
  if (rival) return { kind: 'conflict', network, conflict: { saved: rival, about: 'root' } };
  return intent ? put(shelf, network) : shelf;
}
