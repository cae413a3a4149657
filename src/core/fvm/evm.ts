import { keccak_256 } from '@noble/hashes/sha3.js';
import type { CID } from 'multiformats/cid';
import { equalBytes, NO_BYTES } from '../bytes.ts';
import { asBytes, asCid, asList, asUint64, type Cbor, unknownFormat } from '../cbor.ts';
import { loadBytes } from './blocks.ts';
import { kamtGet } from './kamt.ts';
import { type Actor, readActorType, readHead, type StateTree } from './state.ts';

export interface EvmState {
  readonly bytecode: CID;
  /** Keccak-256 of the bytecode. */
  readonly codeHash: Uint8Array;
  /** The KAMT of slots. */
  readonly storage: CID;
  /** Starts at 1, and counts the contracts that it created. */
  readonly nonce: bigint;
  /** It has a tombstone: whatever the other fields say, it has no code and every slot is zero. */
  readonly destroyed: boolean;
}

/** Reads the head of an EVM actor. Actors before version 16 lack the field of transient storage. */
export function decodeEvmState(head: Cbor): EvmState {
  const what = 'The state of an EVM actor';
  const fields = asList(head, what, 5, 6);
  const tombstone = fields.at(-1);
  if (tombstone !== null) asList(tombstone, what, 2);
  return {
    bytecode: asCid(fields[0], what),
    codeHash: asBytes(fields[1], what, 32),
    storage: asCid(fields[2], what),
    nonce: asUint64(fields.at(-2), what),
    destroyed: tombstone !== null,
  };
}

/** Undefined if the actor is absent or is not a contract. */
export async function readEvm(state: StateTree, actor: Actor | undefined): Promise<EvmState | undefined> {
  if (!actor || (await readActorType(state, actor)) !== 'evm') return undefined;
  return decodeEvmState(await readHead(state, actor));
}

/** Empty for what is no contract, or no longer one. */
export async function readCode(state: StateTree, evm: EvmState | undefined): Promise<Uint8Array> {
  if (!evm || evm.destroyed) return NO_BYTES;
  const code = await loadBytes(state.get, evm.bytecode);
  if (!equalBytes(keccak_256(code), evm.codeHash)) {
    throw unknownFormat('The state of an EVM actor', 'the Keccak-256 hash of its code');
  }
  return code;
}

/** Zero for what is no contract, or no longer one. */
export async function readSlot(state: StateTree, evm: EvmState | undefined, slot: bigint): Promise<bigint> {
  return !evm || evm.destroyed ? 0n : kamtGet(state.get, evm.storage, slot);
}
