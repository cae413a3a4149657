/**
 * An account's history. The newest blocks are read one by one, and a source's index points at older ones.
 * Then the entries are held against the proven nonce and balance, and the states are bisected for what is missing.
 */
import { type Address, formatAddress } from '../../../core/fvm/address.ts';
import { type Answer, derive, ifAvailable, type Reading, unproven } from '../../../core/reading.ts';
import { type Failure, failureOf, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { Profile } from '../explorer/accounts.ts';
import { type Account, readAccount } from '../reads/state.ts';
import { type Entry, EntryReader, totalChange } from './entries.ts';

/** Plain JSON. The fields are described in docs/tokens.md. */
export type Completeness = {
  readonly readFrom: number;
  readonly since: number;
  readonly sent: number;
  readonly sentListed: number;
  readonly openingBalance: string;
  readonly balance: string;
  readonly remainder: string;
  readonly unexplained: readonly { readonly height: number; readonly amount: string }[];
};

export interface History {
  readonly height: number;
  /** Newest first. */
  readonly entries: readonly Reading<Entry>[];
  readonly completeness: Completeness;
  /** The list reached its limit. */
  readonly full: boolean;
}

export const MAX_ENTRIES = 2000;
const MAX_HINTED_BLOCKS = 100;
/** The most blocks that one reading finds by bisection, or replays for a contract. */
const MAX_SEARCHED_BLOCKS = 100;
/** Headers below the trust root cost a walk, which is made only if it is this short. */
const MAX_WALK = 2000;
const BLOCKS_AT_ONCE = 8;

/** The blocks that a source's index names for an account, newest first. It can leave some out, and proves nothing. */
export async function hintedBlocks(chain: Chain, addresses: readonly Address[], top: number): Promise<number[]> {
  const heights = new Set<number>();
  for (const address of addresses) {
    const params = { address: formatAddress(address) };
    const places = await chain.ask((get) => get('findByAddress', params)).catch((error) => void failureOf(error));
    for (const { height } of places ?? []) if (height >= 1 && height <= top) heights.add(height);
  }
  return [...heights].sort((a, b) => b - a).slice(0, MAX_HINTED_BLOCKS);
}

interface Scanned {
  readonly entries: readonly Reading<Entry>[];
  /** Every block from here up was read. */
  readonly readFrom: number;
  /** Why that is not as far down as was asked. */
  readonly stopped?: Failure;
}

interface Found {
  readonly entries: readonly Reading<Entry>[];
  /** Set once the block was held against the balance: what its entries leave open. */
  readonly unexplained?: bigint;
}

/** One reading's bounds and troubles. */
interface Pass {
  readonly top: number;
  readonly signal?: AbortSignal;
  readonly accountAfter: (height: number) => Promise<Proven<Account>>;
  searches: number;
  stopped?: Failure;
}

const balanceOf = ({ value }: Proven<Account>): bigint => value.actor?.balance ?? 0n;
const nonceOf = ({ value }: Proven<Account>): number => Number(value.actor?.nonce ?? 0n);

/** Each reading builds on the last, and reads no block twice. */
export class HistoryScan {
  readonly #chain: Chain;
  readonly #profile: Profile;
  readonly #reader: EntryReader;
  readonly #found = new Map<number, Found>();
  /** Every block from the first to the second was read. */
  #range: readonly [number, number] | undefined;
  #hinted = false;

  /** With a `parent`, deposits name their senders. */
  constructor(chain: Chain, profile: Profile, parent?: Parent) {
    this.#chain = chain;
    this.#profile = profile;
    this.#reader = new EntryReader(chain, profile, parent);
  }

  /** Those of the blocks above `low`, up to `high`, that were found so far. Newest first. */
  entries(low = 0, high = Number.POSITIVE_INFINITY): Reading<Entry>[] {
    const order = ({ value }: Reading<Entry>): number => value.index ?? Number.MAX_SAFE_INTEGER;
    return this.#within(low, high).flatMap(([, { entries }]) => entries.toSorted((a, b) => order(b) - order(a)));
  }

  #within(low: number, high: number): [number, Found][] {
    return [...this.#found].filter(([height]) => height > low && height <= high).sort(([a], [b]) => b - a);
  }

  get #isFull(): boolean {
    return [...this.#found.values()].reduce((sum, { entries }) => sum + (entries.length || 1), 0) >= MAX_ENTRIES;
  }

  async #read(height: number, { top }: Pass): Promise<void> {
    if (this.#found.has(height)) return;
    const entries = await this.#reader.visible(height, top);
    if (entries.length && !this.#found.has(height)) this.#found.set(height, { entries });
  }

  async #cover(from: number, pass: Pass, onProgress?: () => void): Promise<void> {
    while (!pass.stopped && !this.#isFull) {
      pass.signal?.throwIfAborted();
      const [low, high] = this.#range ?? [pass.top + 1, pass.top];
      const [first, step, left] = high < pass.top ? [high + 1, 1, pass.top - high] : [low - 1, -1, low - from];
      if (left <= 0) return;
      const heights = Array.from({ length: Math.min(left, BLOCKS_AT_ONCE) }, (_, i) => first + i * step);
      const failures = await Promise.all(heights.map((one) => this.#read(one, pass).then(() => undefined, failureOf)));
      pass.signal?.throwIfAborted();
      for (const [i, height] of heights.entries()) {
        pass.stopped ??= failures[i];
        const [bottom, end] = this.#range ?? [height, height];
        if (!pass.stopped) this.#range = [Math.min(bottom, height), Math.max(end, height)];
      }
      onProgress?.();
    }
  }

  async #followHints(pass: Pass): Promise<void> {
    const hints = await hintedBlocks(this.#chain, this.#profile.addresses, pass.top);
    const queue = hints.filter((height) => height < (this.#range?.[0] ?? pass.top + 1));
    while (queue.length && !this.#isFull) {
      pass.signal?.throwIfAborted();
      await Promise.all(queue.splice(0, BLOCKS_AT_ONCE).map((height) => this.#read(height, pass).catch(failureOf)));
    }
    this.#hinted = true;
  }

  /** Holds one block against the balances on either side of it. */
  async #explain(height: number, pass: Pass): Promise<void> {
    if (this.#found.get(height)?.unexplained !== undefined) return;
    pass.searches--;
    await this.#read(height, pass);
    const [before, after] = await Promise.all([pass.accountAfter(height - 1), pass.accountAfter(height)]);
    const visible = this.#found.get(height)?.entries ?? [];
    const change = balanceOf(after) - balanceOf(before) - totalChange(visible);
    const hidden = await this.#reader.hidden(height, proven(change, before.why, after.why));
    pass.signal?.throwIfAborted();
    this.#found.set(height, { entries: [...visible, ...hidden], unexplained: change - totalChange(hidden) });
  }

  /** Finds the blocks above `low`, up to `high`, that moved the nonce or the balance in a way that is not known yet. */
  async #bisect(low: number, high: number, pass: Pass): Promise<void> {
    pass.signal?.throwIfAborted();
    if (high <= low || pass.searches <= 0 || this.#isFull) return;
    const [before, after] = await Promise.all([pass.accountAfter(low), pass.accountAfter(high)]);
    const entries = this.entries(low, high);
    const known = this.#within(low, high).reduce(
      (sum, [, found]) => sum + (found.unexplained ?? 0n),
      totalChange(entries),
    );
    if (balanceOf(after) - balanceOf(before) === known && nonceOf(after) - nonceOf(before) === countSent(entries))
      return;
    if (high === low + 1) return this.#explain(high, pass);
    const middle = Math.floor((low + high) / 2);
    await this.#bisect(middle, high, pass);
    await this.#bisect(low, middle, pass);
  }

  async #search(since: number, pass: Pass): Promise<void> {
    // What a contract takes in and pays out often cancels, and no balance would lead to it.
    for (const [height] of this.#profile.evm ? this.#within(since, pass.top) : []) {
      if (pass.searches > MAX_SEARCHED_BLOCKS / 2) await this.#explain(height, pass);
    }
    await this.#bisect(since, pass.top, pass);
  }

  /** The oldest state that the entries can be held against. */
  async #opening(readFrom: number, pass: Pass): Promise<Proven<Account>> {
    const { height: root } = this.#chain.trust;
    const oldest = root <= MAX_WALK ? 1 : Math.max(1, Math.min(root, readFrom - 1));
    const opening = await pass.accountAfter(oldest).catch((error) => {
      pass.stopped ??= failureOf(error);
    });
    return opening ?? (await ifAvailable(pass.accountAfter(Math.max(1, readFrom - 1)))) ?? pass.accountAfter(pass.top);
  }

  #begin(top: number, signal?: AbortSignal): Pass {
    const accounts = new Map<number, Promise<Proven<Account>>>();
    const accountAfter = (height: number): Promise<Proven<Account>> => {
      const account =
        accounts.get(height) ?? readAccount(this.#chain, this.#profile.addresses[0] as Address, { height });
      accounts.set(height, account);
      return account;
    };
    return { top, signal, accountAfter, searches: MAX_SEARCHED_BLOCKS };
  }

  /** Reads the newest `blocks` up to block `top`, and those that an index names. No balance is asked. */
  async scan(top: number, blocks: number, signal?: AbortSignal, onProgress?: () => void): Promise<Scanned> {
    const pass = this.#begin(top, signal);
    await this.#cover(Math.max(1, top - blocks + 1), pass, onProgress);
    const readFrom = this.#range?.[0] ?? top + 1;
    if (!this.#hinted && readFrom > 1) await this.#followHints(pass).then(onProgress);
    return { entries: this.entries(0, top), readFrom, stopped: pass.stopped };
  }

  /**
   * The history up to block `top`, with the newest `blocks` read in full. It is proven if every entry is, the nonce
   * counts no other transaction, and the entries add up to the balance. Else it says what is wrong.
   */
  async read(top: number, blocks: number, signal?: AbortSignal, onProgress?: () => void): Promise<Answer<History>> {
    const pass = this.#begin(top, signal);
    const closing = await pass.accountAfter(top);
    const { readFrom, stopped } = await this.scan(top, blocks, signal, onProgress);
    pass.stopped = stopped;
    const opening = await this.#opening(readFrom, pass);
    const since = opening.value.height;
    await this.#search(since, pass).catch((error) => {
      pass.stopped ??= failureOf(error);
    });
    const counted = this.entries(since, top);
    const completeness = {
      readFrom,
      since,
      sent: nonceOf(closing) - nonceOf(opening),
      sentListed: countSent(counted),
      openingBalance: `${balanceOf(opening)}`,
      balance: `${balanceOf(closing)}`,
      remainder: `${balanceOf(closing) - balanceOf(opening) - totalChange(counted)}`,
      unexplained: this.#within(since, top).flatMap(([height, { unexplained }]) =>
        unexplained ? { height, amount: `${unexplained}` } : [],
      ),
    };
    const history = { height: top, entries: this.entries(0, top), completeness, full: this.#isFull };
    return judge(history, [opening, closing], pass.stopped);
  }
}

const countSent = (entries: readonly Reading<Entry>[]): number =>
  entries.filter(({ value }) => value.nonce !== undefined).length;

function judge(history: History, states: readonly Proven<Account>[], stopped: Failure | undefined): Answer<History> {
  const { since, sent, sentListed, remainder, unexplained } = history.completeness;
  if (stopped?.verdict === 'refuted') return { ...stopped, value: history };
  const faults = [
    stopped && `Not all could be read. ${stopped.message}`,
    history.full && `The list ends at ${MAX_ENTRIES} entries: choose an earlier block for more.`,
    sent !== sentListed && `The nonce counts ${sent} sent transactions, and ${sentListed} were found.`,
    (remainder !== '0' || unexplained.length > 0) && 'The entries do not explain every change of the balance.',
  ].filter(Boolean);
  if (faults.length) return unproven(history, 'history-incomplete', faults.join(' '));
  return derive(history, [...states, ...history.entries], {
    check: 'history-adds-up',
    message: `From block ${since} to ${history.height}, the entries hold every nonce that the account used, and add up to the change of its balance.`,
    facts: { sent },
  });
}
