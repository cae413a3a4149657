import type { Step } from '../../../core/verdict.ts';

/** About five days of mainnet, in about 5 MiB. */
export const MAX_FINAL_TIPSETS = 16_384;

export interface FinalTipset {
  readonly epoch: number;
  readonly key: Uint8Array;
  /** What makes it final. */
  readonly proof: readonly Step[];
}

/** An unbroken run of the newest final tipsets, so that an epoch between two of them is a null round. */
export class FinalTipsets {
  #run: FinalTipset[] = [];

  /** The epoch at which the run began, however far it has been extended below. */
  start = 0;

  get oldest(): FinalTipset | undefined {
    return this.#run[0];
  }

  get newest(): FinalTipset | undefined {
    return this.#run.at(-1);
  }

  get isFull(): boolean {
    return this.#run.length >= MAX_FINAL_TIPSETS;
  }

  /** `chain` must start at the newest tipset, as a verified certificate's does. */
  append(chain: readonly Pick<FinalTipset, 'epoch' | 'key'>[], step: Step): void {
    const proof = [step];
    if (!this.#run.length) this.start = chain[0]?.epoch ?? 0;
    for (const { epoch, key } of chain.slice(this.#run.length ? 1 : 0)) this.#run.push({ epoch, key, proof });
    if (this.#run.length > MAX_FINAL_TIPSETS) {
      this.#run = this.#run.slice(-MAX_FINAL_TIPSETS);
      this.start = Math.max(this.start, (this.oldest as FinalTipset).epoch);
    }
  }

  /** Adds the parent of `child`, unless that has ceased to be the oldest. */
  prepend(parent: FinalTipset, child: FinalTipset): void {
    if (this.oldest === child) this.#run.unshift(parent);
  }

  /** The last tipset at or below `epoch`, and the first above it, as far as they are in the run. */
  around(epoch: number): [below: FinalTipset | undefined, above: FinalTipset | undefined] {
    const index = this.#run.findLastIndex((tipset) => tipset.epoch <= epoch);
    return [this.#run[index], this.#run[index + 1]];
  }
}
