/**
 * Filecoin's chain as F3 vouches for it. Up to the newest certificate, tipsets are final and proven.
 * Above it they are only the heaviest that a source knows, and may still be reorganised.
 */
import { equalBytes } from '../../../core/bytes.ts';
import { trustStep } from '../../../core/filecoin/f3/steps.ts';
import { type FilecoinHeader, loadHeader } from '../../../core/filecoin/header.ts';
import { type BlockGetter, checkBlock } from '../../../core/ipld.ts';
import { type Reading, unproven } from '../../../core/reading.ts';
import {
  failureOf,
  type Proven,
  proven,
  type Step,
  unavailable,
  unverified,
  type VerdictError,
} from '../../../core/verdict.ts';
import type { F3Client } from '../../client/filecoin/f3-client.ts';
import { type FinalTipset, MAX_FINAL_TIPSETS } from '../../client/filecoin/final-tipsets.ts';
import type { Fallback, FilecoinSource } from '../../client/filecoin/source.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { limiter, waitAtMost } from '../../platform/timing.ts';

/** Filecoin's finality without F3. A head further from the epoch asked for is not walked down from. */
const MAX_UNFINAL_TIPSETS = 900;

export interface LoadedTipset extends FilecoinHeader {
  readonly key: Uint8Array;
}

/** The last tipset at or below some epoch, and the next one, whose header holds the results of the first. */
export interface TipsetPair {
  readonly below: LoadedTipset;
  readonly above: LoadedTipset;
}

export interface Pace {
  /** How long a reading waits for a client that is still catching up. Without it, to the end. */
  readonly patienceMs?: number;
  /** How long a source's word on its head is used before it is asked again. */
  readonly headMs: number;
}

const rememberBlock = perChain<Uint8Array>({
  name: 'Filecoin blocks',
  maxBytes: 8 * 2 ** 20,
  sizeOf: (bytes) => bytes.length + 200,
});

export class FilecoinChain {
  readonly f3: F3Client;
  readonly sources: Fallback<FilecoinSource>;
  readonly #pace: Pace;
  readonly #oneWalkAtATime = limiter(1);
  #head: { readonly key: Promise<Uint8Array>; readonly askedAt: number } | undefined;

  constructor(f3: F3Client, sources: Fallback<FilecoinSource>, pace: Pace) {
    this.f3 = f3;
    this.sources = sources;
    this.#pace = pace;
  }

  readonly ipld: BlockGetter = (cid) =>
    rememberBlock(this, cid.toString(), () =>
      this.sources.ask(async (source) => checkBlock(cid, await source.block(cid))),
    );

  /** The newest final tipset. An old one is not passed off as that while certificates are still coming in. */
  async newestFinal(): Promise<Proven<FinalTipset>> {
    const { f3 } = this;
    const { patienceMs } = this.#pace;
    if (!f3.status().caughtUp) await (patienceMs ? waitAtMost(patienceMs, f3.sync()) : f3.sync());
    const { caughtUp, final, claimedInstance } = f3.status();
    if (!caughtUp) {
      const progress = final ? `: ${final.value.instance} of ${claimedInstance ?? 'more'} are verified` : '';
      throw unavailable('f3-catching-up', `Sextant is still verifying Filecoin's F3 certificates${progress}.`);
    }
    const { newest } = f3.tipsets;
    if (!newest) throw unavailable('f3-no-certificate', `No source has F3 certificate ${f3.trust.instance} yet.`);
    return proven(newest, trustStep(f3.trust), newest.proof);
  }

  /** The heaviest tipset that a source knows, or the newest final one if that is no lower. */
  async head(): Promise<Reading<LoadedTipset>> {
    const final = await this.newestFinal();
    const claimed = await this.#claimedHead().catch((error) => void failureOf(error));
    if (claimed && claimed.epoch > final.value.epoch) return this.#notFinal(claimed, claimed.epoch, final.value);
    return proven(await this.#loadFinal(final.value), final.why);
  }

  /** The tipset at `epoch`, or `null` for a null round. */
  async tipset(epoch: number): Promise<Reading<LoadedTipset | null>> {
    const final = await this.newestFinal();
    if (epoch > final.value.epoch) {
      const [below] = await this.#unfinalAround(epoch);
      return this.#notFinal(below.epoch === epoch ? below : null, epoch, final.value);
    }
    const [below, above] = await this.#finalAround(epoch);
    const root = trustStep(this.f3.trust);
    if (below.epoch === epoch) return proven(await this.#loadFinal(below), root, below.proof);
    const next = above as FinalTipset;
    return proven(null, root, next.proof, {
      check: 'null-round',
      message: `The final tipset after epoch ${below.epoch} is at ${next.epoch}, so ${epoch} is a null round.`,
    });
  }

  /** Proven only if the later of the two is final. */
  async executed(epoch: number): Promise<Reading<TipsetPair>> {
    const final = await this.newestFinal();
    if (epoch >= final.value.epoch) {
      const [below, above] = await this.#unfinalAround(epoch);
      if (above) return this.#notFinal({ below, above }, above.epoch, final.value);
      throw unavailable(
        'height-not-reached',
        `What epoch ${epoch} did is in the next tipset, which no source has yet.`,
      );
    }
    const finals = (await this.#finalAround(epoch)) as [FinalTipset, FinalTipset];
    const [below, above] = await Promise.all([this.#loadFinal(finals[0]), this.#loadFinal(finals[1])]);
    if (!equalBytes(above.parentKey, below.key)) throw inconsistent(above.epoch);
    return proven({ below, above }, trustStep(this.f3.trust), finals[1].proof, {
      check: 'deferred-execution',
      message: `A header of the final tipset at epoch ${above.epoch} holds the state and receipts after epoch ${below.epoch}.`,
      facts: { stateRoot: above.parentState.toString() },
    });
  }

  #notFinal<T>(value: T, epoch: number, final: FinalTipset): Reading<T> {
    const message = `F3 has finalised the parent up to epoch ${final.epoch}, so epoch ${epoch} may still be reorganised.`;
    return unproven(value, 'parent-not-final', message);
  }

  async #load(key: Uint8Array): Promise<LoadedTipset> {
    return { key, ...(await loadHeader(this.ipld, key)) };
  }

  async #loadFinal({ key, epoch }: FinalTipset): Promise<LoadedTipset> {
    const tipset = await this.#load(key);
    if (tipset.epoch !== epoch) throw inconsistent(epoch);
    return tipset;
  }

  async #claimedHead(): Promise<LoadedTipset> {
    if (!this.#head || Math.abs(Date.now() - this.#head.askedAt) >= this.#pace.headMs) {
      this.#head = { key: this.sources.ask((source) => source.head()), askedAt: Date.now() };
    }
    return this.#load(await this.#head.key);
  }

  async #unfinalAround(epoch: number): Promise<[below: LoadedTipset, above: LoadedTipset | undefined]> {
    let below = await this.#claimedHead();
    let above: LoadedTipset | undefined;
    if (below.epoch < epoch) {
      throw unavailable(
        'height-not-reached',
        `No source has epoch ${epoch} of the parent: the head is ${below.epoch}.`,
      );
    }
    for (let steps = 0; below.epoch > epoch; steps++) {
      if (steps === MAX_UNFINAL_TIPSETS || below.epoch - epoch > 2 * MAX_UNFINAL_TIPSETS) {
        throw unavailable(
          'f3-too-far-behind',
          `Epoch ${epoch} is not final, and lies too far below the parent's head.`,
        );
      }
      [below, above] = [await this.#load(below.parentKey), below];
    }
    return [below, above];
  }

  /** Below the certificates that were verified, headers lead back by their parents' hashes. */
  async #finalAround(epoch: number): Promise<[below: FinalTipset, above: FinalTipset | undefined]> {
    const { tipsets } = this.f3;
    for (;;) {
      const [below, above] = tipsets.around(epoch);
      if (below) return [below, above];
      if (epoch < 0 || tipsets.isFull || (tipsets.newest as FinalTipset).epoch - epoch > MAX_FINAL_TIPSETS) {
        const message = `Epoch ${epoch} is not among the newest ${MAX_FINAL_TIPSETS} final ones, which Sextant reads.`;
        throw unavailable('height-pruned', message);
      }
      await this.#oneWalkAtATime(async () => {
        const child = tipsets.oldest as FinalTipset;
        if (child.epoch <= epoch) return;
        const { key, epoch: parentEpoch } = await this.#load((await this.#loadFinal(child)).parentKey);
        if (parentEpoch >= child.epoch) throw inconsistent(child.epoch);
        tipsets.prepend(
          { key, epoch: parentEpoch, proof: child.proof.length > 1 ? child.proof : [...child.proof, HASH_LINKS] },
          child,
        );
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
