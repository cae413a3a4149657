/** Turns the shared flags into light nodes. */

import { type Checker, localChecker } from '../core/checker.ts';
import { InputError } from '../core/verdict.ts';
import type { Clock, TrustRoot } from '../node/facade/basics.ts';
import {
  EventBus,
  libp2pPeers,
  parseDuration,
  parseInstant,
  parseRelativeRoots,
  parseSize,
  parseTrust,
  wallClock,
} from '../node/facade/basics.ts';
import type { Source } from '../node/facade/network.ts';
import {
  Fleet,
  isAlone,
  type Network,
  proversOf,
  type Role,
  rpcSource,
  type TrustRoots,
} from '../node/facade/network.ts';
import { loadDatabase, loadLotusSource } from '../node/facade/on-demand.ts';
import type { PeerNetwork } from '../node/facade/peers.ts';
import type { Database } from '../node/facade/storage.ts';
import { memoryStore, onSameClock } from '../node/facade/storage.ts';
import { loadVerifier } from '../workers/load-verifier.ts';
import { endpointsOf } from './access.ts';
import type { NetworkFlags, TrustFlags } from './flags.ts';
import { warn } from './output.ts';
import { type ForeignParentFlags, hasForeignParent, isRootless } from './parent-flags.ts';
import { loadUpgradePlan, watchUpgradePlan } from './upgrade-file.ts';

type WasmVerifier = Awaited<ReturnType<typeof loadVerifier>>;

export interface TrustSettings {
  readonly trust: TrustRoots;
  readonly verifier: WasmVerifier;
  readonly checker: Checker;
  readonly now: Clock;
  readonly trustingPeriodMs: number | undefined;
  readonly maxAgeMs: number | undefined;
}

export interface CliNetwork extends Network {
  /** Its nodes. */
  readonly fleet: Fleet;
  /** One stream for all its nodes, labelled `subnet` and `parent`. */
  readonly events: EventBus;
  readonly verifier: WasmVerifier;
  /** Set with `--data-dir`. */
  readonly database: Database | undefined;
  /** Also closes the nodes that it opened. */
  close(): Promise<void>;
}

export async function trustSettings(flags: TrustFlags): Promise<TrustSettings> {
  const pinned = flags.now === undefined ? undefined : parseInstant(flags.now, '--now');
  const root = (text: string | undefined): TrustRoot | undefined => (text === undefined ? undefined : parseTrust(text));
  const verifier = await loadVerifier();
  return {
    trust: {
      ...parseRelativeRoots(flags.relativeTrust ?? []),
      subnet: root(flags.trust),
      parent: root(flags.parentTrust),
    },
    now: pinned === undefined ? wallClock : () => pinned,
    trustingPeriodMs:
      flags.trustingPeriod === undefined ? undefined : parseDuration(flags.trustingPeriod, '--trusting-period'),
    maxAgeMs: flags.maxAge === undefined ? undefined : parseDuration(flags.maxAge, '--max-age'),
    verifier,
    checker: localChecker(verifier),
  };
}

async function openDatabase({ dataDir, storageBudget }: NetworkFlags, events: EventBus): Promise<Database | undefined> {
  if (dataDir === undefined) return undefined;
  const [{ Database }, { folderBackend }] = await Promise.all([loadDatabase(), import('../library/folder.ts')]);
  const budgetBytes = storageBudget === undefined ? undefined : parseSize(storageBudget, '--storage-budget');
  return Database.open(folderBackend(dataDir), { events, budgetBytes });
}

/** Without a data folder, a follower keeps only this much of each chain's newest headers. */
const FOLLOWED_BYTES = 2 * 2 ** 20;

const onOtherClock = (wasPinned: boolean): void =>
  warn(
    `warning: The headers in --data-dir were verified ${wasPinned ? 'with' : 'without'} --now, so this run neither uses nor adds to them: give it a folder of its own.`,
  );

/** Subscribe to `events` beforehand to hear of trouble with the data folder. With `follow`, a Filecoin parent keeps up. */
export async function openNetwork(
  flags: ForeignParentFlags,
  events: EventBus = new EventBus(),
  follow: boolean = false,
): Promise<CliNetwork> {
  const { trust: given, verifier, ...settings } = await trustSettings(flags);
  const rpcs: { [R in Role]?: Source[] } = {
    subnet: endpointsOf(flags, flags.rpc).map(rpcSource),
    parent: endpointsOf(flags, flags.parentRpc).map(rpcSource),
  };
  const further = endpointsOf(flags, [...(flags.relativeRpc ?? []), ...(flags.siblingRpc ?? [])]);
  const relatives = further.map(rpcSource);
  const upgrades = await loadUpgradePlan(flags);
  const database = await openDatabase(flags, events);
  const stored = (await database?.roots()) ?? [];
  const trustOf = (role: Role): TrustRoot | undefined => given[role] ?? stored.find(({ label }) => label === role);
  const dialled = libp2pPeers(flags.peer);
  const opened: { close(): Promise<void> }[] = [];
  if (flags.blocks?.length || database) {
    const shelves = (await import('./shelves.ts')).openShelves(flags.blocks, database);
    opened.push(
      await shelves.catch(async (error) => {
        await database?.close();
        throw error;
      }),
    );
  }
  const foreign =
    hasForeignParent(flags) || (isRootless(flags) && !trustOf('parent'))
      ? (await import('./parent.ts')).foreignParentOf(flags, (part) => opened.push(part))
      : undefined;

  let connected: Promise<PeerNetwork> | undefined;
  const peers = (): Promise<PeerNetwork> =>
    (connected ??= import('../bridge/connect.ts').then(({ connectPeers }) => connectPeers(dialled, events)));

  const pace = follow ? 'follow' : undefined;
  const network: Network = {
    ...settings,
    events,
    upgrades,
    trust: { ...given, subnet: trustOf('subnet'), parent: trustOf('parent') },
    subnetId: flags.subnet,
    sequential: flags.sequential,
    relativeSources: relatives.length || flags.peer?.length ? relatives : undefined,
    provers: await proversOf(flags.peer, peers),
    async sources(role, chain) {
      const own = rpcs[role];
      if (own?.length === 0 && !flags.peer?.length && !database) {
        throw new InputError(
          `A source is needed for the ${role}: give ${role === 'parent' ? '--parent-rpc' : '--rpc'} URL or --peer MULTIADDR.`,
        );
      }
      if (!dialled.length) return own ?? [];
      const { peerSources } = await import('../bridge/connect.ts');
      return [...(own ?? []), ...peerSources(await peers(), chain, isAlone(network, role))];
    },
    store: async (role, trust) =>
      (trust && (await onSameClock(await database?.chain(trust, role), flags.now !== undefined, onOtherClock))) ??
      (follow ? memoryStore(FOLLOWED_BYTES) : undefined),
    filecoinAbove: {
      kind: 'filecoin',
      sources: async () => further.map((await loadLotusSource()).lotusSource),
      pace,
    },
    foreignParent: foreign?.kind === 'filecoin' ? { ...foreign, store: database, pace } : foreign,
  };
  const fleet = new Fleet(network);
  const unwatch = watchUpgradePlan(flags, events, (plan) => {
    fleet.upgrades = plan;
  });
  return {
    ...network,
    events,
    fleet,
    verifier,
    database,
    async close() {
      unwatch();
      await fleet.close();
      await Promise.all([...opened, await connected?.catch(() => undefined)].map((part) => part?.close()));
      await database?.close();
    },
  };
}
