/** What one block did to one account's money. */
import { equalBytes, ethHex, type Hex } from '../../../core/bytes.ts';
import { type Address, displayAddress, fromEthAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../core/ipc/chain-message.ts';
import { describeParty } from '../../../core/ipc/envelope.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { createdContract, wasTurnedAway } from '../../../core/ipc/outcome.ts';
import type { Deed, Moved } from '../../../core/money/sentence.ts';
import { netChange, type TokenTransfer } from '../../../core/money/transfers.ts';
import { derive, ifAvailable, mapValue, type Reading, unproven } from '../../../core/reading.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { Profile } from '../explorer/accounts.ts';
import { readFee, readReceipt } from '../explorer/receipts.ts';
import { displayHash, type Executed, readExecuted } from '../explorer/transactions.ts';
import { readSubnet } from '../finality/subnet.ts';
import { proposerOf } from '../replay/replay.ts';
import { envelopesDown } from './delivered.ts';
import { Namer, readCrossing } from './summary.ts';
import { BlockTransfers, claimedTransfers, readPayments, runsNoCode } from './transfers.ts';

export interface Entry extends Omit<Moved, 'from'> {
  readonly height: number;
  /** Nanoseconds since 1970. */
  readonly time: bigint;
  readonly kind: 'transaction' | 'token' | 'internal' | 'cross-subnet';
  readonly direction: 'in' | 'out' | 'self';
  /** Absent for a deposit whose sender only the parent knows. */
  readonly from?: string;
  /** What it did to the account's balance of the chain's coin, with the fee. */
  readonly change: bigint;
  /** The transaction that it is, or is a part of. */
  readonly index?: number;
  readonly hash?: string;
  readonly call?: Pick<Deed, 'to' | 'method' | 'input'>;
  /** These two are set where the account sent the transaction. */
  readonly nonce?: bigint;
  readonly fee?: bigint;
  /** A transaction's exit code. One that failed has an amount of zero. */
  readonly code?: number;
  /** The other chain: its id, or `parent`. */
  readonly subnet?: string;
}

/** What a block's transactions and logs show of an account. */
export interface Visible {
  readonly entries: readonly Reading<Entry>[];
  /** The positions of the transactions that are from it, to it, or that created it. */
  readonly named: readonly number[];
}

const blockOf = ({ height, header, index }: Executed): Pick<Entry, 'height' | 'time' | 'index'> => ({
  height,
  time: header.time,
  index,
});

/** The name by which contracts know an account: its Ethereum address, or else its masked id. */
export function holderOf(addresses: readonly Address[]): Hex | undefined {
  const forms = addresses.toSorted((a, b) => (b[0] as number) - (a[0] as number));
  const eth = forms.map(toEthAddress).find(Boolean);
  return eth && ethHex(eth);
}

const REWARD_ACTOR = 'f02';
/** Enough to name a function, which is all that an entry keeps of its input. */
const INPUT_BYTES = 516;

export const totalChange = (entries: readonly Reading<Entry>[]): bigint =>
  entries.reduce((sum, { value }) => sum + value.change, 0n);

export class EntryReader {
  readonly #chain: Chain;
  readonly #parent: Parent | undefined;
  readonly #forms: readonly Address[];
  readonly #names: ReadonlySet<string>;
  readonly #holder: Hex | undefined;
  readonly #isContract: boolean;
  readonly #namer: Namer;

  constructor(chain: Chain, { addresses, evm }: Profile, parent?: Parent) {
    this.#chain = chain;
    this.#parent = parent;
    this.#forms = addresses;
    this.#names = new Set(addresses.map(displayAddress));
    this.#holder = holderOf(addresses);
    this.#isContract = evm !== undefined;
    this.#namer = new Namer(chain);
  }

  readonly #isOwn = (party: string): boolean => this.#names.has(party);

  #payment(from: string, to: string, amount: bigint): Pick<Entry, 'from' | 'to' | 'amount' | 'direction' | 'change'> {
    const direction = this.#isOwn(from) ? (this.#isOwn(to) ? 'self' : 'out') : 'in';
    return { from, to, amount: `${amount}`, direction, change: netChange([{ from, to, amount }], this.#isOwn) };
  }

  #isNamed({ decoded, result }: Executed): boolean {
    if (decoded.kind !== 'signed') return false;
    const created = createdContract(decoded.message, result);
    const parties = [decoded.message.from, decoded.message.to, ...(created ? [fromEthAddress(created.address)] : [])];
    return parties.some((party) => this.#forms.some((form) => equalBytes(form, party)));
  }

  async #direct(transaction: Executed): Promise<Reading<Entry> | undefined> {
    const { decoded, result, height } = transaction;
    // One that was turned away changed nothing, and may not even be its sender's.
    if (decoded.kind !== 'signed' || wasTurnedAway(result.code, result.gasUsed)) return undefined;
    const { message } = decoded;
    const [from, called] = [displayAddress(message.from), displayAddress(message.to)];
    const isSender = this.#isOwn(from);
    const receipt = await readReceipt(this.#chain, transaction);
    const { code, created } = receipt.value;
    const to = created ? ethHex(created.address) : called;
    if (!isSender && !this.#isOwn(to)) return undefined;
    const fee = isSender && height > 1 ? await readFee(this.#chain, height, message, receipt) : undefined;
    const crossing = isSender && !code ? await readCrossing(this.#chain, height, message) : undefined;
    const payment = this.#payment(from, to, code ? 0n : message.value);
    const input = message.method === METHOD_INVOKE_CONTRACT ? calldataOf(message) : undefined;
    const entry: Entry = {
      ...blockOf(transaction),
      kind: 'transaction',
      ...payment,
      ...(crossing && !crossing.inToken && { kind: 'cross-subnet', to: crossing.to, subnet: crossing.subnet }),
      change: payment.change - (fee?.value.total ?? 0n),
      hash: displayHash(transaction),
      call: { to: called, method: `${message.method}`, input: input && ethHex(input.subarray(0, INPUT_BYTES)) },
      nonce: isSender ? message.nonce : undefined,
      fee: fee?.value.total,
      code,
    };
    return derive(entry, [fee ?? receipt]);
  }

  async #runsNoCode({ decoded }: Executed, top: number): Promise<boolean> {
    return decoded.kind === 'signed' && !!(await ifAvailable(runsNoCode(this.#chain, decoded.message, top)))?.value;
  }

  /** A source can leave logs out. So a call that the account made, or that names it, is replayed whatever the source says. */
  async #tokens(block: readonly Executed[], height: number, top: number): Promise<Reading<Entry>[]> {
    const holder = this.#holder;
    if (!holder) return [];
    const isOwn = ({ from, to }: TokenTransfer): boolean => from === holder || to === holder;
    const concerns = (one: Executed): boolean =>
      one.decoded.kind === 'signed' &&
      !one.result.code &&
      (this.#isNamed(one) || ethHex(one.decoded.message.params).includes(holder.slice(2)));
    const plain = await Promise.all(block.filter(concerns).map((one) => this.#runsNoCode(one, top)));
    if (plain.every(Boolean) && !(await claimedTransfers(this.#chain, height)).value.flat().some(isOwn)) return [];
    const transfers = await BlockTransfers.read(this.#chain, height, concerns);
    const entries: Reading<Entry>[] = [];
    for (const transaction of block) {
      for (const transfer of await transfers.checked(transaction.index, isOwn, holder)) {
        const { from, to } = transfer.value;
        const direction = from === holder ? (to === holder ? 'self' : 'out') : 'in';
        const place = { ...blockOf(transaction), hash: displayHash(transaction) };
        const named = await this.#namer.name(transfer, top);
        entries.push(mapValue(named, (moved) => ({ ...place, ...moved, kind: 'token', direction, change: 0n })));
      }
    }
    return entries;
  }

  /** The transactions from and to the account, and its token transfers. Tokens have their names of after block `top`. */
  async visible(height: number, top: number): Promise<Visible> {
    const { value: block } = await readExecuted(this.#chain, height);
    if (!block.length) return { entries: [], named: [] };
    const named = block.filter((transaction) => this.#isNamed(transaction));
    const [direct, tokens] = await Promise.all([
      Promise.all(named.map((transaction) => this.#direct(transaction))),
      this.#tokens(block, height, top),
    ]);
    const entries = [...direct.filter((entry) => entry !== undefined), ...tokens];
    return { entries, named: named.map(({ index }) => index) };
  }

  async #tips(block: readonly Executed[]): Promise<Reading<Entry>[]> {
    const { height, header } = block[0] as Executed;
    const signed = block.filter(({ decoded }) => decoded.kind === 'signed');
    if (!signed.length || !this.#holder || (await proposerOf(this.#chain, height)) !== this.#holder) return [];
    const fees = [];
    for (const one of signed) {
      if (one.decoded.kind !== 'signed') continue;
      fees.push(await readFee(this.#chain, height, one.decoded.message, await readReceipt(this.#chain, one)));
    }
    const tips = fees.reduce((sum, { value }) => sum + value.tip, 0n);
    const entry: Entry = {
      height,
      time: header.time,
      kind: 'internal',
      ...this.#payment(REWARD_ACTOR, this.#holder, tips),
    };
    const message = `The account proposed block ${height}, and so gets the tips of its transactions.`;
    return tips ? [derive(entry, fees, { check: 'proposer-tips', message })] : [];
  }

  /** `sole` says that nothing else in the block can have paid the account. */
  async #deposits(exec: Executed, rest: Proven<bigint>, sole: boolean): Promise<Reading<Entry>[]> {
    const { height } = exec;
    const [before, after] = await Promise.all(
      [height - 1, height].map((at) => ifAvailable(readSubnet(this.#chain, at))),
    );
    if (!before || !after || after.value.appliedDown === before.value.appliedDown) return [];
    const deposit = (amount: bigint, party?: { address: string; subnet: string }): Entry => ({
      ...blockOf(exec),
      hash: displayHash(exec),
      kind: 'cross-subnet',
      direction: 'in',
      from: party?.address,
      to: this.#holder ?? ([...this.#names][0] as string),
      amount: `${amount}`,
      change: amount,
      subnet: party?.subnet ?? 'parent',
    });
    const step = {
      check: 'deposit-balance',
      message: `Block ${height} applied messages from the parent, and the account's proven balance rose by ${rest.value} more than the rest of the block explains.`,
    };
    const parent = this.#parent;
    const envelopes = (await envelopesDown(this.#chain, height, parent)).filter(
      ({ value: { to, value } }) => value > 0n && this.#isOwn(describeParty(to).address),
    );
    const matches = envelopes.reduce((sum, { value }) => sum + value.value, 0n) === rest.value;
    const entries = matches
      ? envelopes.map((one) =>
          derive(deposit(one.value.value, describeParty(one.value.from)), [one, rest, after], step),
        )
      : [derive(deposit(rest.value), [rest, before, after], step)];
    // A transfer to an account cannot fail, so the parent's messages alone show where the amount came from.
    if (matches ? sole || !this.#isContract : sole && !parent) return entries;
    const message = `The balance rose by this much in block ${height}, which applied messages from the parent, but nothing proves which of them paid it.`;
    return entries.map(({ value }) => unproven(value, 'deposit-inferred', message));
  }

  /** What no transaction shows: tips, payments by contracts, and deposits. `change` is what they must add up to. */
  async hidden(height: number, top: number, change: Proven<bigint>): Promise<Reading<Entry>[]> {
    const { value: block, why } = await readExecuted(this.#chain, height);
    if (!block.length) return [];
    const entries = await this.#tips(block);
    if (entries.length && totalChange(entries) === change.value) return entries;
    let sole = true;
    for (const transaction of block.filter(({ decoded, result }) => decoded.kind !== 'top-down' && !result.code)) {
      if (await this.#runsNoCode(transaction, top)) continue;
      const payments = await readPayments(this.#chain, proven(transaction, why));
      sole &&= payments !== undefined;
      for (const { from, to, amount } of payments?.value ?? []) {
        if (!payments || !(this.#isOwn(from) || this.#isOwn(to))) continue;
        const place = { ...blockOf(transaction), hash: displayHash(transaction) };
        entries.push(derive({ ...place, kind: 'internal', ...this.#payment(from, to, amount) }, [payments]));
      }
    }
    const rest = mapValue(change, (whole) => whole - totalChange(entries));
    const exec = block.find(({ decoded }) => decoded.kind === 'top-down');
    return exec && rest.value > 0n ? [...entries, ...(await this.#deposits(exec, rest, sole))] : entries;
  }
}
