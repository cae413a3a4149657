/** Decides how to reach a height from what is verified, has witnesses confirm it, and keeps it. */
import { upperHex } from '../../../core/bytes.ts';
import { msFromNanos } from '../../../core/cometbft/time.ts';
import type { Header } from '../../../core/cometbft/types.ts';
import { isExpired, requireUnexpired, type SignedBlock } from '../../../core/cometbft/verify.ts';
import { type Failure, failureOf, InputError, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import { limiter } from '../../platform/timing.ts';
import type { TrustRoot } from '../chain.ts';
import { type Getter, LACKS, MAX_HEADERS } from '../sources/source.ts';
import type { SourceSet, Work } from '../sources/source-set.ts';
import { getSignedHeader, getSignedHeaders } from '../sources/spans.ts';
import type { Standing } from '../sources/standing.ts';
import type { Advance } from './detector.ts';
import { type HeaderEntry, hasCommit } from './entry.ts';
import { ForkGuard } from './fork-guard.ts';
import type { Ledger } from './ledger.ts';
import type { Prover } from './prover.ts';
import { byClaim, probeAll } from './tips.ts';
import { Volunteers } from './volunteers.ts';
import { Witnesses } from './witnesses.ts';

/** Up to this distance under a verified header, hash links are cheaper than a skip and its witnesses. */
export const NEAR = 32;
const BATCH = 64;
/** Batches that are fetched and checked ahead, which is what keeps several workers busy. */
const BATCHES_AHEAD = 6;

export interface SyncParts {
  readonly trust: TrustRoot;
  readonly sequential: boolean;
  readonly events: EventBus;
  readonly sources: SourceSet;
  readonly ledger: Ledger;
  readonly prover: Prover;
  readonly ask: <T>(work: Work<T>, candidates?: readonly Standing[]) => Promise<T>;
}

const NOT_GIVEN: ReadonlySet<string> = new Set(['height-not-reached', 'not-found']);

const tipWithheld = ({ source }: Standing, height: number, facts?: Failure['facts']): VerdictError =>
  unavailable('tip-withheld', `${source.name} claims height ${height}, but does not give that block.`, facts);

function runsOf(entries: readonly HeaderEntry[]): HeaderEntry[][] {
  const runs: HeaderEntry[][] = [];
  for (const entry of entries) {
    const run = runs.at(-1);
    if (run && (run.at(-1) as HeaderEntry).header.height + 1 === entry.header.height) run.push(entry);
    else runs.push([entry]);
  }
  return runs;
}

export class HeaderSync {
  readonly guard: ForkGuard;
  readonly witnesses: Witnesses;
  readonly #parts: SyncParts;
  /** One question at a time, so that each builds on the one before and evidence replays in the same order. */
  readonly #inTurn = limiter(1);
  readonly #volunteers = new Volunteers();
  #resumed: Promise<unknown> | undefined;

  constructor(parts: SyncParts) {
    this.#parts = parts;
    this.guard = new ForkGuard(parts.ledger.store, parts.events);
    this.witnesses = new Witnesses(parts.sources, parts.ledger, parts.prover, this.guard);
  }

  resume(): Promise<unknown> {
    this.#resumed ??= Promise.all([this.#parts.ledger.resume(this.#parts.trust.height), this.guard.resume()]);
    return this.#resumed;
  }

  /** The newest verified header, which must still be trusted. The first call fetches the root. */
  async trusted(): Promise<HeaderEntry> {
    const { ledger, prover, trust, ask } = this.#parts;
    await this.resume();
    if (!ledger.tip) {
      await this.#inTurn(async () => ledger.tip ?? this.#keep([await ask((get) => prover.root(get, trust))]));
    }
    const tip = ledger.tip as HeaderEntry;
    requireUnexpired(tip.header, prover.rules());
    return tip;
  }

  /** Verifies up to the highest tip that one of the sources which pass `wanted` can prove. */
  async advance(wanted: (standing: Standing, tip: Header) => boolean): Promise<void> {
    const { prover, ask, sequential, sources } = this.#parts;
    const from = await this.trusted();
    if (!this.guard.failure) await this.witnesses.reconcile();
    this.guard.require();
    const all = sources.candidates();
    const candidates = all.filter((standing) => wanted(standing, from.header)).sort(byClaim);
    if (all.length && !candidates.length) return;
    const advance = await ask(async (get, primary) => {
      const { height } = primary.status ?? (await get('status', {}));
      if (height <= from.header.height) return undefined;
      try {
        // In sequential mode this only shows that the source has the height that it claims.
        if (sequential) await getSignedHeader(get, height);
        return { primary, from, height, trace: sequential ? [] : await prover.reach(get, from, height) };
      } catch (error) {
        const failure = failureOf(error);
        if (NOT_GIVEN.has(failure.reason)) throw tipWithheld(primary, height, failure.facts);
        if (failure.verdict !== 'unverified' || failure.reason === 'trust-expired') throw error;
        // Anyone can sign a header from the future with keys of their own. It proves no lie, and no tip either.
        sources.charge(primary, unavailable('tip-unproven', failure.message, failure.facts).failure);
        throw new VerdictError({ ...failure, source: primary.source.name });
      }
    }, candidates);
    if (!advance) return;
    if (!sequential) return void (await this.#accept(advance));
    const { primary, height } = advance;
    try {
      await this.#walkForward(from, height);
    } catch (error) {
      // The height was one source's word, and must not keep the node from a lower tip that is real.
      const { reason } = failureOf(error);
      const isLower = (other: Standing): boolean => other !== primary && (other.status?.height ?? height) < height;
      if (!candidates.some(isLower)) throw error;
      if (NOT_GIVEN.has(reason)) sources.charge(primary, tipWithheld(primary, height).failure);
      await this.advance((other, tip) => isLower(other) && wanted(other, tip));
    }
  }

  /** Goes to the highest tip that can be proven, also where a source with a lower one is faster. */
  async catchUp(): Promise<void> {
    const { sources, ledger } = this.#parts;
    await this.resume();
    // The tips are asked for along with the root, which then tells whose is of another chain.
    const early = ledger.tip ? undefined : probeAll(sources, undefined);
    const { chainId } = (await this.trusted()).header;
    await early;
    if (!early || sources.standings().some(({ status }) => status && status.chainId !== chainId))
      await probeAll(sources, chainId);
    await this.advance(() => true);
    for (let reached = 0; (ledger.tip as HeaderEntry).header.height > reached; ) {
      reached = (ledger.tip as HeaderEntry).header.height;
      const ahead = sources
        .standings()
        .filter(({ problem, onlySlow, status }) => (!problem || onlySlow) && (status?.height ?? 0) > reached);
      if (!ahead.length) return;
      for (const standing of ahead) standing.forgive();
      // A claim that is not made good has been charged to its source, and the lower tip stands.
      await this.advance((standing) => ahead.includes(standing)).catch(failureOf);
      this.guard.require();
    }
  }

  /** Holds the headers of an earlier run against this run's witnesses. */
  async crossCheckStored(): Promise<void> {
    const { ledger, sources } = this.#parts;
    await this.resume();
    if (!ledger.tip || ledger.tip.link === 'root' || sources.standings().length < 2 || this.guard.failure) return;
    await probeAll(sources, ledger.tip.header.chainId);
    await this.witnesses.reconcile();
  }

  async entry(height: number): Promise<HeaderEntry> {
    if (!Number.isSafeInteger(height) || height < 1)
      throw new InputError(`${height} is not a block height: heights are whole numbers from 1.`);
    await this.resume();
    this.guard.require(height);
    const entry = (await this.#parts.ledger.get(height)) ?? (await this.#verify(height));
    this.guard.require(height);
    return entry;
  }

  async signedEntry(height: number): Promise<HeaderEntry> {
    const { prover, ledger, ask } = this.#parts;
    const entry = await this.entry(height);
    if (hasCommit(entry)) return entry;
    const signed = await ask((get) => prover.withCommit(get, entry));
    await ledger.add([signed]);
    return signed;
  }

  async wayTo(height: number): Promise<'skip' | number> {
    const { ledger, trust } = this.#parts;
    if (await ledger.get(height)) return 0;
    const above = (await ledger.above(height))?.header.height ?? Number.POSITIVE_INFINITY;
    if (height <= trust.height) return Math.min(above, trust.height) - height;
    return above - height > NEAR ? 'skip' : above - height;
  }

  async #verify(height: number): Promise<HeaderEntry> {
    await this.trusted();
    // A long walk back gives up its turn after each batch. It carries its place, which a full store may not keep.
    let cursor: HeaderEntry | undefined;
    do cursor = await this.#inTurn(() => this.#stepToward(height, cursor));
    while (cursor.header.height !== height);
    return cursor;
  }

  /**
   * The block to skip to on the way to `height`, or nothing where hash links are better. A proof or an evidence
   * file holds the ways that its maker took, in an order that may have been another, so those go first.
   */
  #skipTarget(height: number, distance: number): number | undefined {
    const source = this.#parts.sources.candidates()[0]?.source;
    const signed = (from: number) => source?.atHand?.('signedHeaders', { from, count: 1 });
    const linked = (count: number) => count <= MAX_HEADERS && source?.atHand?.('headers', { from: height, count });
    if (distance > NEAR && signed(height)) return height;
    if (linked(distance)) return undefined;
    for (let from = height; from < height + Math.min(distance, MAX_HEADERS); from++) {
      if (!source?.atHand?.('headers', { from, count: 1 })) break;
      if (signed(from)) return from;
    }
    return distance > NEAR ? height : undefined;
  }

  async #stepToward(height: number, cursor: HeaderEntry | undefined): Promise<HeaderEntry> {
    const { ledger, prover, ask, sequential } = this.#parts;
    const known = await ledger.get(height);
    if (known) return known;
    const above = cursor ?? (await ledger.above(height));
    const below = cursor ? undefined : await ledger.below(height);
    const distance = above ? above.header.height - height : Number.POSITIVE_INFINITY;
    const via = below && !sequential ? this.#skipTarget(height, distance) : distance > NEAR ? height : undefined;
    if (below && via && (!above || !isExpired(below.header, prover.rules()))) {
      try {
        if (sequential) return await this.#walkForward(below, height);
        return await this.#accept(
          await ask(async (get, primary) => ({ primary, from: below, trace: await prover.reach(get, below, via) })),
        );
      } catch (error) {
        // Sources may have pruned the validators that a skip needs, and still hold the headers above.
        if (!above || !LACKS.has(failureOf(error).reason)) throw error;
      }
    }
    // A disputed header may link to a forged past.
    this.guard.require((above as HeaderEntry).header.height);
    const run = await ask(async (get) => {
      // Learn that the far end is pruned now, and not after walking all the way.
      if (!cursor && distance > MAX_HEADERS) await get('headers', { from: height, count: 1 });
      return prover.walkBack(get, above as HeaderEntry, Math.min(distance, MAX_HEADERS));
    });
    await this.#keep(run);
    return run[0] as HeaderEntry;
  }

  /** Verifies `count` blocks under `above`, with their commits. */
  async fillBelow(above: HeaderEntry, count: number): Promise<void> {
    const { prover, ask, sources } = this.#parts;
    this.guard.require();
    const size = Math.min(count, BATCH);
    const order = this.#volunteers.first(sources.candidates(), above.header.height - size);
    const began = sources.timer.elapsed();
    const { run, giver } = await ask(
      async (get, giver) => ({ run: await prover.walkBackSigned(get, above, size), giver }),
      order,
    );
    if (sources.timer.elapsed() - began > sources.patience.deadlineMs) this.#volunteers.passOver(giver);
    await this.#keep(run);
  }

  async #walkForward(start: HeaderEntry, height: number): Promise<HeaderEntry> {
    const { prover, ask, sources } = this.#parts;
    const fetchBatch = async (get: Getter, first: number): Promise<SignedBlock[]> =>
      prover.check(get, await getSignedHeaders(get, first, Math.min(BATCH, height - first + 1)));
    const ahead: Promise<{ primary: Standing; blocks: SignedBlock[] }>[] = [];
    let next = start.header.height + 1;
    let from = start;
    while (from.header.height < height) {
      for (; ahead.length < BATCHES_AHEAD && next <= height; next += BATCH) {
        const first = next;
        const batch = ask(async (get, primary) => ({ primary, blocks: await fetchBatch(get, first) }));
        // Its failure is raised when its turn comes, and is of no interest if an earlier batch fails.
        batch.catch(() => {});
        ahead.push(batch);
      }
      const { primary, blocks } = await (ahead.shift() as (typeof ahead)[number]);
      const advance = await sources
        .use(primary, async () => ({ primary, from, trace: prover.inSequence(from, blocks) }))
        .catch((error) => {
          failureOf(error);
          return ask(async (get, other) => ({
            primary: other,
            from,
            trace: prover.inSequence(from, await fetchBatch(get, from.header.height + 1)),
          }));
        });
      from = await this.#accept(advance);
    }
    return from;
  }

  async #accept(advance: Advance & { readonly primary: Standing }): Promise<HeaderEntry> {
    await this.witnesses.confirm(advance);
    const last = advance.trace.at(-1) as HeaderEntry;
    this.guard.require(last.header.height);
    await this.#keep(advance.trace);
    return last;
  }

  async #keep(entries: readonly HeaderEntry[]): Promise<void> {
    const { ledger, events } = this.#parts;
    for (const run of runsOf(entries)) {
      if (await ledger.contradicts(run)) {
        // Which of the two is false is unknown, and so is how far down the forgery reaches.
        await this.guard.raise(this, this.#parts.trust.height);
        this.guard.require();
      }
      const before = ledger.tip;
      await ledger.add(run);
      const [{ header: first, link, anchor }, { header: last, hash }] = [
        run[0] as HeaderEntry,
        run.at(-1) as HeaderEntry,
      ];
      const span = run.length > 1 ? `blocks ${first.height} to ${last.height}` : `block ${last.height}`;
      const signatures = run.reduce((sum, entry) => sum + entry.signatures, 0);
      const level = link === 'root' || link === 'skip' ? 'info' : 'debug';
      events.emit('sync.verified', level, `Verified ${span} (${link}).`, {
        from: first.height,
        to: last.height,
        link,
        anchor,
        signatures,
      });
      if (last.height > (before?.header.height ?? 0)) {
        events.emit('sync.tip', 'info', `The verified tip is block ${last.height}.`, {
          height: last.height,
          hash: upperHex(hash),
          time: msFromNanos(last.time),
        });
      }
    }
  }
}
