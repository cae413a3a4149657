import type { Checker } from '../../core/checker.ts';
import type { CommitReport } from '../../core/cometbft/commit.ts';
import type { Header, LightBlock } from '../../core/cometbft/types.ts';
import type { BlockGetter } from '../../core/ipld.ts';
import type { Proven } from '../../core/verdict.ts';
import type { Clock } from '../platform/clock.ts';
import type { EventBus } from '../platform/events.ts';
import type { Getter, Source, StatePath } from './sources/source.ts';
import type { SourceSet } from './sources/source-set.ts';

export interface TrustRoot {
  readonly height: number;
  readonly hash: Uint8Array;
}

export interface VerifiedHeader {
  readonly header: Header;
  readonly hash: Uint8Array;
}

/** A verified header with its own validators and a commit whose every signature was checked. */
export interface VerifiedLightBlock extends LightBlock, CommitReport {}

/** What `scout.ts` needs of a node. */
export interface Scouting {
  readonly sources: SourceSet;
  readonly verified: Source;
  /** How a header would be verified now: by a skip, or by that many hash links. */
  wayTo(height: number): Promise<'skip' | number>;
  /** No tap hears of these blocks. */
  readonly ipld: BlockGetter;
  /** Where searches were told to look, for an evidence file or from one. */
  readonly hints: Map<string, number> | undefined;
}

/**
 * The verified view of one chain that every reading is built on. A method resolves only with
 * something proven, and otherwise rejects with a `VerdictError`.
 */
export interface Chain {
  readonly trust: TrustRoot;
  readonly now: Clock;
  readonly events: EventBus;
  readonly checker: Checker;
  readonly scouting?: Scouting;

  /** The newest verified header. A node that is not following syncs once, at the first call. */
  tip(): Promise<Proven<VerifiedHeader>>;
  /** Any header, above or below the trust root. */
  header(height: number): Promise<Proven<VerifiedHeader>>;
  lightBlock(height: number): Promise<Proven<VerifiedLightBlock>>;

  /**
   * Runs `work` against one source after another until it succeeds. `work` must check what it
   * gets: a `refuted` verdict that it throws is charged to that source. So verify the headers that
   * it needs beforehand, outside `work`. `sourceName` tells who gave what `get` has returned.
   */
  ask<T>(work: (get: Getter, sourceName: () => string) => Promise<T>): Promise<T>;
  /** A block, hashed against its CID and cached. */
  readonly ipld: BlockGetter;
  /** Warms the block cache in one round trip where a source can. It never rejects. */
  prefetch(path: StatePath): Promise<void>;
  /** Throws an `unverified` verdict if the state after block `height` is in a form that is not known. */
  requireKnownState(height: number): Promise<void>;
}
