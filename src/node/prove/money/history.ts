/**
 * An account's history. The newest blocks are read one by one, and a source's index points at older ones.
 * Then the entries are held against the proven nonce and balance, and the states are bisected for what is missing.
 */
import { type Address, formatAddress, idAddress } from '../../../core/fvm/address.ts';
import { type Answer, derive, orFailure, type Reading, unproven } from '../../../core/reading.ts';
import { type Failure, failureOf, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { TransactionPlace } from '../../client/sources/source.ts';
import type { Question } from '../claims/claim.ts';
import type { Profile } from '../explorer/accounts.ts';
import { type Account, readAccount } from '../reads/state.ts';
import { type Entry, EntryReader, totalChange, type Visible } from './entries.ts';

/** Plain JSON. The fields are described in docs/tokens.md. */
export type Completeness = {
  readonly readFrom: number;
  readonly since: number;
  readonly listedFrom: number;
  readonly hinted: number;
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
  readonly addresses: readonly Address[];
  /** Where the transactions are that name one of the `addresses`, even those that a block turned away. Newest first. */
  readonly transactions: readonly TransactionPlace[];
}

/** How much one reading takes in. */
export interface Depth {
  /** How many of the newest blocks are read in full. */
  readonly blocks: number;
  /** The list ends with the block that brings it to this many entries. */
  readonly limit: number;
  /** Leaves out the blocks that lie far below the trust root, since every header on the way must be read. */
  readonly near?: boolean;
}

export const FIRST_PAGE: Depth = { blocks: 100, limit: 25, near: true };

/** The claims that read all that an account's first page does: its history, and its balances in the state's tokens. */
export const firstPageQuestions = (address: string, height?: string): Question[] => [
  { kind: 'history', args: { address, height, scan: `${FIRST_PAGE.blocks}`, limit: `${FIRST_PAGE.limit}` } },
  { kind: 'tokens', args: { address, height, scan: '1', limit: '1' } },
];

export const MAX_ENTRIES = 2000;
/** An index may name blocks that hold nothing for the account. */
const MAX_IDLE_HINTS = 100;
/** The most blocks that one reading finds by bisection, or replays for a contract. */
const MAX_SEARCHED_BLOCKS = 100;
/** Headers below the trust root cost a walk, which is made only if it is this short. */
const MAX_WALK = 2000;
/** As many as a node gives headers in one answer. */
const BLOCKS_AT_ONCE = 20;

/** The blocks that a source's index names for an account, newest first. It can leave some out, and proves nothing. */
export async function hintedBlocks(chain: Chain, addresses: readonly Address[], top: number): Promise<number[]> {
  const placesOf = (address: Address) =>
    chain
      .ask((get) => get('findByAddress', { address: formatAddress(address) }))
      .catch((error) => void failureOf(error));
  const heights = (await Promise.all(addresses.map(placesOf)))
    .flatMap((places) => places ?? [])
    .map((one) => one.height);
  return [...new Set(heights)].filter((height) => height >= 1 && height <= top).sort((a, b) => b - a);
}

interface Scanned {
  readonly entries: readonly Reading<Entry>[];
  /** Every block from here up was read. */
  readonly readFrom: number;
  /** Why that is not as far down as was asked. */
  readonly stopped?: Failure;
}

interface Found extends Visible {
  /** Set once the block was held against the balance: what its entries leave open. */
  readonly unexplained?: bigint;
}

/** One reading's bounds and troubles. */
interface Pass extends Depth {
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
  /** The blocks that an index named, and those of them that were read. */
  #hints: readonly number[] | undefined;
  readonly #followed = new Set<number>();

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

  /** The block under the one that fills the list, or 0 while there is room. */
  #floor({ top, limit }: Pick<Pass, 'top' | 'limit'>): number {
    let room = limit;
    for (const [height, { entries }] of this.#within(0, top)) {
      room -= entries.length || 1;
      if (room <= 0) return height - 1;
    }
    return 0;
  }

  /** A scan that follows the tip lets go of what no list can reach any more. */
  #trim(top: number): void {
    const floor = this.#floor({ top, limit: MAX_ENTRIES });
    for (const [height] of this.#within(0, floor)) this.#found.delete(height);
    if (this.#range && this.#range[0] <= floor) this.#range = [floor + 1, this.#range[1]];
  }

  async #read(height: number, { top }: Pass): Promise<void> {
    if (this.#found.has(height)) return;
    const found = await this.#reader.visible(height, top);
    if ((found.entries.length || found.named.length) && !this.#found.has(height)) this.#found.set(height, found);
  }

  #readAll(heights: readonly number[], pass: Pass): Promise<(Failure | undefined)[]> {
    return Promise.all(heights.map((height) => this.#read(height, pass).then(() => undefined, failureOf)));
  }

  async #cover(pass: Pass, onProgress?: () => void): Promise<void> {
    while (!pass.stopped) {
      pass.signal?.throwIfAborted();
      const from = Math.max(pass.top - pass.blocks, this.#floor(pass)) + 1;
      const [low, high] = this.#range ?? [pass.top + 1, pass.top];
      const [first, step, left] = high < pass.top ? [high + 1, 1, pass.top - high] : [low - 1, -1, low - from];
      if (left <= 0) return;
      const heights = Array.from({ length: Math.min(left, BLOCKS_AT_ONCE) }, (_, i) => first + i * step);
      // The walk down to the lowest header brings the others along. Whatever fails here fails again below.
      await this.#chain.header(Math.min(...heights)).catch(failureOf);
      const failures = await this.#readAll(heights, pass);
      pass.signal?.throwIfAborted();
      for (const [i, height] of heights.entries()) {
        pass.stopped ??= failures[i];
        const [bottom, end] = this.#range ?? [height, height];
        if (!pass.stopped) this.#range = [Math.min(bottom, height), Math.max(end, height)];
      }
      this.#trim(pass.top);
      onProgress?.();
    }
  }

  async #askIndex({ top }: Pass): Promise<readonly number[]> {
    this.#hints ??= await hintedBlocks(this.#chain, this.#profile.addresses, top);
    return this.#hints;
  }

  async #followHints(readFrom: number, pass: Pass, onProgress?: () => void): Promise<void> {
    const hints = await this.#askIndex(pass);
    const lowest = pass.near ? this.#chain.trust.height - MAX_WALK : 0;
    let queue = hints.filter((height) => height < readFrom && height > lowest && !this.#followed.has(height));
    for (let idle = 0; idle < MAX_IDLE_HINTS; onProgress?.()) {
      pass.signal?.throwIfAborted();
      const floor = this.#floor(pass);
      queue = queue.filter((height) => height > floor);
      const room = pass.limit - this.entries(queue[0], pass.top).length;
      const heights = queue.splice(0, Math.max(1, Math.min(room, BLOCKS_AT_ONCE)));
      if (!heights.length) return;
      const failures = await this.#readAll(heights, pass);
      pass.stopped = worst([pass.stopped, ...failures]);
      for (const [i, height] of heights.entries()) if (!failures[i]) this.#followed.add(height);
      idle += heights.filter((height) => !this.#found.has(height)).length;
    }
  }

  /** Holds one block against the balances on either side of it. */
  async #explain(height: number, pass: Pass): Promise<void> {
    if (this.#found.get(height)?.unexplained !== undefined) return;
    pass.searches--;
    await this.#read(height, pass);
    const [before, after] = await Promise.all([pass.accountAfter(height - 1), pass.accountAfter(height)]);
    const { entries, named } = this.#found.get(height) ?? { entries: [], named: [] };
    const change = balanceOf(after) - balanceOf(before) - totalChange(entries);
    const hidden = await this.#reader.hidden(height, pass.top, proven(change, before.why, after.why));
    pass.signal?.throwIfAborted();
    this.#found.set(height, { entries: [...entries, ...hidden], named, unexplained: change - totalChange(hidden) });
  }

  /** Finds the blocks above `low`, up to `high`, that moved the nonce or the balance in a way that is not known yet. */
  async #bisect(from: number, high: number, pass: Pass): Promise<void> {
    pass.signal?.throwIfAborted();
    const low = Math.max(from, this.#floor(pass));
    if (high <= low || pass.searches <= 0) return;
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
      if (pass.searches > MAX_SEARCHED_BLOCKS / 2 && height > this.#floor(pass)) await this.#explain(height, pass);
    }
    await this.#bisect(since, pass.top, pass);
  }

  /** The oldest state that the entries can be held against. */
  async #opening(readFrom: number, pass: Pass): Promise<Proven<Account>> {
    const reached = Math.min(this.#chain.trust.height, readFrom, this.#within(0, pass.top).at(-1)?.[0] ?? readFrom);
    const oldest = Math.max(this.#floor(pass), reached <= MAX_WALK ? 1 : reached - 1);
    const opening = await pass.accountAfter(oldest).catch((error) => {
      pass.stopped = worst([pass.stopped, failureOf(error)]);
    });
    if (opening) return opening;
    // A node prunes from the bottom, so its oldest state is found by halving.
    let [gone, kept] = [oldest, pass.top];
    while (kept - gone > 1) {
      const middle = Math.floor((gone + kept) / 2);
      if ((await orFailure(pass.accountAfter(middle))).verdict === 'verified') kept = middle;
      else gone = middle;
    }
    return pass.accountAfter(kept);
  }

  #begin(top: number, depth: Depth, signal?: AbortSignal): Pass {
    const { actor, addresses } = this.#profile;
    // An id is never given twice, and spares each state the lookup of an address.
    const address = actor ? idAddress(actor.id) : (addresses[0] as Address);
    const accounts = new Map<number, Promise<Proven<Account>>>();
    const accountAfter = (height: number): Promise<Proven<Account>> => {
      const account = accounts.get(height) ?? readAccount(this.#chain, address, { height });
      accounts.set(height, account);
      return account;
    };
    const limit = Math.min(depth.limit, MAX_ENTRIES);
    return { ...depth, limit, top, signal, accountAfter, searches: MAX_SEARCHED_BLOCKS };
  }

  /** Reads the newest blocks up to block `top`, and those that an index names. No balance is asked. */
  async scan(top: number, depth: Depth, signal?: AbortSignal, onProgress?: () => void): Promise<Scanned> {
    const pass = this.#begin(top, depth, signal);
    // The index is asked first, since a bridge's proof holds its answer only briefly.
    await Promise.all([top > pass.blocks && this.#askIndex(pass), this.#cover(pass, onProgress)]);
    const readFrom = this.#range?.[0] ?? top + 1;
    if (readFrom > this.#floor(pass) + 1) await this.#followHints(readFrom, pass, onProgress);
    return { entries: this.entries(0, top), readFrom, stopped: pass.stopped };
  }

  /**
   * The history up to block `top`. It is proven if every entry is, the nonce counts no other transaction, and the
   * entries add up to the balance. Else it says what is wrong.
   */
  async read(top: number, depth: Depth, signal?: AbortSignal, onProgress?: () => void): Promise<Answer<History>> {
    const pass = this.#begin(top, depth, signal);
    const closing = await pass.accountAfter(top);
    const { readFrom, stopped } = await this.scan(top, depth, signal, onProgress);
    pass.stopped = stopped;
    let opening = await this.#opening(readFrom, pass);
    await this.#search(opening.value.height, pass).catch((error) => {
      pass.stopped = worst([pass.stopped, failureOf(error)]);
    });
    const floor = this.#floor(pass);
    if (floor > opening.value.height) opening = await pass.accountAfter(floor);
    const since = opening.value.height;
    const counted = this.entries(since, top);
    const completeness = {
      readFrom: Math.max(readFrom, floor + 1),
      since,
      listedFrom: floor + 1,
      hinted: this.#hints?.length ?? 0,
      sent: nonceOf(closing) - nonceOf(opening),
      sentListed: countSent(counted),
      openingBalance: `${balanceOf(opening)}`,
      balance: `${balanceOf(closing)}`,
      remainder: `${balanceOf(closing) - balanceOf(opening) - totalChange(counted)}`,
      unexplained: this.#within(since, top).flatMap(([height, { unexplained }]) =>
        unexplained ? { height, amount: `${unexplained}` } : [],
      ),
    };
    const transactions = this.#within(floor, top).flatMap(([height, { named }]) =>
      named.toReversed().map((index) => ({ height, index })),
    );
    const { addresses } = this.#profile;
    const history = { height: top, entries: this.entries(floor, top), completeness, addresses, transactions };
    return judge(history, [opening, closing], pass.stopped);
  }
}

/** A lie counts before a lack. */
export const worst = (failures: readonly (Failure | undefined)[]): Failure | undefined =>
  failures.find((failure) => failure?.verdict === 'refuted') ?? failures.find(Boolean);

const countSent = (entries: readonly Reading<Entry>[]): number =>
  entries.filter(({ value }) => value.nonce !== undefined).length;

function judge(history: History, states: readonly Proven<Account>[], stopped: Failure | undefined): Answer<History> {
  const { since, sent, sentListed, remainder, unexplained } = history.completeness;
  if (stopped?.verdict === 'refuted') return { ...stopped, value: history };
  const faults = [
    stopped && `Not all could be read. ${stopped.message}`,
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
