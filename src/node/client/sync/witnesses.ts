import { equalBytes } from '../../../core/bytes.ts';
import { isExpired } from '../../../core/cometbft/verify.ts';
import { waitAtMost } from '../../platform/timing.ts';
import type { SourceSet } from '../sources/source-set.ts';
import type { Standing } from '../sources/standing.ts';
import { type Advance, Detector, type Divergence, describeFork } from './detector.ts';
import type { HeaderEntry } from './entry.ts';
import type { ForkGuard } from './fork-guard.ts';
import type { Ledger } from './ledger.ts';
import type { Prover } from './prover.ts';

/** For a following node with many peers, asking them all at once would multiply the traffic of each block. */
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
  readonly #shared = new WeakMap<Standing, HeaderEntry>();
  readonly #busy = new WeakSet<Standing>();
  readonly #lastTurn = new WeakMap<Standing, number>();
  #turns = 0;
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
    if (this.#share(advance.primary, advance.trace.at(-1) as HeaderEntry)) this.#tipSource = advance.primary;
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
      .filter((standing) => !standing.refuted && !this.#busy.has(standing) && (!standing.resting || standing.onlySlow));
  }

  #share(source: Standing, entry: HeaderEntry): boolean {
    const higher = entry.header.height > (this.#shared.get(source)?.header.height ?? 0);
    if (higher) this.#shared.set(source, entry);
    return higher;
  }

  async #checkAll(advance: Advance, witnesses: readonly Standing[]): Promise<void> {
    if (!witnesses.length) return;
    const check = (chosen: readonly Standing[]): Promise<unknown> =>
      Promise.all(chosen.map((witness) => this.#check(advance, witness)));
    // A command has no later block at which to ask the rest.
    if (!Number.isFinite(this.waitMs)) return void (await check(witnesses));
    const turnOf = (witness: Standing): number => this.#lastTurn.get(witness) ?? 0;
    const next = witnesses.toSorted((a, b) => turnOf(a) - turnOf(b)).slice(0, MAX_WITNESSES);
    for (const witness of next) this.#lastTurn.set(witness, ++this.#turns);
    await waitAtMost(this.waitMs, check(next));
  }

  async #check(advance: Advance, witness: Standing): Promise<void> {
    const usable = (entry: HeaderEntry | undefined): boolean =>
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
    await this.#guard.raise(bound, await this.#lastSound(found, narrowed), fork);
  }

  /**
   * The height up to which the ledger still holds. Headers that were linked down from a disputed one
   * may be forged too, whatever their source showed while the fork was narrowed.
   */
  async #lastSound(found: Divergence, { common }: Divergence): Promise<number> {
    const kept = await this.#ledger.get(common.header.height);
    const sound = kept ? equalBytes(kept.hash, common.hash) : !(await this.#ledger.above(found.common.header.height));
    return (sound ? common : found.common).header.height;
  }
}
