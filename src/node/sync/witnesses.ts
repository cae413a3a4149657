import { isExpired } from '../../core/cometbft/verify.ts';
import type { SourceSet } from '../sources/source-set.ts';
import type { Standing } from '../sources/standing.ts';
import { waitAtMost } from '../timing.ts';
import { type Advance, Detector, describeFork } from './detector.ts';
import type { Entry } from './entry.ts';
import type { ForkGuard } from './fork-guard.ts';
import type { Ledger } from './ledger.ts';
import type { Prover } from './prover.ts';

/** With many peers, asking them all would multiply the traffic of each block. */
const MAX_WITNESSES = 4;

/** Holds what one source proved against the others, also those that were behind or away at the time. */
export class Witnesses {
  /** How long a new header waits for its witnesses. Later answers still count. */
  waitMs = Number.POSITIVE_INFINITY;
  readonly #sources: SourceSet;
  readonly #ledger: Ledger;
  readonly #prover: Prover;
  readonly #guard: ForkGuard;
  readonly #detector: Detector;
  /** The highest header that each source is known to share with us. */
  readonly #shared = new WeakMap<Standing, Entry>();
  readonly #busy = new WeakSet<Standing>();
  #tipSource: Standing | undefined;

  constructor(sources: SourceSet, ledger: Ledger, prover: Prover, guard: ForkGuard) {
    this.#sources = sources;
    this.#ledger = ledger;
    this.#prover = prover;
    this.#guard = guard;
    this.#detector = new Detector(sources, ledger, prover);
  }

  /** Cross-checks what a source has just proven, before it is kept. */
  async confirm(advance: Advance & { readonly primary: Standing }): Promise<void> {
    if (this.#share(advance.primary, advance.trace.at(-1) as Entry)) this.#tipSource = advance.primary;
    await this.#checkAll(
      advance,
      this.#available().filter((witness) => witness !== advance.primary),
    );
  }

  /**
   * Cross-checks the tip with sources that have not seen it yet. Without this, an honest source that
   * was behind when a forged header arrived would later look like the liar.
   */
  async reconcile(): Promise<void> {
    const { tip } = this.#ledger;
    if (!tip || tip.link === 'root') return;
    const due = this.#available().filter(
      (witness) =>
        Math.min(witness.status?.height ?? 0, tip.header.height) > (this.#shared.get(witness)?.header.height ?? 0),
    );
    const from = due.length ? await this.#ledger.below(tip.header.height) : undefined;
    if (from) await this.#checkAll({ primary: this.#tipSource, from, trace: [tip] }, due);
  }

  #available(): Standing[] {
    // A source that was only overtaken by a faster one may still be the honest one.
    return this.#sources
      .standings()
      .filter(
        (standing) =>
          !standing.refuted &&
          !this.#busy.has(standing) &&
          (!standing.resting || standing.problem?.reason === 'source-slow'),
      );
  }

  #share(source: Standing, entry: Entry): boolean {
    const higher = entry.header.height > (this.#shared.get(source)?.header.height ?? 0);
    if (higher) this.#shared.set(source, entry);
    return higher;
  }

  async #checkAll(advance: Advance, witnesses: readonly Standing[]): Promise<void> {
    if (!witnesses.length) return;
    const checks = Promise.all(witnesses.slice(0, MAX_WITNESSES).map((witness) => this.#check(advance, witness)));
    await (Number.isFinite(this.waitMs) ? waitAtMost(this.waitMs, checks) : checks);
  }

  async #check(advance: Advance, witness: Standing): Promise<void> {
    const usable = (entry: Entry | undefined): boolean =>
      !!entry && entry.header.height <= advance.from.header.height && !isExpired(entry.header, this.#prover.rules());
    const from = [this.#shared.get(witness), this.#ledger.root].find(usable) ?? advance.from;
    const following = Number.isFinite(this.waitMs);
    if (following) this.#busy.add(witness);
    const found = await this.#detector.compare({ ...advance, from }, witness).finally(() => this.#busy.delete(witness));
    if (!found) return;
    if ('header' in found) return void this.#share(witness, found);
    // Narrowing takes more requests, and either side could drag them out. The verdict must not wait for it.
    const bound = {};
    await this.#guard.raise(bound, found.common.header.height);
    const narrowed = advance.primary ? await this.#detector.narrow(found, advance.primary, witness) : found;
    const fork = describeFork(narrowed, advance.primary?.source.name ?? 'the stored headers', witness.source.name);
    await this.#guard.raise(bound, fork.commonHeight, fork);
  }
}
