/**
 * Which trust roots a host's network opens with. The host's change as they age. A browser goes on from the
 * ones that it first got, which keeps its verified headers, until the trust in them has run out.
 */
import { InputError } from '../../core/verdict.ts';
import type { HostedNetwork } from '../../node/facade/files.ts';
import type { Chains } from './opening.ts';
import { parseSettings, RPC_PARAMS, type Settings } from './settings.ts';

const MAX_KEPT = 100;

/** This browser's root of each of the host's chains, as `[chain id, HEIGHT:HASH]`, the newest first. */
export type OwnRoots = readonly (readonly [string, string])[];

const ROOTS = [
  ['trust', 'chainId'],
  ['parent-trust', 'parentChainId'],
] as const;

export function chooseHosted(networks: readonly HostedNetwork[], id: string | null): HostedNetwork {
  if (!Array.isArray(networks) || networks.some((one) => typeof one?.id !== 'string' || typeof one.link !== 'string')) {
    throw new InputError('Each of the "networks" in the host\'s sextant.json needs an "id" and a "link".');
  }
  const chosen = id ? networks.find((one) => one.id === id.trim().toLowerCase()) : networks[0];
  if (chosen) return chosen;
  throw new InputError(`This host has these networks: ${networks.map((one) => one.id).join(', ')}.`);
}

/** The network under this browser's own roots, where it has them. Its sources and rules are always the host's. */
export function hostedSettings(network: HostedNetwork, own: OwnRoots, page: string): Settings {
  const params = new URLSearchParams();
  for (const [name, value] of new URLSearchParams(network.link)) {
    const isRelative = [...RPC_PARAMS, 'peer'].includes(name) && value.startsWith('./');
    params.append(name, isRelative ? new URL(value, page).href : value);
  }
  // What is verified under a pinned clock must not mix with the real clock's.
  for (const [name, chain] of params.has('now') ? [] : ROOTS) {
    const root = new Map(own).get(`${network[chain]}`);
    if (root && params.has(name)) params.set(name, root);
  }
  return parseSettings(params);
}

/** Keeps each root that has verified, unless its chain has one already. */
export function withVerified(own: OwnRoots, { params }: Settings, chains: Partial<Chains>): OwnRoots {
  const added = (params.has('now') ? [] : ROOTS).flatMap(([name, chain]) => {
    const [root, chainId] = [params.get(name), chains[chain]];
    return root && chainId !== undefined && !new Map(own).has(chainId) ? [[chainId, root] as const] : [];
  });
  return added.length ? [...added, ...own].slice(0, MAX_KEPT) : own;
}

/** The chains that `settings` follows from another root than the host now gives. */
export const olderChains = (network: HostedNetwork, { params }: Settings): string[] =>
  ROOTS.flatMap(([name, chain]) =>
    params.get(name) === new URLSearchParams(network.link).get(name) ? [] : `${network[chain]}`,
  );
