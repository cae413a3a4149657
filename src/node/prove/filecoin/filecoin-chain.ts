/**
 * Filecoin's chain. Up to the newest tipset that F3 or the subnet vouches for, tipsets are final and
 * proven. Above it they are only the heaviest that a source knows, and may still be reorganised.
 */
import { equalBytes } from '../../../core/bytes.ts';
import { ifAvailable, orFailure, type Reading, type Unproven, unproven } from '../../../core/reading.ts';
import {
  failureOf,
  type Proven,
  proven,
  type Step,
  unavailable,
  unverified,
  type VerdictError,
} from '../../../core/verdict.ts';
import { type FinalTipset, MAX_FINAL_TIPSETS } from '../../client/filecoin/final-tipsets.ts';
import { MAX_SPAN } from '../../client/filecoin/source.ts';
import type { Basis } from '../../client/parent.ts';
import { limiter } from '../../platform/timing.ts';
import { ActorIds, Contracts } from './contracts.ts';
import { type Footing, type Run, topOf } from './footing.ts';
import { Habits } from './habits.ts';
import type { LoadedTipset, Tipsets } from './tipsets.ts';

/** An epoch this close to the head is reached from it. For a lower one a source is asked. */
const NEAR_HEAD = 32;
/** Filecoin's finality without F3. Where no source can be asked, a head further off is not walked down from. */
const MAX_UNFINAL_EPOCHS = 900;

/** The last tipset at or below some epoch, and the next one, whose header holds the results of the first. */
export interface TipsetPair {
  readonly below: LoadedTipset;
  readonly above: LoadedTipset;
}

export class FilecoinChain {
  readonly tipsets: Tipsets;
  readonly habits = new Habits();
  readonly #ids = new ActorIds((address) => this.tipsets.sources.ask((source) => source.actorId(address)));
  readonly #contracts = new Map<Basis, Contracts>();
  readonly #footing: Footing;
  readonly #claimedHead: () => Promise<LoadedTipset>;
  readonly #oneWalkAtATime = limiter(1);

  constructor(tipsets: Tipsets, footing: Footing, claimedHead: () => Promise<LoadedTipset>) {
    this.tipsets = tipsets;
    this.#footing = footing;
    this.#claimedHead = claimedHead;
  }

  contracts(basis: Basis): Contracts {
    return this.#contracts.get(basis) ?? (this.#contracts.set(basis, new Contracts(this.#ids)).get(basis) as Contracts);
  }

  async newestFinal(): Promise<Proven<FinalTipset>> {
    const run = await this.#footing.newest();
    return proven(topOf(run), run.root, topOf(run).proof);
  }

  /** The heaviest tipset that a source knows, or the newest final one if that is no lower. */
  async head(): Promise<Reading<LoadedTipset>> {
    const claimed = this.#claimedHead();
    const [head, final] = await Promise.all([orFailure(claimed), ifAvailable(this.newestFinal())]);
    if (final && !('epoch' in head && head.epoch > final.value.epoch)) {
      return proven(await this.#loadFinal(final.value), final.why);
    }
    const tipset = await claimed;
    return this.#notFinal(tipset, tipset.epoch);
  }

  /** The tipset at `epoch`, or `null` for a null round. */
  async tipset(epoch: number): Promise<Reading<LoadedTipset | null>> {
    const run = await this.#footing.reaching(epoch);
    if (!run) {
      const tipset = await this.#unfinalFrom(epoch);
      return this.#notFinal(tipset.epoch === epoch ? tipset : null, epoch);
    }
    const [below, above] = await this.#finalAround(run, epoch);
    if (below.epoch === epoch) return proven(await this.#loadFinal(below), run.root, below.proof);
    const next = above as FinalTipset;
    return proven(null, run.root, next.proof, {
      check: 'null-round',
      message: `The final tipset after epoch ${below.epoch} is at ${next.epoch}, so ${epoch} is a null round.`,
    });
  }

  /** Proven only if the later of the two is final. `early` may hear of that one a round trip sooner. */
  async executed(epoch: number, early?: (above: LoadedTipset) => void): Promise<Reading<TipsetPair>> {
    const run = await this.#footing.reaching(epoch + 1);
    if (!run) {
      if ((await this.#claimedHead()).epoch === epoch) {
        const message = `What epoch ${epoch} did is in the next tipset, which no source has yet.`;
        throw unavailable('height-not-reached', message);
      }
      const above = await this.#unfinalFrom(epoch + 1);
      early?.(above);
      return this.#notFinal({ below: await this.tipsets.load(above.parentKey), above }, above.epoch);
    }
    if ((run.tipsets.oldest as FinalTipset).epoch - epoch > MAX_SPAN) {
      // Before a long walk, see that there is something to read at its end.
      await this.tipsets.requireKept(epoch).catch((error) => {
        if (failureOf(error).reason === 'height-pruned') throw error;
      });
    }
    const next = run.tipsets.around(epoch)[1];
    if (early && next?.epoch === epoch + 1) this.#loadFinal(next).then(early, () => {});
    const finals = (await this.#finalAround(run, epoch)) as [FinalTipset, FinalTipset];
    const [below, above] = await Promise.all([this.#loadFinal(finals[0]), this.#loadFinal(finals[1])]);
    if (!equalBytes(above.parentKey, below.key)) throw inconsistent(above.epoch);
    return proven({ below, above }, run.root, finals[1].proof, {
      check: 'deferred-execution',
      message: `A header of the final tipset at epoch ${above.epoch} holds the state and receipts after epoch ${below.epoch}.`,
      facts: { stateRoot: above.parentState.toString() },
    });
  }

  async #notFinal<T>(value: T, epoch: number): Promise<Unproven<T>> {
    const final = await orFailure(this.newestFinal());
    const message =
      final.verdict === 'verified'
        ? `The parent is proven final up to epoch ${final.value.epoch}, so epoch ${epoch} is its source's word, and may still be reorganised.`
        : `Epoch ${epoch} is its source's word, since nothing of the parent is proven final. ${final.message}`;
    return unproven(value, 'parent-not-final', message);
  }

  async #loadFinal({ key, epoch }: FinalTipset): Promise<LoadedTipset> {
    const tipset = await this.tipsets.load(key);
    if (tipset.epoch !== epoch) throw inconsistent(epoch);
    return tipset;
  }

  /** The first tipset at or above `epoch` on the source's chain. */
  async #unfinalFrom(epoch: number): Promise<LoadedTipset> {
    let found = await this.#claimedHead();
    const depth = found.epoch - epoch;
    if (depth < 0) {
      throw unavailable(
        'height-not-reached',
        `No source has epoch ${epoch} of the parent: the head is ${found.epoch}.`,
      );
    }
    if (depth > NEAR_HEAD) {
      try {
        return await this.tipsets.offeredFrom(epoch);
      } catch (error) {
        if (failureOf(error).reason !== 'request-unsupported') throw error;
      }
    }
    if (depth > MAX_UNFINAL_EPOCHS) {
      throw unavailable('f3-too-far-behind', `Epoch ${epoch} is not final, and lies too far below the parent's head.`);
    }
    for await (const tipset of this.tipsets.below(found, epoch)) if (tipset.epoch >= epoch) found = tipset;
    return found;
  }

  /** Below what a certificate or the anchor names, headers lead back by their parents' hashes. */
  async #finalAround(run: Run, epoch: number): Promise<[below: FinalTipset, above: FinalTipset | undefined]> {
    const { tipsets } = run;
    for (;;) {
      const [below, above] = tipsets.around(epoch);
      if (below) return [below, above];
      if (epoch < 0 || tipsets.isFull || topOf(run).epoch - epoch > MAX_FINAL_TIPSETS) {
        const message = `Epoch ${epoch} is not among the newest ${MAX_FINAL_TIPSETS} final ones, which Sextant reads.`;
        throw unavailable('height-pruned', message);
      }
      await this.#oneWalkAtATime(async () => {
        let child = tipsets.oldest as FinalTipset;
        const proof = child.proof.includes(HASH_LINKS) ? child.proof : [...child.proof, HASH_LINKS];
        for await (const { key, epoch: at } of this.tipsets.below(await this.#loadFinal(child), epoch)) {
          const parent = { key, epoch: at, proof };
          tipsets.prepend(parent, child);
          child = parent;
        }
      });
    }
  }
}

const HASH_LINKS: Step = {
  check: 'tipset-links',
  message: 'From there, each header names the blocks of the tipset before it by their hashes.',
};

/** Both the certificate and the header are authentic, so no source is to blame. */
const inconsistent = (epoch: number): VerdictError =>
  unverified(
    'f3-chain-inconsistent',
    `The header of the final tipset at epoch ${epoch} disagrees with its certificate.`,
  );
