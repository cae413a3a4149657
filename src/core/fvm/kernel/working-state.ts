/** The state tree while messages change it (`state_tree.rs`). Nothing here costs gas. */

import type { CID } from 'multiformats/cid';
import { keyOf } from '../../bytes.ts';
import { unknownFormat } from '../../cbor.ts';
import { type Address, addressId } from '../address.ts';
import { type Actor, findId, INIT_ACTOR, readActorById, type StateTree } from '../state.ts';
import { assignId, writeActors } from '../state-writes.ts';
import type { BlockStore } from './block-store.ts';
import { Journal } from './journal.ts';
import { remembered, type Task } from './task.ts';

export class WorkingState {
  readonly journal = new Journal();
  readonly #base: StateTree;
  readonly #store: BlockStore;
  /** `undefined` stands for an actor that is absent, or deleted. */
  readonly #changed = new Map<bigint, Actor | undefined>();
  readonly #read = new Map<bigint, Actor | undefined>();
  readonly #resolved = new Map<string, bigint>();
  /** These two are keyed by the init actor's state and an address, so they need no undoing. */
  readonly #lookups = new Map<string, bigint | undefined>();
  readonly #assignments = new Map<string, { id: bigint; head: CID }>();

  /** `base` must read from `store`. */
  constructor(base: StateTree, store: BlockStore) {
    this.#base = base;
    this.#store = store;
  }

  *actor(id: bigint): Task<Actor | undefined> {
    if (this.#changed.has(id)) return this.#changed.get(id);
    return yield* remembered(this.#read, id, () => readActorById(this.#base, id));
  }

  /** An actor without which no chain runs. */
  *required(id: bigint): Task<Actor> {
    const actor = yield* this.actor(id);
    if (!actor) throw unknownFormat('The state tree', `an actor ${id}`);
    return actor;
  }

  set(actor: Actor): void {
    this.journal.set(this.#changed, actor.id, actor);
  }

  delete(id: bigint): void {
    this.journal.set(this.#changed, id, undefined);
  }

  *credit(id: bigint, amount: bigint): Task<void> {
    if (!amount) return;
    const actor = yield* this.required(id);
    this.set({ ...actor, balance: actor.balance + amount });
  }

  *resolve(address: Address): Task<bigint | undefined> {
    const key = keyOf(address);
    const known = addressId(address) ?? this.#resolved.get(key);
    if (known !== undefined) return known;
    const { head } = yield* this.required(INIT_ACTOR);
    const id = yield* remembered(this.#lookups, keyOf(head.bytes) + key, () => findId(this.#store.get, head, address));
    if (id !== undefined) this.journal.set(this.#resolved, key, id);
    return id;
  }

  /** Gives an address the next free id. */
  *register(address: Address): Task<bigint> {
    const init = yield* this.required(INIT_ACTOR);
    const key = keyOf(init.head.bytes) + keyOf(address);
    const { id, head } = yield* remembered(this.#assignments, key, () => assignId(this.#store, init.head, address));
    this.set({ ...init, head });
    return id;
  }

  /** The root of the state as it now is. */
  flush(): Promise<CID> {
    return writeActors(this.#store, this.#base, this.#changed);
  }
}
