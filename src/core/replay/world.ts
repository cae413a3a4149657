import type { Hex } from '../bytes.ts';
import { NO_BYTES } from '../bytes.ts';
import type { AccountView, StateView } from './execution.ts';
import { ABSENT, type Account, hashOfCode, type State } from './ledger.ts';

interface Storage {
  /** The contract was deployed or destroyed in this layer, so no slot comes from below. */
  readonly wiped: boolean;
  readonly slots: Map<bigint, bigint>;
}

/** A layer of changes over a state, with checkpoints. A block has one, and each transaction another on top. */
export class World implements State, StateView {
  /** Everything that was read or written through this layer, even in calls that failed. */
  readonly touched = new Map<Hex, Set<bigint>>();
  readonly #below: State;
  readonly #accounts = new Map<Hex, Account>();
  readonly #codes = new Map<Hex, Uint8Array>();
  readonly #storage = new Map<Hex, Storage>();
  readonly #doomed = new Map<Hex, true>();
  readonly #undo: (() => void)[] = [];
  readonly #checkpoints: number[] = [];
  #createdActor = false;

  constructor(below: State) {
    this.#below = below;
  }

  /** Whether an actor id may have been given out since the proven state. */
  get createdActor(): boolean {
    return this.#createdActor || (this.#below instanceof World && this.#below.createdActor);
  }

  #touch(address: Hex): Set<bigint> {
    const slots = this.touched.get(address) ?? new Set();
    this.touched.set(address, slots);
    return slots;
  }

  #set<K, V>(map: Map<K, V>, key: K, value: V): void {
    const old = map.get(key);
    if (this.#checkpoints.length) this.#undo.push(() => (old === undefined ? map.delete(key) : map.set(key, old)));
    map.set(key, value);
  }

  async account(address: Hex): Promise<Account> {
    this.#touch(address);
    return this.#accounts.get(address) ?? this.#below.account(address);
  }

  async code(address: Hex): Promise<Uint8Array> {
    this.#touch(address);
    return this.#codes.get(address) ?? this.#below.code(address);
  }

  async slot(address: Hex, slot: bigint): Promise<bigint> {
    this.#touch(address).add(slot);
    return this.#storage.get(address)?.slots.get(slot) ?? this.originalSlot(address, slot);
  }

  /** The value before this layer wrote to it. */
  async originalSlot(address: Hex, slot: bigint): Promise<bigint> {
    return this.#storage.get(address)?.wiped ? 0n : this.#below.slot(address, slot);
  }

  /** Whether the slot's value comes from below this layer. */
  inherits(address: Hex, slot: bigint): boolean {
    const storage = this.#storage.get(address);
    return !storage?.wiped && !storage?.slots.has(slot);
  }

  async view(address: Hex): Promise<AccountView> {
    const { kind, balance, nonce, dead } = await this.account(address);
    return { exists: kind !== 'absent' && !(dead && !balance), balance, nonce, code: await this.code(address) };
  }

  /** Changes an account. One that is absent comes to exist, as the FVM makes a placeholder for any recipient. */
  async update(address: Hex, change: (account: Account) => Partial<Account>): Promise<void> {
    const old = await this.account(address);
    this.#createdActor ||= old.kind === 'absent';
    this.#set(this.#accounts, address, { ...old, kind: old.kind === 'absent' ? 'account' : old.kind, ...change(old) });
  }

  credit(address: Hex, amount: bigint): Promise<void> {
    return this.update(address, ({ balance }) => ({ balance: balance + amount }));
  }

  async transfer(from: Hex, to: Hex, amount: bigint): Promise<void> {
    if (amount) await this.credit(from, -amount);
    await this.credit(to, amount);
  }

  setSlot(address: Hex, slot: bigint, value: bigint): void {
    this.#touch(address).add(slot);
    if (!this.#storage.has(address)) this.#set(this.#storage, address, { wiped: false, slots: new Map() });
    this.#set((this.#storage.get(address) as Storage).slots, slot, value);
  }

  async setCode(address: Hex, code: Uint8Array): Promise<void> {
    this.#set(this.#codes, address, code);
    await this.update(address, () => ({ codeHash: hashOfCode(code) }));
  }

  async #wipe(address: Hex, change: Partial<Account>): Promise<void> {
    this.#set(this.#storage, address, { wiped: true, slots: new Map() });
    this.#set(this.#codes, address, NO_BYTES);
    await this.update(address, () => ({ ...change, codeHash: ABSENT.codeHash }));
  }

  /** Makes an empty contract, for its constructor to fill. */
  deploy(address: Hex): Promise<void> {
    return this.#wipe(address, { kind: 'contract', nonce: 1n, dead: false });
  }

  /** The contract works on until `buryDestroyed`, at the end of the transaction. */
  destroy(address: Hex): void {
    this.#set(this.#doomed, address, true);
  }

  async buryDestroyed(): Promise<void> {
    for (const address of this.#doomed.keys()) await this.#wipe(address, { dead: true });
    this.#doomed.clear();
  }

  checkpoint(): void {
    this.#checkpoints.push(this.#undo.length);
  }

  commit(): void {
    this.#checkpoints.pop();
    if (!this.#checkpoints.length) this.#undo.length = 0;
  }

  revert(): void {
    for (const undo of this.#undo.splice(this.#checkpoints.pop() ?? 0).reverse()) undo();
  }

  /** Takes over the changes of a layer that was built on this one. */
  absorb(layer: World): void {
    this.#createdActor ||= layer.#createdActor;
    for (const [address, account] of layer.#accounts) this.#accounts.set(address, account);
    for (const [address, code] of layer.#codes) this.#codes.set(address, code);
    for (const [address, storage] of layer.#storage) {
      const own = storage.wiped ? undefined : this.#storage.get(address);
      if (own) for (const [slot, value] of storage.slots) own.slots.set(slot, value);
      else this.#storage.set(address, storage);
    }
  }
}
