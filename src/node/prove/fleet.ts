/** The one place where the nodes of a network are opened. */

import type { SubnetId } from '../../core/ipc/subnet-id.ts';
import type { UpgradePlan } from '../../core/ipc/upgrades.ts';
import { InputError, type Step } from '../../core/verdict.ts';
import type { TrustRoot } from '../client/chain.ts';
import { LightNode } from '../client/light-node.ts';
import type { Parent } from '../client/parent.ts';
import type { Relatives } from '../client/relatives.ts';
import type { Source } from '../client/sources/source.ts';
import { DEFAULT_PATIENCE } from '../client/sources/source-set.ts';
import type { FollowOptions } from '../client/sync/follower.ts';
import { sharedAborter } from '../platform/aborter.ts';
import type { Clock } from '../platform/clock.ts';
import { wallClock } from '../platform/clock.ts';
import { EventBus } from '../platform/events.ts';
import { waitAtMost } from '../platform/timing.ts';
import type { ClaimContext, Question } from './claims/claim.ts';
import { isAlone, type Network, type Role } from './network.ts';

/** Whatever reads state loads on demand: a subnet with its own root needs none of it for its first header. */
const kin = (): Promise<typeof import('./kin.ts')> => import('./kin.ts');

export const needsRoot = (role: 'subnet' | 'parent'): InputError =>
  new InputError(
    `A trust root is needed for the ${role}: give ${role === 'parent' ? '--parent-trust' : '--trust'} HEIGHT:HASH, a recent block whose hash you got from someone you trust.`,
  );

/** Opens each chain of a network when it is first asked for, and closes them all at the end. */
export class Fleet implements ClaimContext {
  readonly network: Network;
  readonly events: EventBus;
  readonly now: Clock;
  readonly maxAgeMs: number | undefined;
  readonly heardAt: number | undefined;
  /** Aborts when the fleet closes. */
  readonly signal: AbortSignal;
  readonly #closer = sharedAborter();
  readonly #opening = new Map<string, Promise<unknown>>();
  readonly #nodes = new Map<Role, LightNode>();
  #upgrades: UpgradePlan | undefined;
  #following: FollowOptions | undefined;

  constructor(network: Network) {
    this.network = network;
    this.events = network.events ?? new EventBus();
    this.now = network.now ?? wallClock;
    this.maxAgeMs = network.maxAgeMs;
    this.heardAt = network.heardAt;
    this.signal = this.#closer.signal;
    this.#upgrades = network.upgrades;
  }

  /** The nodes that are open now. */
  get nodes(): ReadonlyMap<Role, LightNode> {
    return this.#nodes;
  }

  chain(): Promise<LightNode> {
    return this.once('subnet', async () => {
      const { subnet } = this.network.trust;
      if (subnet) return this.start('subnet', subnet);
      if (this.network.subnetId === undefined) {
        const { trust, foreignParent } = this.network;
        if (!trust.parent && !foreignParent) throw needsRoot('subnet');
        throw new InputError('Name the subnet with --subnet ID, or give its own trust root with --trust.');
      }
      return (await kin()).openVouchedSubnet(this);
    });
  }

  /** The parent, where it is a CometBFT chain that a trust root leads to. */
  parentNode(): Promise<LightNode | undefined> {
    return this.once('parent', async () => {
      const { trust, foreignParent } = this.network;
      if (foreignParent) return undefined;
      if (trust.parent) return this.start('parent', trust.parent);
      return Object.keys(trust).some((role) => role[0] === '/') ? (await kin()).openVouchedParent(this) : undefined;
    });
  }

  /** The parent of whatever kind, if the network has one. */
  parentIfAny(): Promise<Parent | undefined> {
    return this.once('any parent', async () => {
      const node = await this.parentNode();
      if (node) return (await kin()).fendermintParent(node);
      const { foreignParent } = this.network;
      return foreignParent && (await import('./filecoin/open.ts')).openForeignParent(this, foreignParent);
    });
  }

  async parent(): Promise<Parent> {
    const parent = await this.parentIfAny();
    if (!parent) throw needsRoot('parent');
    return parent;
  }

  get subnetId(): string | undefined {
    return this.network.subnetId;
  }

  readonly relatives: Relatives = {
    chain: async (id: SubnetId) => (await kin()).relativeChain(this, id),
    parent: async (id: SubnetId) => (await kin()).relativeParent(this, id),
  };

  /** Fetches in one round trip what an answer will need, where a source can. It never rejects. */
  async foresee(question: Question, standing = false): Promise<void> {
    const coming = this.network.provers?.[0]?.foresee(question, this.network, standing);
    // Requests to a slow bridge go on waiting for its proof, but another source need not.
    if (coming) await waitAtMost(DEFAULT_PATIENCE.hedgeMs, coming);
  }

  async sourcesOf(role: Role, chain: TrustRoot | string): Promise<Source[]> {
    const { network } = this;
    return [
      ...(await network.sources(role, chain)),
      ...(network.provers ?? []).flatMap((prover) => prover.source?.(chain) ?? []),
    ];
  }

  /** Keeps what `open` gives under `key`. Nothing, or a failure, is not kept: a source may be back by the next call. */
  once<T>(key: string, open: () => Promise<T>): Promise<T> {
    const known = this.#opening.get(key) as Promise<T> | undefined;
    if (known) return known;
    const opening = open();
    const forget = (): boolean => this.#opening.delete(key);
    this.#opening.set(key, opening);
    opening.then((opened) => opened ?? forget(), forget);
    return opening;
  }

  /** Starts the node of one chain. `vouching` is how its parent proved `trust`, where the user gave no root. */
  async start(
    role: Role,
    trust: TrustRoot,
    vouching?: readonly Step[],
    more: readonly Source[] = [],
  ): Promise<LightNode> {
    const { network, now } = this;
    const tap = network.tap?.(role);
    const [sources, store] = await Promise.all([
      this.sourcesOf(role, trust),
      tap ? undefined : network.store?.(role, vouching ? undefined : trust),
    ]);
    this.signal.throwIfAborted();
    const node = new LightNode({
      trust,
      vouching,
      now,
      timer: network.timer,
      tap,
      hints: network.hints?.(role),
      store,
      sources: [...sources, ...more],
      checker: network.checker,
      trustingPeriodMs: network.trustingPeriodMs,
      events: this.events.forChain((role === 'subnet' && network.label) || role),
      ...(role === 'subnet' && { sequential: network.sequential, upgrades: this.#upgrades }),
    });
    this.#nodes.set(role, node);
    const attached = network.peers?.then((peers) => {
      if (peers && !this.signal.aborted)
        this.signal.addEventListener('abort', peers.attach(node, isAlone(network, role)));
    });
    // Whoever started the peers reports their failure.
    attached?.catch(() => undefined);
    if (this.#following) await this.#joinFollowing(node);
    return node;
  }

  /** A following node answers from the tip that it has, so a latecomer catches up first. Its follower reports a failure. */
  async #joinFollowing(node: LightNode): Promise<void> {
    await node.refresh().catch(() => undefined);
    if (!this.signal.aborted) node.follow({ ...this.#following, history: false });
  }

  /** Keeps every node at its tip, those that open later too. */
  follow(options: FollowOptions = {}): void {
    this.#following = options;
    for (const node of this.#nodes.values()) node.follow(options);
  }

  set upgrades(plan: UpgradePlan) {
    this.#upgrades = plan;
    const node = this.#nodes.get('subnet');
    if (node) node.upgrades = plan;
  }

  async close(): Promise<void> {
    this.#closer.abort();
    await Promise.allSettled([...this.#nodes.values()].map((node) => node.close()));
  }
}

/** Runs `work` on a network's chains, and closes those that it opened. */
export async function withFleet<T>(network: Network, work: (fleet: Fleet) => Promise<T>): Promise<T> {
  const fleet = new Fleet(network);
  try {
    return await work(fleet);
  } finally {
    await fleet.close();
  }
}
