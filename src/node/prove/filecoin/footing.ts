/** What Filecoin's tipsets are proven from: F3's certificates where they are at hand, and else the subnet's anchor. */
import { trustStep } from '../../../core/filecoin/f3/steps.ts';
import { orFailure } from '../../../core/reading.ts';
import { type Failure, type Proven, type Step, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { F3Client } from '../../client/filecoin/f3-client.ts';
import { type FinalTipset, FinalTipsets } from '../../client/filecoin/final-tipsets.ts';
import { type Anchor, anchoredTipset } from './anchor.ts';
import type { LoadedTipset, Tipsets } from './tipsets.ts';

/** F3 usually leads the subnet. Once it trails by half an hour, the anchor takes over above it. */
const F3_MAY_TRAIL = 60;
/** An anchor this far below the first certificate is the shorter way to what lies at and under it. */
const LONG_WALK = 256;

/** An anchor that fails so is not tried again before the next head. */
const LASTING: ReadonlySet<string> = new Set(['anchor-disputed', 'not-found']);

/** Final tipsets, each of which `root` and its own proof vouch for. */
export interface Run {
  readonly root: readonly Step[];
  readonly tipsets: FinalTipsets;
}

export const topOf = ({ tipsets }: Run): FinalTipset => tipsets.newest as FinalTipset;

export interface FootingOptions {
  readonly tipsets: Tipsets;
  readonly head: () => Promise<LoadedTipset>;
  readonly f3?: F3Client;
  /** Resolves once F3 has been waited for as long as it is going to be. It never rejects. */
  readonly f3Settled: () => Promise<unknown>;
  readonly anchor: () => Promise<Proven<Anchor> | undefined>;
}

const NO_ANCHOR = 'The subnet has taken no block of its parent as final yet, and no F3 trust root was given.';

export class Footing {
  readonly #options: FootingOptions;
  #anchored: { readonly name: string; readonly run: Promise<Run> } | undefined;

  constructor(options: FootingOptions) {
    this.#options = options;
  }

  /** The run that reaches highest. */
  async newest(): Promise<Run> {
    const { certified, anchor } = await this.#both();
    const anchored = this.#leads(anchor, certified) ? await orFailure(this.#runFrom(anchor)) : undefined;
    const run = anchored && 'tipsets' in anchored ? anchored : certified;
    if (run) return run;
    const failure = (anchored as Failure | undefined) ?? (anchor?.verdict === 'verified' ? undefined : anchor);
    throw this.#whyNoF3() ?? (failure ? new VerdictError(failure) : unavailable('no-anchor', NO_ANCHOR));
  }

  /** The run that proves the tipset at `epoch`, if one does. */
  async reaching(epoch: number): Promise<Run | undefined> {
    const { certified, anchor } = await this.#both();
    const byF3 = certified && epoch <= topOf(certified).epoch ? certified : undefined;
    if (anchor?.verdict !== 'verified' || epoch > anchor.value.height) return byF3;
    const better = byF3 ? anchor.value.height < byF3.tipsets.start - LONG_WALK : this.#leads(anchor, certified);
    const anchored = better ? await orFailure(this.#runFrom(anchor)) : undefined;
    return anchored && 'tipsets' in anchored ? anchored : byF3;
  }

  async #both(): Promise<{ certified?: Run; anchor?: Proven<Anchor> | Failure }> {
    const { f3, f3Settled } = this.#options;
    const [anchor] = await Promise.all([orFailure(this.#options.anchor()), f3Settled()]);
    // An old tipset is not passed off as the newest final one while certificates are still coming in.
    const ready = f3?.status().caughtUp && f3.tipsets.newest;
    return { anchor, certified: ready ? { root: [trustStep(f3.trust)], tipsets: f3.tipsets } : undefined };
  }

  #leads(anchor: Proven<Anchor> | Failure | undefined, certified: Run | undefined): anchor is Proven<Anchor> {
    return (
      anchor?.verdict === 'verified' && (!certified || anchor.value.height > topOf(certified).epoch + F3_MAY_TRAIL)
    );
  }

  async #runFrom({ value: anchor, why }: Proven<Anchor>): Promise<Run> {
    const { tipsets, head } = this.#options;
    const { epoch } = await head();
    if (epoch < anchor.height) {
      const message = `The subnet has taken parent block ${anchor.height} as final, but the parent's sources end at ${epoch}.`;
      throw unavailable('parent-behind', message);
    }
    // Each new head may have left the anchor's chain.
    const name = `${anchor.height} ${epoch}`;
    if (this.#anchored?.name === name) return this.#anchored.run;
    const run = anchoredTipset(tipsets, anchor).then((tipset): Run => {
      const final = new FinalTipsets();
      final.append([tipset], why.at(-1) as Step);
      return { root: why, tipsets: final };
    });
    this.#anchored = { name, run };
    run.catch((error) => {
      const settled = error instanceof VerdictError && LASTING.has(error.failure.reason);
      if (!settled && this.#anchored?.run === run) this.#anchored = undefined;
    });
    return run;
  }

  #whyNoF3(): VerdictError | undefined {
    const { f3 } = this.#options;
    if (!f3) return undefined;
    const { caughtUp, problem, final, claimedInstance } = f3.status();
    if (caughtUp) return unavailable('f3-no-certificate', `No source has F3 certificate ${f3.trust.instance} yet.`);
    if (problem) return new VerdictError(problem);
    const progress = final ? `: ${final.value.instance} of ${claimedInstance ?? 'more'} are verified` : '';
    return unavailable('f3-catching-up', `Sextant is still verifying Filecoin's F3 certificates${progress}.`);
  }
}
