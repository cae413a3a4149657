/** Opens the nodes behind a provider or a client. It loads at the first request, so that importing the library costs little. */

import { type Checker, localChecker } from '../core/checker.ts';
import { InputError } from '../core/verdict.ts';
import { EventBus, libp2pPeers } from '../node/facade/basics.ts';
import type { Network } from '../node/facade/network.ts';
import { endpointsFrom, Fleet, proversOf, rpcSource } from '../node/facade/network.ts';
import {
  loadDatabase,
  loadForeignParent,
  loadLotusSource,
  loadPeerNetwork,
  loadRelatives,
  loadUpgradeSchedule,
} from '../node/facade/on-demand.ts';
import type { PeerNetwork } from '../node/facade/peers.ts';
import type { Database } from '../node/facade/storage.ts';
import { onSameClock } from '../node/facade/storage.ts';
import type { Settings } from './options.ts';
import { storeBackend, workerChecker } from './platform.ts';

export interface Opened {
  readonly fleet: Fleet;
  close(): Promise<void>;
}

const warn = (message: string): void => console.warn(`Sextant: ${message}`);

async function ownChecker(): Promise<Checker> {
  // A bundler may leave the WASM file behind, and a page's policy may forbid it. JavaScript is only slower.
  const verifier = await import('../workers/load-verifier.ts')
    .then(({ loadVerifier }) => loadVerifier())
    .catch(async () => (await import('../core/noble-verifier.ts')).nobleVerifier);
  return localChecker(verifier);
}

async function openDatabase(store: string, events: EventBus): Promise<Database> {
  events.on('storage.problem', ({ message }) => warn(message));
  const [{ Database }, backend] = await Promise.all([loadDatabase(), storeBackend(store)]);
  return Database.open(backend, { events });
}

async function upgradesOf({ schedule, knownAppVersions }: Settings): Promise<Network['upgrades']> {
  if (schedule === '[]' && !knownAppVersions.length) return undefined;
  const { parseAppVersion, parseSchedule } = await loadUpgradeSchedule();
  return {
    upgrades: parseSchedule(schedule, 'upgrades'),
    knownVersions: knownAppVersions.map((version) => parseAppVersion(version, 'knownAppVersions')),
  };
}

async function rulesOf(settings: Settings) {
  const { parent, relatives, now, trustingPeriodMs, maxAgeMs, subnetId, sequential } = settings;
  const above = relatives.roots.length ? (await loadRelatives()).parseRelativeRoots(relatives.roots) : {};
  return {
    trust: { ...above, subnet: settings.trust, parent: parent && 'trust' in parent ? parent.trust : undefined },
    upgrades: await upgradesOf(settings),
    subnetId,
    sequential,
    now,
    trustingPeriodMs,
    maxAgeMs,
  } satisfies Partial<Network>;
}

/** It asks no RPC anything. */
export async function openNetwork(settings: Settings): Promise<Opened> {
  const { parent, store, now } = settings;
  const dialled = libp2pPeers(settings.peers);
  if (dialled.length && !('WebSocket' in globalThis && 'withResolvers' in Promise)) {
    throw new InputError(
      'A libp2p peer needs a browser, or Node 22 or later. On Node 20, give rpc, or a bridge by its http address.',
    );
  }
  const rules = await rulesOf(settings);
  const rpcs = { subnet: endpointsFrom(settings), parent: parent && 'trust' in parent ? endpointsFrom(parent) : [] };
  const further = endpointsFrom(settings.relatives);
  const provers: Network['provers'] = await proversOf(settings.peers, async () => peers);
  const foreign =
    parent && 'kind' in parent ? (await loadForeignParent()).foreignParentOf(parent, dialled, () => peers) : undefined;

  // From here on things are opened that must be closed, so what may refuse its input comes first.
  const peers: PeerNetwork | undefined = dialled.length
    ? await (await loadPeerNetwork()).startNetwork({ peers: dialled })
    : undefined;
  const events = new EventBus();
  const [pool, database] = await Promise.all([
    settings.worker ? workerChecker() : undefined,
    store === undefined ? undefined : openDatabase(store, events),
  ]);
  const onOtherClock = (wasPinned: boolean): void =>
    warn(
      `The headers in the store were verified ${wasPinned ? 'with' : 'without'} the option now, so they are neither used nor added to: name another store.`,
    );
  const fleet = new Fleet({
    ...rules,
    events,
    provers,
    checker: pool ?? (await ownChecker()),
    peers: peers && Promise.resolve(peers),
    sources: async (role) => (role === 'subnet' || role === 'parent' ? rpcs[role].map(rpcSource) : []),
    store: async (role, trust) =>
      trust && onSameClock(await database?.chain(trust, role), now !== undefined, onOtherClock),
    foreignParent: foreign?.kind === 'filecoin' ? { ...foreign, store: database } : foreign,
    relativeSources: further.length ? further.map(rpcSource) : undefined,
    filecoinAbove: {
      kind: 'filecoin',
      sources: async () => further.map((await loadLotusSource()).lotusSource),
      pace: 'on-demand',
    },
  });
  return {
    fleet,
    async close() {
      await Promise.all([fleet.close(), peers?.close()]);
      pool?.close();
      await database?.close();
    },
  };
}
