/**
 * Finds contracts in Filecoin's states. Each has a new root, so each path costs a round trip a level. What
 * one state told of an address or of a code CID spares the next the ways through the init and system actors.
 */
import { equalBytes, ethHex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { decodeEvmState, type EvmState, readEvm } from '../../../core/fvm/evm.ts';
import { type Actor, readActor, readActorById, readHead, type StateTree } from '../../../core/fvm/state.ts';
import { failureOf } from '../../../core/verdict.ts';

const SYSTEM_ACTOR = 0n;
const MAX_REMEMBERED = 256;

/** Keep one for each basis of proof: what a state calls a contract's code is believed. */
export class Contracts {
  readonly #ids = new Map<string, bigint>();
  #evmCode: Actor['code'] | undefined;

  async actor(state: StateTree, address: Address): Promise<Actor | undefined> {
    const name = ethHex(address);
    const id = this.#ids.get(name);
    const hinted = id === undefined ? undefined : await readActorById(state, id);
    // One actor alone has a given delegated address.
    if (hinted?.delegated && equalBytes(hinted.delegated, address)) return hinted;
    const actor = await readActor(state, address);
    if (this.#ids.size >= MAX_REMEMBERED) this.#ids.clear();
    if (actor?.delegated) this.#ids.set(name, actor.id);
    return actor;
  }

  /** `undefined` if there provably is no contract at that address. */
  async read(state: StateTree, address: Address): Promise<EvmState | undefined> {
    if (!this.#evmCode) readActorById(state, SYSTEM_ACTOR).catch(failureOf);
    const actor = await this.actor(state, address);
    if (actor && this.#evmCode?.equals(actor.code)) return decodeEvmState(await readHead(state, actor));
    const evm = await readEvm(state, actor);
    if (evm) this.#evmCode = actor?.code;
    return evm;
  }
}
