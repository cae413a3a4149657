/** Turns the shared flags into light nodes. */
import { type Checker, localChecker } from '../core/checker.ts';
import { InputError } from '../core/verdict.ts';
import type { Clock, TrustRoot } from '../node/client/chain.ts';
import { LightNode } from '../node/client/light-node.ts';
import { rpcSource } from '../node/client/sources/rpc/source.ts';
import type { Source } from '../node/client/sources/source.ts';
import type { ChainStore } from '../node/client/store/chain-store.ts';
import type { Database } from '../node/client/store/database.ts';
import { parseTrust } from '../node/client/trust.ts';
import { parseDuration, parseInstant } from '../node/platform/durations.ts';
import { EventBus } from '../node/platform/events.ts';
import type { ClaimNetwork, Role } from '../node/prove/claims/context.ts';
import { loadVerifier } from '../workers/load-verifier.ts';
import type { NetworkFlags, TrustFlags } from './flags.ts';
import { warn } from './output.ts';
import { loadUpgradePlan, watchUpgradePlan } from './upgrade-file.ts';

const PINNED_CLOCK = 'pinned-clock';

type WasmVerifier = Awaited<ReturnType<typeof loadVerifier>>;

export interface TrustSettings {
  readonly trust: ClaimNetwork['trust'];
  readonly verifier: WasmVerifier;
  readonly checker: Checker;
  readonly now: Clock;
  readonly trustingPeriodMs: number | undefined;
}

export interface CliNetwork extends ClaimNetwork {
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
    trust: { subnet: root(flags.trust), parent: root(flags.parentTrust) },
    now: pinned === undefined ? Date.now : () => pinned,
    trustingPeriodMs:
      flags.trustingPeriod === undefined ? undefined : parseDuration(flags.trustingPeriod, '--trusting-period'),
    verifier,
    checker: localChecker(verifier),
  };
}

async function openDatabase({ dataDir, storageBudget }: NetworkFlags, events: EventBus): Promise<Database | undefined> {
  if (dataDir === undefined) return undefined;
  const [{ Database }, { folderBackend }] = await Promise.all([
    import('../node/client/store/database.ts'),
    import('./store/folder.ts'),
  ]);
  const budgetBytes =
    storageBudget === undefined ? undefined : Number(storageBudget.replace(/\s*Mi?B\s*$/i, '')) * 2 ** 20;
  return Database.open(folderBackend(dataDir), { events, budgetBytes });
}

/** A pinned clock can revive keys that are no longer trusted, so its headers never mix with the real clock's. */
async function onSameClock(store: ChainStore | undefined, pinned: boolean): Promise<ChainStore | undefined> {
  if (!store) return undefined;
  const wasPinned = (await store.getMeta(PINNED_CLOCK))?.[0] === 1;
  if (wasPinned === pinned) return store;
  if (store.heights().length) {
    warn(
      `warning: The headers in --data-dir were verified ${wasPinned ? 'with' : 'without'} --now, so this run neither uses nor adds to them: give it a folder of its own.`,
    );
    return undefined;
  }
  await store.putMeta(PINNED_CLOCK, Uint8Array.of(Number(pinned)));
  return store;
}

/** Subscribe to `events` beforehand to hear of trouble with the data folder. */
export async function openNetwork(flags: NetworkFlags, events: EventBus = new EventBus()): Promise<CliNetwork> {
  const { trust: given, verifier, ...settings } = await trustSettings(flags);
  const rpcs: Record<Role, Source[]> = {
    subnet: (flags.rpc ?? []).map(rpcSource),
    parent: (flags.parentRpc ?? []).map(rpcSource),
  };
  let upgrades = await loadUpgradePlan(flags);
  const database = await openDatabase(flags, events);
  const stored = (await database?.roots()) ?? [];
  const trustOf = (role: Role): TrustRoot | undefined => given[role] ?? stored.find(({ label }) => label === role);
  const opened: { close(): Promise<void> }[] = [];
  const subnetNodes: LightNode[] = [];
  const unwatch = watchUpgradePlan(flags, events, (plan) => {
    upgrades = plan;
    for (const node of subnetNodes) node.upgrades = plan;
  });

  async function sourcesOf(role: Role, trust: TrustRoot | string): Promise<Source[]> {
    if (!rpcs[role].length && !flags.peer?.length && !database) {
      throw new InputError(
        `A source is needed for the ${role}: give ${role === 'parent' ? '--parent-rpc' : '--rpc'} URL or --peer MULTIADDR.`,
      );
    }
    if (!flags.peer?.length) return rpcs[role];
    const peers = await (await import('../bridge/connect.ts')).connectPeers(flags.peer, trust, events);
    opened.push(peers);
    return [...rpcs[role], ...peers.sources];
  }

  return {
    events,
    verifier,
    database,
    trust: { subnet: trustOf('subnet'), parent: trustOf('parent') },
    checker: settings.checker,
    sourcesOf: (chainId) => sourcesOf('subnet', chainId),
    async open(role, trust, tap) {
      const sources = await sourcesOf(role, trust);
      const node = new LightNode({
        ...settings,
        trust,
        sources,
        tap,
        events: events.forChain(role),
        sequential: role === 'subnet' && flags.sequential,
        upgrades: role === 'subnet' ? upgrades : undefined,
        store: tap ? undefined : await onSameClock(await database?.chain(trust, role), flags.now !== undefined),
      });
      opened.push(node);
      if (role === 'subnet') subnetNodes.push(node);
      return node;
    },
    async close() {
      unwatch();
      await Promise.all(opened.map((part) => part.close()));
      await database?.close();
    },
  };
}
