/** Actors as one message sees them: reading and updating each is paid for once, and a revert forgets that it was. */
import type { Actor } from '../state.ts';
import { fail } from './errors.ts';
import type { GasTracker } from './gas.ts';
import { PRELOADED_ACTORS, PRICES } from './prices.ts';
import type { Task } from './task.ts';
import type { WorkingState } from './working-state.ts';

export class PaidActors {
  readonly #state: WorkingState;
  readonly #gas: GasTracker;
  readonly #paid = new Map<bigint, 'read' | 'updated'>();

  constructor(state: WorkingState, gas: GasTracker, sender: bigint, receiver: bigint | undefined) {
    this.#state = state;
    this.#gas = gas;
    if (receiver !== undefined) this.#paid.set(receiver, 'read');
    for (const id of [...PRELOADED_ACTORS, sender]) this.#paid.set(id, 'updated');
  }

  #pay(id: bigint, access: 'read' | 'updated'): void {
    const paid = this.#paid.get(id);
    if (paid === access || paid === 'updated') return;
    this.#gas.charge((paid ? 0n : PRICES.actorLookup) + (access === 'updated' ? PRICES.actorUpdate : 0n));
    this.#state.journal.set(this.#paid, id, access);
  }

  get(id: bigint): Task<Actor | undefined> {
    this.#pay(id, 'read');
    return this.#state.actor(id);
  }

  *existing(id: bigint): Task<Actor> {
    return (yield* this.get(id)) ?? fail('notFound');
  }

  set(actor: Actor): void {
    this.#pay(actor.id, 'updated');
    this.#state.set(actor);
  }

  delete(id: bigint): void {
    this.#pay(id, 'updated');
    this.#state.delete(id);
  }

  *transfer(from: bigint, to: bigint, value: bigint): Task<void> {
    if (value < 0n) fail('illegalArgument');
    const payer = yield* this.get(from);
    if (!payer || payer.balance < value) fail('insufficientFunds');
    if (from === to) return;
    const payee = yield* this.existing(to);
    this.set({ ...payer, balance: payer.balance - value });
    this.set({ ...payee, balance: payee.balance + value });
  }
}
