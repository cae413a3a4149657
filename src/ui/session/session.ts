import type { Proven } from '../../core/verdict.ts';
import type { Clock, EventBus, Parent, Relatives, TrustRoot } from '../../node/facade/basics.ts';
import type { Fleet, LightNode } from '../../node/facade/network.ts';
import type { PeerNetwork } from '../../node/facade/peers.ts';
import type { ChainStore, Database } from '../../node/facade/storage.ts';
import type { CheckerPool } from '../../workers/pool.ts';
import type { DemoLink } from './demo-link.ts';
import type { Origin } from './saved-networks.ts';
import type { Settings } from './settings.ts';

export interface SessionNode {
  /** `subnet` or `parent`, which is also the label of its events. */
  readonly label: string;
  readonly node: LightNode;
  readonly store: ChainStore;
}

/** One running network. Jumping back in the demo starts a new session. */
export interface Session {
  /** Differs between sessions. Views are mounted anew when it changes. */
  readonly id: number;
  readonly fleet: Fleet;
  readonly chain: LightNode;
  /** The parent, where it is a CometBFT chain that the user gave a trust root for. */
  readonly parent?: LightNode;
  /** The parent, where it is Filecoin or a plain Ethereum RPC. */
  readonly parentView?: Parent;
  /** The subnet, then the parent. */
  readonly nodes: readonly SessionNode[];
  /** The other chains of the tree. Each one's node starts at the first call. */
  readonly relatives: Relatives;
  /** The subnet's id as the user gave it, such as `/r4100/t410f…`. */
  readonly subnetId?: string;
  readonly settings: Settings;
  /** The link parameters that describe the network, those that features define included. */
  readonly params: URLSearchParams;
  readonly origin: Origin;
  readonly parentOrigin: Origin;
  /** Where the parent vouches for the subnet: the checks that lead from its root to the subnet's. */
  readonly derivation?: Proven<TrustRoot>;
  /** The events of every chain, and of storage. */
  readonly events: EventBus;
  readonly pool: CheckerPool;
  readonly database: Database;
  /** Absent where no peer was given. */
  readonly network?: PeerNetwork;
  readonly demo?: DemoLink;
  readonly now: Clock;
  /** Aborts when the session ends. */
  readonly signal: AbortSignal;
}
