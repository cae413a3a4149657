/**
 * Fork detection, after `spec/light-client/detection`. A witness that merely disagrees proves
 * nothing: a fork is two branches that both verify from a block that we trust.
 */
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { attackEvidenceJson, classifyAttack, signersOfBoth } from '../../../core/cometbft/attack.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import { msFromNanos } from '../../../core/cometbft/time.ts';
import { isExpired, type SignedBlock, signersAmong } from '../../../core/cometbft/verify.ts';
import { failureOf } from '../../../core/verdict.ts';
import { type Getter, LACKS } from '../sources/source.ts';
import type { SourceSet } from '../sources/source-set.ts';
import { getSignedHeader } from '../sources/spans.ts';
import type { Standing } from '../sources/standing.ts';
import type { Branch, Fork } from '../status.ts';
import { type HeaderEntry, hasCommit, lightBlockOf } from './entry.ts';
import type { Ledger } from './ledger.ts';
import type { Prover } from './prover.ts';

/** Headers that were proven from a trusted one. */
export interface Advance {
  /** Who proved them. Unknown for headers that were stored before a restart. */
  readonly primary: Standing | undefined;
  readonly from: HeaderEntry;
  /** Ascending, and not empty. */
  readonly trace: readonly HeaderEntry[];
}

export interface Divergence {
  readonly common: HeaderEntry;
  readonly ours: HeaderEntry;
  readonly theirs: HeaderEntry;
}

const heightOf = (entry: HeaderEntry): number => entry.header.height;

export function describeFork({ common, ours, theirs }: Divergence, ourSource: string, theirSource: string): Fork {
  const [base, a, b] = [common, ours, theirs].map(lightBlockOf) as [SignedBlock, SignedBlock, SignedBlock];
  const branch = (source: string, block: SignedBlock, other: SignedBlock): Branch => ({
    source,
    hash: upperHex(block.hash),
    time: msFromNanos(block.header.time),
    round: block.commit.round,
    appHash: upperHex(block.header.appHash),
    signers: signersAmong(block.validators, block).map(({ address }) => upperHex(address)),
    evidence: attackEvidenceJson(block, other, base),
  });
  return {
    attack: classifyAttack(a, b),
    height: heightOf(ours),
    commonHeight: heightOf(common),
    branches: [branch(ourSource, a, b), branch(theirSource, b, a)],
    signedBoth: signersOfBoth(a, b).map(({ address, power }) => ({ address: upperHex(address), power: String(power) })),
  };
}

export class Detector {
  readonly #sources: SourceSet;
  readonly #ledger: Ledger;
  readonly #prover: Prover;

  constructor(sources: SourceSet, ledger: Ledger, prover: Prover) {
    this.#sources = sources;
    this.#ledger = ledger;
    this.#prover = prover;
  }

  /**
   * The highest header that `witness` shares with the trace, or the place where it proves another
   * branch. A witness that fails is charged, and gives neither.
   */
  async compare(advance: Advance, witness: Standing): Promise<HeaderEntry | Divergence | undefined> {
    try {
      return await this.#sources.use(witness, (get) => this.#compare(get, advance, witness));
    } catch (error) {
      failureOf(error);
      return undefined;
    }
  }

  async #reach(source: Standing, from: HeaderEntry, height: number): Promise<HeaderEntry> {
    return (await this.#sources.use(source, (get) => this.#prover.reach(get, from, height))).at(-1) as HeaderEntry;
  }

  async #compare(
    get: Getter,
    { primary, from, trace }: Advance,
    witness: Standing,
  ): Promise<HeaderEntry | Divergence | undefined> {
    const target = trace.at(-1) as HeaderEntry;
    const claimed = witness.status?.height ?? 0;
    const height = Math.min(heightOf(target), claimed >= heightOf(target) ? claimed : (await get('status', {})).height);
    if (height <= heightOf(from)) return from;
    const { header } = await getSignedHeader(get, height);
    const before = trace.filter((entry) => heightOf(entry) < height);

    // A lower block that is no older than ours exposes a block forged beyond the real tip.
    if (height < heightOf(target) && header.time >= target.header.time) {
      const common = (await this.#sharedBelow(get, height)) ?? from;
      const theirs = (await this.#prover.reach(get, common, height)).at(-1) as HeaderEntry;
      if (theirs.header.time >= target.header.time)
        return { common: await this.#signed(get, common), ours: target, theirs };
    }
    const known = trace.find((entry) => heightOf(entry) === height) ?? (await this.#ledger.get(height));
    if (known && equalBytes(headerHash(header), known.hash)) return known;
    const ours =
      known && hasCommit(known) ? known : primary && (await this.#reach(primary, before.at(-1) ?? from, height));
    if (!ours || equalBytes(headerHash(header), ours.hash)) return ours;
    const common = (await this.#sharedBelow(get, heightOf(before[0] ?? ours))) ?? from;
    return this.#examine(get, common, [...before, ours]);
  }

  /**
   * A recent trusted header that the witness has too, sought in doubling steps. From an older one it may
   * have pruned the way, and from a forged one it could prove nothing.
   */
  async #sharedBelow(get: Getter, height: number): Promise<HeaderEntry | undefined> {
    let entry = await this.#ledger.below(height);
    for (let gap = 0; entry && !isExpired(entry.header, this.#prover.rules()); gap = 2 * gap + 1) {
      try {
        if (equalBytes(headerHash((await getSignedHeader(get, heightOf(entry))).header), entry.hash)) return entry;
      } catch (error) {
        if (!LACKS.has(failureOf(error).reason)) throw error;
      }
      entry = await this.#ledger.below(heightOf(entry) - gap);
    }
    return undefined;
  }

  /** Has the witness prove its own block at each height of our trace, until one differs. */
  async #examine(get: Getter, from: HeaderEntry, trace: readonly HeaderEntry[]): Promise<HeaderEntry | Divergence> {
    let common = from;
    for (const ours of trace) {
      const theirs = (await this.#prover.reach(get, common, heightOf(ours))).at(-1) as HeaderEntry;
      if (!equalBytes(theirs.hash, ours.hash)) return { common: await this.#signed(get, common), ours, theirs };
      common = ours;
    }
    return common;
  }

  async #signed(get: Getter, entry: HeaderEntry): Promise<HeaderEntry> {
    return hasCommit(entry) ? entry : this.#prover.withCommit(get, entry);
  }

  /** Finds the first height that differs, as far as both sides cooperate. Only there does the kind of attack show. */
  async narrow(found: Divergence, primary: Standing, witness: Standing): Promise<Divergence> {
    let best = found;
    try {
      while (heightOf(best.theirs) - heightOf(best.common) > 1) {
        const middle = Math.floor((heightOf(best.common) + heightOf(best.theirs)) / 2);
        const [ours, theirs] = await Promise.all([
          this.#reach(primary, best.common, middle),
          this.#reach(witness, best.common, middle),
        ]);
        best = equalBytes(ours.hash, theirs.hash) ? { ...best, common: ours } : { common: best.common, ours, theirs };
      }
    } catch (error) {
      failureOf(error);
    }
    return best;
  }
}
