/** The transactions from and to an address. Calls that contracts make are in no block, and so not here. */
import { equalBytes } from '../../../core/bytes.ts';
import { type Address, addressId, EAM_ACTOR_ID, formatAddress, fromEthAddress } from '../../../core/fvm/address.ts';
import { type Failure, failureOf, type Proven, proven, settle, unwrap } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Range } from '../../platform/ranges.ts';
import { readReceipt } from './receipts.ts';
import { readTransactions, type Transaction } from './transactions.ts';

export interface History {
  /** Newest first. Each is proven to be in its block. */
  readonly transactions: readonly Proven<Transaction>[];
  /** Every block of this range was read, so within it nothing is missing. */
  readonly range: Range | undefined;
  /** Why the range ends above where it was meant to. */
  readonly stopped?: Failure;
  /** The list reached its limit. */
  readonly full: boolean;
}

export const MAX_HISTORY = 2000;
const MAX_HINTED_BLOCKS = 100;
const BLOCKS_AT_ONCE = 8;

const newestFirst = (a: Proven<Transaction>, b: Proven<Transaction>): number =>
  b.value.height - a.value.height || b.value.index - a.value.index;

/** Grows as it is asked to, and reads no block twice. */
export class HistoryScan {
  readonly #chain: Chain;
  readonly #addresses: readonly Address[];
  readonly #isContract: boolean;
  readonly #found = new Map<number, Proven<Transaction>[]>();
  #count = 0;
  #range: Range | undefined;
  #stopped: Failure | undefined;

  /** `addresses` are the forms of one account, since a message may name it by any. */
  constructor(chain: Chain, addresses: readonly Address[], isContract = false) {
    this.#isContract = isContract;
    this.#chain = chain;
    this.#addresses = addresses;
  }

  get history(): History {
    const transactions = [...this.#found.values()].flat().sort(newestFirst);
    return { transactions, range: this.#range, stopped: this.#stopped, full: this.#count >= MAX_HISTORY };
  }

  /** Extends the range that was read in full until it covers `from` to `to`. */
  async cover(from: number, to: number, signal?: AbortSignal, onProgress?: () => void): Promise<void> {
    this.#stopped = undefined;
    while (!signal?.aborted && !this.#stopped && this.#count < MAX_HISTORY) {
      const [low, high] = this.#range ?? [to + 1, to];
      const [first, step, left] = high < to ? [high + 1, 1, to - high] : [low - 1, -1, low - Math.max(from, 1)];
      if (left <= 0) return;
      const heights = Array.from({ length: Math.min(left, BLOCKS_AT_ONCE) }, (_, i) => first + i * step);
      const failures = await Promise.all(heights.map((height) => this.#read(height).then(() => undefined, failureOf)));
      for (const [i, height] of heights.entries()) {
        this.#stopped ??= failures[i];
        if (!this.#stopped) this.#include(height);
      }
      onProgress?.();
    }
  }

  /** Reads the blocks that a source's index names. A source can leave some out, but can add none. */
  async followHints(top: number, signal?: AbortSignal): Promise<void> {
    const heights = new Set<number>();
    for (const address of this.#addresses) {
      const params = { address: formatAddress(address) };
      const places = await this.#chain
        .ask((get) => get('findByAddress', params))
        .catch((error) => void failureOf(error));
      for (const { height } of places ?? []) if (height >= 1 && height <= top) heights.add(height);
    }
    const queue = [...heights].sort((a, b) => b - a).slice(0, MAX_HINTED_BLOCKS);
    while (queue.length && !signal?.aborted && this.#count < MAX_HISTORY) {
      await Promise.all(queue.splice(0, BLOCKS_AT_ONCE).map((height) => this.#read(height).catch(failureOf)));
    }
  }

  /** Two calls of `cover` may overlap, so a block joins the range only where it touches it. */
  #include(height: number): void {
    const [low, high] = this.#range ?? [height, height];
    if (height >= low - 1 && height <= high + 1) this.#range = [Math.min(low, height), Math.max(high, height)];
  }

  async #involves(transaction: Transaction): Promise<boolean> {
    if (transaction.decoded.kind !== 'signed') return false;
    const { from, to } = transaction.decoded.message;
    const isOwn = (address: Address): boolean => this.#addresses.some((form) => equalBytes(form, address));
    if (isOwn(from) || isOwn(to)) return true;
    if (!this.#isContract || addressId(to) !== EAM_ACTOR_ID) return false;
    // A deployment names its contract only in its result. The contract is older than the newest block.
    const receipt = await settle(readReceipt(this.#chain, transaction));
    if (receipt.verdict !== 'verified' && receipt.reason === 'awaiting-next-block') return false;
    const { created } = unwrap(receipt).value;
    return created !== undefined && isOwn(fromEthAddress(created.address));
  }

  async #read(height: number): Promise<void> {
    if (this.#found.has(height)) return;
    const { value, why } = await readTransactions(this.#chain, height);
    const verdicts = await Promise.all(value.map((transaction) => this.#involves(transaction)));
    const involved = value.filter((_, index) => verdicts[index]);
    if (!involved.length || this.#found.has(height)) return;
    this.#found.set(
      height,
      involved.map((transaction) => proven(transaction, why)),
    );
    this.#count += involved.length;
  }
}
