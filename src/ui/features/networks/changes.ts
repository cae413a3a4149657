/** What the person's answers do to saved networks. */

import { formatTrust, parseEndpoint, withoutSecrets } from '../../../node/facade/basics.ts';
import type { Conflict, Intent } from '../../session/opening.ts';
import { childOf, findByAnchor, findSaved, type SavedNetwork, type Shelf } from '../../session/saved-networks.ts';
import {
  anchorOf,
  PARENT_KINDS,
  parentRootOf,
  parseSettings,
  RPC_PARAMS,
  type Settings,
  withName,
} from '../../session/settings.ts';

export type Addition = readonly [name: string, value: string];

/** Of the parameters that repeat, two values with one key are an old and a new form of one thing. */
function keyOf([name, value]: Addition): string {
  if (RPC_PARAMS.includes(name) || name === 'peer') return sourceName([name, value]);
  return name === 'relative-trust' ? `${value.split('=')[0]}` : name;
}

export const sourceName = ([name, value]: Addition): string =>
  RPC_PARAMS.includes(name) ? parseEndpoint(value).name : value;

const pairsOf = (settings: Settings): Addition[] =>
  Object.entries({
    rpc: settings.rpcs,
    peer: settings.peers,
    'parent-trust': settings.parentTrust && formatTrust(settings.parentTrust),
    'parent-f3': settings.parentF3,
    'parent-eth-rpc': settings.parentEthRpcs,
    'parent-rpc': settings.parentRpcs,
    'relative-rpc': settings.relativeRpcs,
    'relative-trust': settings.relativeRoots,
    subnet: settings.subnetId,
  }).flatMap(([name, values]) => [values ?? []].flat().map((value): Addition => [name, value]));

/** Two spellings of one address are one, and so is an address that only lacks its secret. */
function covers([name, kept]: Addition, [givenName, given]: Addition): boolean {
  if (name !== givenName || !RPC_PARAMS.includes(name)) return name === givenName && kept === given;
  const spelled = (address: string): string => JSON.stringify(parseEndpoint(address));
  return [kept, withoutSecrets(kept)].map(spelled).includes(spelled(given));
}

/** The sources, parent and subnet id that `link` has and `saved` lacks. */
export const additionsOf = (saved: Settings, link: Settings): Addition[] =>
  pairsOf(link).filter((given) => !pairsOf(saved).some((kept) => covers(kept, given)));

/** `saved` with the link's additions. Sources add up; another parent or subnet id takes the place of the saved one. */
export function merged(saved: SavedNetwork, link: SavedNetwork): SavedNetwork {
  const params = new URLSearchParams(saved.settings.params);
  for (const [name, value] of additionsOf(saved.settings, link.settings)) {
    if (PARENT_KINDS.includes(name)) {
      // The RPCs of one kind of parent are of no use to another.
      if (PARENT_KINDS.some((other) => other !== name && params.has(other))) params.delete('parent-rpc');
      for (const other of PARENT_KINDS) if (other !== name) params.delete(other);
    }
    const isOutdated = (kept: string): boolean => !kept.trim() || keyOf([name, kept]) === keyOf([name, value]);
    for (const kept of params.getAll(name).filter(isOutdated)) params.delete(name, kept);
    params.append(name, value);
  }
  for (const address of link.settings.parentRpcs) if (!params.has('parent-rpc')) params.append('parent-rpc', address);
  return succeeding(saved, {
    ...saved,
    settings: parseSettings(params),
    parentOrigin: link.parentOrigin ?? link.origin,
  });
}

/** `next` has the anchor of `saved`, and so its chain. It also keeps what is known of a parent that is unchanged. */
function succeeding(saved: SavedNetwork, next: SavedNetwork): SavedNetwork {
  const { chainId, parentOrigin, parentUntried } = saved;
  return parentRootOf(saved.settings) === parentRootOf(next.settings)
    ? { ...next, chainId, parentOrigin, parentUntried }
    : { ...next, chainId, parentUntried: next.settings.parentTrust && true };
}

/** A network that keeps its anchor is saved at once. Any other waits until its root has verified. */
export type Change = { readonly save: SavedNetwork } | { readonly intent: Intent };

export interface Question {
  /** The typed root is that of a saved network, or that of its parent. */
  readonly about: 'root' | 'parent-root';
  readonly saved: SavedNetwork;
  /** What follows if the person goes on. */
  readonly intent: Intent;
}

const isParentsRpc = ({ rpcs }: Settings, { parentRpcs }: Settings): boolean =>
  rpcs.some((rpc) => parentRpcs.some((other) => parseEndpoint(other).name === parseEndpoint(rpc).name));

/** What the form does with `network`. `edited` is the anchor of the saved network that it was opened for. */
export function submit(shelf: Shelf, network: SavedNetwork, edited: string | undefined): Change | Question {
  const { settings } = network;
  const same = findSaved(settings, shelf.saved);
  if (same && (anchorOf(settings) === edited || `${same.settings.params}` === `${settings.params}`)) {
    return { save: succeeding(same, { ...network, origin: same.origin }) };
  }
  const intent: Intent = { network, confirmed: true, replaces: findByAnchor(edited, shelf.saved) && edited };
  if (same) return { about: 'root', saved: same, intent };
  const child = childOf(settings, shelf.saved);
  return child && !isParentsRpc(settings, child.settings) ? { about: 'parent-root', saved: child, intent } : { intent };
}

/** The answer "replace the saved one". Under the same anchor, its sources stay and only its trust changes. */
export function replacing({ saved }: Conflict, network: SavedNetwork): Change {
  if (anchorOf(saved.settings) !== anchorOf(network.settings)) {
    const name = network.origin.kind === 'link' ? saved.settings.name : undefined;
    const settings = withName(network.settings, name ?? network.settings.name);
    return { intent: { network: { ...network, settings }, confirmed: true, replaces: anchorOf(saved.settings) } };
  }
  const both = merged(saved, network);
  const params = new URLSearchParams(both.settings.params);
  for (const name of ['trusting-period', 'now']) {
    params.delete(name);
    for (const value of network.settings.params.getAll(name)) params.append(name, value);
  }
  return { save: { ...both, settings: parseSettings(params) } };
}

/** `network` without the name of the saved one, unless it has its anchor. */
export function apart({ saved }: Conflict, network: SavedNetwork): SavedNetwork {
  const { settings } = network;
  const borrows = settings.name === saved.settings.name && anchorOf(settings) !== anchorOf(saved.settings);
  return borrows ? { ...network, settings: withName(settings, undefined) } : network;
}

/** The answer "keep both", for a network of another anchor. */
export const beside = (conflict: Conflict, network: SavedNetwork): Change => ({
  intent: { network: apart(conflict, network), confirmed: true },
});
