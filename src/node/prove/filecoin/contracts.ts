/**
 * Finds contracts in Filecoin's states. Each has a new root, so each path costs a round trip a level. A source's word
 * for an ID spares the way through the init actor, and what one state told of a code CID that through the system actor.
 */
import { equalBytes, ethHex } from '../../../core/bytes.ts';
import { type Address, delegatedEthAddress } from '../../../core/fvm/address.ts';
import { decodeEvmState, type EvmState, readEvm } from '../../../core/fvm/evm.ts';
import {
  type Actor,
  readActor,
  readActorById,
  readHead,
  readManifest,
  type StateTree,
} from '../../../core/fvm/state.ts';
import { ifAvailable } from '../../../core/reading.ts';

const MAX_REMEMBERED = 256;

/** Which ID an address has. An actor bears its delegated address, so each hint is checked where it is used. */
export class ActorIds {
  readonly #hints = new Map<string, Promise<bigint | undefined>>();
  readonly #ask: (address: Address) => Promise<bigint>;

  constructor(ask: (address: Address) => Promise<bigint>) {
    this.#ask = ask;
  }

  async actor(state: StateTree, address: Address): Promise<Actor | undefined> {
    if (!delegatedEthAddress(address)) return readActor(state, address);
    const name = ethHex(address);
    if (this.#hints.size >= MAX_REMEMBERED) this.#hints.clear();
    if (!this.#hints.has(name)) this.#hints.set(name, ifAvailable(this.#ask(address)));
    const id = await this.#hints.get(name);
    const hinted = id === undefined ? undefined : await ifAvailable(readActorById(state, id));
    // One actor alone has a given delegated address.
    if (hinted?.delegated && equalBytes(hinted.delegated, address)) return hinted;
    const actor = await readActor(state, address);
    if (actor) this.#hints.set(name, Promise.resolve(actor.id));
    return actor;
  }
}

/** Keep one for each basis of proof: what a state calls a contract's code is believed. */
export class Contracts {
  readonly ids: ActorIds;
  #evmCode: Actor['code'] | undefined;

  constructor(ids: ActorIds) {
    this.ids = ids;
  }

  /** `undefined` if there provably is no contract at that address. */
  async read(state: StateTree, address: Address): Promise<EvmState | undefined> {
    if (!this.#evmCode) readManifest(state).catch(() => {});
    const actor = await this.ids.actor(state, address);
    if (actor && this.#evmCode?.equals(actor.code)) return decodeEvmState(await readHead(state, actor));
    if (actor?.delegated) readHead(state, actor).catch(() => {});
    const evm = await readEvm(state, actor);
    if (evm) this.#evmCode = actor?.code;
    return evm;
  }
}
