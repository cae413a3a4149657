/** The two writes that the FVM itself makes to a state tree of the newest version. */
import type { CID } from 'multiformats/cid';
import { asList, bigIntField, type Cbor } from '../cbor.ts';
import { type Address, idAddress } from './address.ts';
import { loadCbor } from './blocks.ts';
import { hamtWrite, type WritableBlocks } from './hamt-writes.ts';
import { type Actor, loadInit, type StateTree } from './state.ts';

export function encodeActor({ code, head, nonce, balance, delegated }: Actor): Cbor {
  return [code, head, nonce, bigIntField(balance), delegated ?? null];
}

/** The state root after these actors have changed. An undefined actor is deleted. */
export async function writeActors(
  blocks: WritableBlocks,
  state: StateTree,
  actors: ReadonlyMap<bigint, Actor | undefined>,
): Promise<CID> {
  const root = asList(await loadCbor(blocks.get, state.root), 'The state root');
  const writes = [...actors].map(([id, actor]) => ({ key: idAddress(id), value: actor && encodeActor(actor) }));
  return blocks.putCbor(root.with(1, await hamtWrite(blocks, state.actors, writes)));
}

/** Gives an address the init actor's next id, and gives that actor's new state. */
export async function assignId(
  blocks: WritableBlocks,
  head: CID,
  address: Address,
): Promise<{ id: bigint; head: CID }> {
  const { addresses, nextId, networkName } = await loadInit(blocks.get, head);
  const extended = await hamtWrite(blocks, addresses, [{ key: address, value: nextId }]);
  return { id: nextId, head: blocks.putCbor([extended, nextId + 1n, networkName]) };
}
