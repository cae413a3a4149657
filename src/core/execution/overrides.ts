/** Changes a machine's state for a simulation, as go-ethereum's state overrides do. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, concatBytes, NO_BYTES } from '../bytes.ts';
import { asList, type Cbor, encodeCbor } from '../cbor.ts';
import { type Address, displayAddress } from '../fvm/address.ts';
import { loadCbor } from '../fvm/blocks.ts';
import { decodeEvmState } from '../fvm/evm.ts';
import type { Machine } from '../fvm/kernel/machine.ts';
import { finish } from '../fvm/kernel/task.ts';
import { type Actor, typeOfCode } from '../fvm/state.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND } from '../ipc/chain-message.ts';
import { RAW } from '../ipld.ts';
import { unverified } from '../verdict.ts';
import { systemMessage } from './machine.ts';
import { GATEWAY_ACTOR } from './system.ts';

export interface StateOverride {
  readonly address: Address;
  readonly balance?: bigint | undefined;
  readonly nonce?: bigint | undefined;
  readonly code?: Uint8Array | undefined;
  readonly slots?: readonly (readonly [slot: bigint, value: bigint])[] | undefined;
  /** Every slot that `slots` does not name becomes zero. */
  readonly clearsStorage?: boolean;
}

const [PUSH32, SSTORE] = [Uint8Array.of(0x7f), Uint8Array.of(0x55)];
/** The fields of an EVM actor's state. Its nonce and its tombstone come last. */
const [BYTECODE, CODE_HASH, STORAGE] = [0, 1, 2];

const cannot = (address: Address, what: string) =>
  unverified('override-impossible', `${displayAddress(address)} ${what}, so the state cannot be made as asked.`);

/** The actor at an address. One that does not exist is made, as a transfer to it would make it. */
export async function actorAt(machine: Machine, address: Address): Promise<Actor> {
  const { state } = machine.environment;
  if ((await finish(state.resolve(address))) === undefined) {
    await machine.apply(systemMessage({ to: address, method: METHOD_SEND }), 'implicit');
  }
  const id = await finish(state.resolve(address));
  const actor = id === undefined ? undefined : await finish(state.actor(id));
  if (!actor) throw cannot(address, 'does not exist and cannot be created');
  return actor;
}

/** The code and the state fields of a contract. Any other actor gets those of a new one, modelled on the gateway. */
async function asContract({ environment }: Machine, actor: Actor): Promise<{ code: Actor['code']; fields: Cbor[] }> {
  const { state, store, manifest } = environment;
  const isContract = typeOfCode(manifest, actor.code) === 'evm';
  const { code, head } = isContract ? actor : await finish(state.required(GATEWAY_ACTOR));
  const old = await loadCbor(store.get, head);
  const fields = [...asList(old, 'The state of an EVM actor')];
  if (isContract && !decodeEvmState(old).destroyed) return { code, fields };
  const blank = fields.fill(null).with(-2, 1);
  return { code, fields: withCode(environment, blank, NO_BYTES).with(STORAGE, store.putCbor([NO_BYTES, []])) };
}

const withCode = ({ store }: Machine['environment'], fields: readonly Cbor[], code: Uint8Array): Cbor[] =>
  fields.with(BYTECODE, store.put(code, RAW)).with(CODE_HASH, keccak_256(code));

async function overrideContract(machine: Machine, actor: Actor, override: StateOverride): Promise<void> {
  const { environment } = machine;
  const { state, store } = environment;
  const contract = await asContract(machine, actor);
  const save = (fields: readonly Cbor[]): void =>
    state.set({ ...actor, code: contract.code, head: store.putCbor(fields) });
  let { fields } = contract;
  if (override.code) fields = withCode(environment, fields, override.code);
  if (override.nonce !== undefined) fields = fields.with(-2, override.nonce);
  if (override.clearsStorage) fields = fields.with(STORAGE, store.putCbor([NO_BYTES, []]));
  if (override.slots?.length) {
    // The EVM actor itself writes the slots, by running code that does nothing else.
    const stores = override.slots.map(([slot, value]) =>
      concatBytes(PUSH32, bigIntToBytes(value, 32), PUSH32, bigIntToBytes(slot, 32), SSTORE),
    );
    save(withCode(environment, fields, concatBytes(...stores)));
    const invoke = systemMessage({
      to: override.address,
      method: METHOD_INVOKE_CONTRACT,
      params: encodeCbor(NO_BYTES),
    });
    if ((await machine.apply(invoke, 'implicit')).exitCode)
      throw cannot(override.address, 'refuses to store the slots');
    const { head } = await finish(state.required(actor.id));
    fields = fields.with(STORAGE, decodeEvmState(await loadCbor(store.get, head)).storage);
  }
  save(fields);
}

export async function applyOverride(machine: Machine, override: StateOverride): Promise<void> {
  const { state, manifest } = machine.environment;
  const old = await actorAt(machine, override.address);
  const { balance = old.balance, nonce, code, slots, clearsStorage } = override;
  const actor = { ...old, balance };
  const isContract = typeOfCode(manifest, actor.code) === 'evm';
  if (code || slots?.length || (isContract && (clearsStorage || nonce !== undefined))) {
    if (!actor.delegated) throw cannot(override.address, 'has no Ethereum address, which a contract needs');
    await overrideContract(machine, actor, override);
  } else {
    state.set({ ...actor, nonce: nonce ?? actor.nonce });
  }
}
