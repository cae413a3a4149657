import type { Checker } from '../../core/checker.ts';
import type { F3Trust } from '../../core/filecoin/f3/types.ts';
import type { F3Checker } from '../../core/filecoin/f3/verify.ts';
import type { UpgradePlan } from '../../core/ipc/upgrades.ts';
import type { TrustRoot } from '../client/chain.ts';
import type { ValueStore } from '../client/filecoin/progress-store.ts';
import type { FilecoinSource } from '../client/filecoin/source.ts';
import type { PeerNetwork } from '../client/p2p/network.ts';
import type { Tap } from '../client/reader.ts';
import type { RpcAddress } from '../client/sources/rpc/endpoint.ts';
import type { Source } from '../client/sources/source.ts';
import type { ChainStore } from '../client/store/chain-store.ts';
import type { Clock, Timer } from '../platform/clock.ts';
import type { EventBus } from '../platform/events.ts';
import type { Question } from './claims/claim.ts';

/** A chain's part in a network, which also labels its events and its share of an evidence file. Any other chain goes by its subnet id. */
export type Role = 'subnet' | 'parent' | `/r${string}`;

export type TrustRoots = { readonly [R in Role]?: TrustRoot };

/** Whether Filecoin is kept up with all the time, or when it is read. With neither, all readings are of one moment. */
export type FilecoinPace = 'follow' | 'on-demand';

export interface Filecoin {
  readonly kind: 'filecoin';
  /** Without it, Filecoin is proven from the subnet's anchor alone. */
  readonly f3?: F3Trust;
  sources(): Promise<readonly FilecoinSource[]>;
  /** By default certificates are checked on this thread. */
  readonly checker?: F3Checker;
  readonly store?: ValueStore;
  readonly pace?: FilecoinPace;
}

/** A parent that is no CometBFT chain. */
export type ForeignParent = Filecoin | { readonly kind: 'ethereum-rpc'; readonly rpcs: readonly RpcAddress[] };

/** A bridge that runs a claim itself, and sends all that its nodes said. */
export interface Prover {
  /** One of its chains, by trust root or chain id, unless it is a source already as a peer. It answers from the proofs. */
  source?(chain: TrustRoot | string): Source;
  /** It never rejects. A `standing` question is asked again in place of each later question for a tip. */
  foresee(question: Question, network: Network, standing?: boolean): Promise<void>;
}

/** Whether `role` is the only chain that the user named, so that a peer of any other is a wrong one. */
export const isAlone = ({ trust, foreignParent }: Network, role: Role): boolean =>
  role === 'subnet' && !foreignParent && Object.entries(trust).every(([other, root]) => other === role || !root);

/** All that a `Fleet` needs to open a network's chains. The page, the commands, the library and an evidence file each give one. */
export interface Network {
  /** A chain without a root of its own gets one from its parent. */
  readonly trust: TrustRoots;
  /** As the user gave it. The subnet needs it if it has no root of its own. */
  readonly subnetId?: string;
  readonly checker: Checker;
  readonly now?: Clock;
  readonly timer?: Timer;
  readonly events?: EventBus;
  /** Labels the subnet's events in place of its role, where several networks share one stream. */
  readonly label?: string;
  readonly trustingPeriodMs?: number;
  /** A reading of a tip that is older than this is not verified. */
  readonly maxAgeMs?: number;
  /** For an evidence file: when its sources were heard, by the exporter's word. 0 if it does not say. */
  readonly heardAt?: number;
  /** These two hold for the subnet alone. */
  readonly sequential?: boolean;
  readonly upgrades?: UpgradePlan;

  /** A chain is named by its trust root, or by its chain id while it has none. */
  sources(role: Role, chain: TrustRoot | string): Promise<readonly Source[]>;
  /** Sources of further chains of the tree. Each is asked which chain it serves. Without this list or peers, no such chain is opened. */
  readonly relativeSources?: readonly Source[];
  /** The first is asked for whole proofs. */
  readonly provers?: readonly Prover[];
  /** Every node takes from these peers, and serves them. A node does not wait for them to start. */
  readonly peers?: Promise<PeerNetwork | undefined>;
  /** Gets no root for a chain that its parent vouches for: that is a new one at each start, so nothing would resume. */
  store?(role: Role, trust: TrustRoot | undefined): Promise<ChainStore | undefined>;
  readonly foreignParent?: ForeignParent;
  /** Sources that may be Filecoin's, for a root chain above the parent that has no trust root. */
  readonly filecoinAbove?: Filecoin;
  /** Hears all that a checker of evidence will need. So with it, nodes start with nothing stored. */
  tap?(role: Role): Tap;
  /** Where searches on a chain were told to look. Exporting fills it in, and checking takes it from the file. */
  hints?(role: Role): Map<string, number>;
}
