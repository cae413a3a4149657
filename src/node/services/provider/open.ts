/** Starts the light nodes behind a provider. It loads at the first request, so that importing the library costs little. */

import type { Checker } from '../../../core/checker.ts';
import { InputError } from '../../../core/verdict.ts';
import type { Clock, TrustRoot } from '../../client/chain.ts';
import { libp2pPeers } from '../../client/http-peers.ts';
import { endpointsFrom, type RpcOptions } from '../../client/sources/rpc/access.ts';
import { rpcSource } from '../../client/sources/rpc/source.ts';
import { Fleet } from '../../prove/fleet.ts';
import { httpBridges } from '../bridge-client/peers.ts';
import { parseAppVersion, parseSchedule } from '../files/upgrade-schedule.ts';
import { EthereumApi } from './ethereum-api.ts';
import type { ForeignSettings } from './foreign-parent.ts';
import type { Connection } from './provider.ts';

export interface ChainSettings extends RpcOptions {
  readonly trust: TrustRoot;
}

export interface Settings extends ChainSettings {
  readonly parent: ChainSettings | ForeignSettings | undefined;
  readonly peers: readonly string[];
  readonly now: Clock | undefined;
  readonly trustingPeriodMs: number | undefined;
  readonly maxAgeMs: number | undefined;
  /** The text of `upgrade_info.json`. */
  readonly schedule: string;
  readonly knownAppVersions: readonly string[];
  readonly allowUnverified: boolean;
}

export async function openConnection(settings: Settings, checker: Checker): Promise<Connection> {
  const peers = libp2pPeers(settings.peers);
  const { now, trustingPeriodMs, maxAgeMs, allowUnverified } = settings;
  const upgrades = {
    upgrades: parseSchedule(settings.schedule, 'upgrades'),
    knownVersions: settings.knownAppVersions.map((version) => parseAppVersion(version, 'knownAppVersions')),
  };
  if (peers.length && !('WebSocket' in globalThis && 'withResolvers' in Promise)) {
    throw new InputError(
      'A libp2p peer needs a browser, or Node 22 or later. On Node 20, give rpc, or a bridge by its http address.',
    );
  }
  const { parent } = settings;
  const own = parent && 'trust' in parent ? parent : undefined;
  const rpcs = { subnet: endpointsFrom(settings), parent: own ? endpointsFrom(own) : [] };
  const foreignParent =
    parent && 'kind' in parent
      ? (await import('./foreign-parent.ts')).foreignParentOf(parent, peers, () => network)
      : undefined;
  const network = peers.length
    ? await (await import('../../client/p2p/network.ts')).startNetwork({ peers })
    : undefined;
  const fleet = new Fleet({
    trust: { subnet: settings.trust, parent: own?.trust },
    foreignParent,
    checker,
    now,
    trustingPeriodMs,
    upgrades,
    peers: network && Promise.resolve(network),
    provers: await httpBridges(settings.peers),
    sources: async (role) => rpcs[role === 'parent' ? role : 'subnet'].map(rpcSource),
  });
  return {
    api: new EthereumApi(await fleet.chain(), {
      parent: await fleet.parentNode(),
      foreignParent: foreignParent && (await fleet.parent()),
      allowUnverified,
      maxAgeMs,
    }),
    close: async () => void (await Promise.all([fleet.close(), network?.close()])),
  };
}
