/** The networks that the flags and the config file name. */
import { Command } from 'commander';
import { InputError } from '../../../core/verdict.ts';
import { flagsIn, PARENT_KINDS } from '../../config.ts';
import type { FollowFlags } from '../watch/following.ts';
import type { ContractFlags } from './contracts.ts';
import { withHostedFlags } from './register.ts';

const MAX_NETWORKS = 16;
/** These tell one subnet from another, so several cannot share them. */
const OWN = ['name', 'rpc', 'trust', 'subnet', 'label', 'source'] as const;
const OF_PARENT: readonly string[] = [...PARENT_KINDS, 'parentRpc'];

export type HostedFlags = FollowFlags & ContractFlags;

export interface Planned extends HostedFlags {
  /** It names the network in addresses, metrics and the journal, and its folder. */
  readonly id: string;
}

const idOf = (name = ''): string =>
  (
    name
      .normalize()
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? ['subnet']
  )
    .join('-')
    .slice(0, 60);

/** An entry's flags go over those around it. One that names any part of a parent takes no part of another. */
function merged(shared: HostedFlags, entry: unknown, at: number): HostedFlags {
  const where = `the config file's network ${at + 1}`;
  const own = flagsIn(entry, withHostedFlags(new Command()), where);
  if (!own.name) throw new InputError(`${where} needs a "name".`);
  const hasParent = OF_PARENT.some((flag) => flag in own);
  return {
    ...Object.fromEntries(Object.entries(shared).filter(([flag]) => !(hasParent && OF_PARENT.includes(flag)))),
    ...own,
  };
}

export function planNetworks({ networks, ...shared }: HostedFlags & { readonly networks?: unknown }): Planned[] {
  if (networks !== undefined) {
    if (!Array.isArray(networks) || !networks.length || networks.length > MAX_NETWORKS) {
      throw new InputError(`The config file's "networks" must be a list of 1 to ${MAX_NETWORKS} objects.`);
    }
    const stray = OWN.find((flag) => shared[flag] !== undefined);
    if (stray)
      throw new InputError(`With "networks" in the config file, give "${stray}" in each of them, and not beside them.`);
  }
  const all = networks ? networks.map((entry, at) => merged(shared, entry, at)) : [shared];
  const planned = all.map((flags) => ({ ...flags, id: idOf(flags.name) }));
  for (const [at, { id, name, rpc }] of planned.entries()) {
    if (!rpc?.length) throw new InputError(`${name ?? 'The subnet'} needs its node: give --rpc URL.`);
    const twin = planned.slice(0, at).find((other) => other.id === id);
    if (twin) throw new InputError(`The networks "${twin.name}" and "${name}" need names that differ more.`);
  }
  return planned;
}
