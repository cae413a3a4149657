/**
 * The state tree. Fendermint serves no proofs, but the walk is one: every block on the way from the
 * root is hashed against the CID that named it. So what is read here is as trustworthy as the root.
 */
import type { CID } from 'multiformats/cid';
import {
  asBigInt,
  asBytes,
  asCid,
  asCount,
  asList,
  asText,
  asUint64,
  type Cbor,
  isList,
  unknownFormat,
} from '../cbor.ts';
import { type BlockGetter, IDENTITY } from '../ipld.ts';
import { InputError } from '../verdict.ts';
import { addressId, delegatedEthAddress, fromEthAddress, idAddress, isAddress } from './address.ts';
import { loadCbor } from './blocks.ts';
import { hamtDiff, hamtEntries, hamtGet } from './hamt.ts';

const NEWEST_VERSION = 5;
const SYSTEM_ACTOR = 0n;
const INIT_ACTOR = 1n;

export interface StateTree {
  readonly get: BlockGetter;
  readonly root: CID;
  readonly version: number;
  /** The HAMT of actors. */
  readonly actors: CID;
}

export interface Actor {
  readonly id: bigint;
  readonly code: CID;
  readonly head: CID;
  /** Counts the messages that it sent. A contract's count of creations is in its `EvmState`. */
  readonly nonce: bigint;
  readonly balance: bigint;
  /** Its binary f4 address, if it has one. */
  readonly delegated?: Uint8Array;
}

/** An actor that differs between two states. A side that lacks it is undefined. */
export interface ActorChange {
  readonly id: bigint;
  readonly before: Actor | undefined;
  readonly after: Actor | undefined;
}

export async function openState(get: BlockGetter, root: CID): Promise<StateTree> {
  const what = 'The state root';
  const fields = asList(await loadCbor(get, root), what, 2, 3);
  // Version 0, of Filecoin's first weeks, is the HAMT itself.
  if (fields.length === 2 && isList(fields[1])) return { get, root, version: 0, actors: root };
  const version = asCount(fields[0], what);
  if (version > NEWEST_VERSION) throw unknownFormat(what, `a version up to ${NEWEST_VERSION}, not ${version}`);
  return { get, root, version, actors: asCid(fields[1], what) };
}

function decodeActor(state: StateTree, id: bigint, value: Cbor): Actor {
  const what = `Actor ${id}`;
  const [code, head, nonce, balance, delegated] = asList(value, what, state.version < 5 ? 4 : 5);
  return {
    id,
    code: asCid(code, what),
    head: asCid(head, what),
    nonce: asUint64(nonce, what),
    balance: asBigInt(balance, what),
    ...(delegated === undefined || delegated === null ? {} : { delegated: asBytes(delegated, what) }),
  };
}

/** Undefined if there provably is no such actor. */
export async function readActorById(state: StateTree, id: bigint): Promise<Actor | undefined> {
  const value = await hamtGet(state.get, state.actors, idAddress(id));
  return value === undefined ? undefined : decodeActor(state, id, value);
}

/** The state of an actor, decoded but not interpreted. */
export const readHead = (state: StateTree, actor: Actor): Promise<Cbor> => loadCbor(state.get, actor.head);

async function singletonHead(state: StateTree, id: bigint, what: string): Promise<readonly Cbor[]> {
  const actor = await readActorById(state, id);
  if (!actor) throw unknownFormat('The state tree', `an actor ${id}`);
  return asList(await readHead(state, actor), what);
}

export async function readInit(state: StateTree): Promise<{ addresses: CID; nextId: bigint; networkName: string }> {
  const what = 'The state of the init actor';
  const [addresses, nextId, name] = await singletonHead(state, INIT_ACTOR, what);
  return { addresses: asCid(addresses, what), nextId: asUint64(nextId, what), networkName: asText(name, what) };
}

/** The ID behind a binary Filecoin address, or undefined if it provably has none. */
export async function resolveAddress(state: StateTree, address: Uint8Array): Promise<bigint | undefined> {
  // Bytes that are no address, or an ID in Ethereum's mask, would otherwise be "proven" absent.
  if (!isAddress(address)) throw new InputError('The bytes given are not a Filecoin address.');
  const eth = delegatedEthAddress(address);
  const spelled = addressId(eth ? fromEthAddress(eth) : address);
  if (spelled !== undefined) return spelled;
  const id = await hamtGet(state.get, (await readInit(state)).addresses, address);
  return id === undefined ? undefined : asUint64(id, 'An entry of the init actor');
}

/** The actor at a binary Filecoin address, or undefined if there provably is none. */
export async function readActor(state: StateTree, address: Uint8Array): Promise<Actor | undefined> {
  const id = await resolveAddress(state, address);
  return id === undefined ? undefined : readActorById(state, id);
}

/**
 * The name that the system actor's manifest has for the actor's code: `account`, `ethaccount`,
 * `placeholder`, `evm`, `multisig` and so on. Undefined for other code, such as Fendermint's own actors.
 */
export async function readActorType(state: StateTree, { code }: Actor): Promise<string | undefined> {
  // Before there were manifests, a code CID spelled out a name such as "fil/1/account".
  if (code.multihash.code === IDENTITY) {
    return /^fil\/\d+\/(\w+)$/.exec(String.fromCharCode(...code.multihash.digest.subarray(0, 64)))?.[1];
  }
  const what = 'The manifest of actors';
  const [manifest] = await singletonHead(state, SYSTEM_ACTOR, 'The state of the system actor');
  for (const entry of asList(await loadCbor(state.get, asCid(manifest, what)), what)) {
    const [name, cid] = asList(entry, what, 2);
    if (asCid(cid, what).equals(code)) return asText(name, what);
  }
  return undefined;
}

/** The binary f1 or f3 address of an `account` actor. Undefined for any other type. */
export async function readAccountKey(state: StateTree, actor: Actor): Promise<Uint8Array | undefined> {
  if ((await readActorType(state, actor)) !== 'account') return undefined;
  const what = `The state of account ${actor.id}`;
  return asBytes(asList(await readHead(state, actor), what, 1)[0], what);
}

function idOfKey(key: Uint8Array): bigint {
  const id = isAddress(key) ? addressId(key) : undefined;
  if (id === undefined) throw unknownFormat('A key of the state tree', 'an ID address');
  return id;
}

/** Every actor, in no useful order. Fetches only as far as the caller reads. */
export async function* actorEntries(state: StateTree): AsyncGenerator<Actor> {
  for await (const { key, value } of hamtEntries(state.get, state.actors)) {
    yield decodeActor(state, idOfKey(key), value);
  }
}

/** The actors that differ, fetching only what changed. Blocks of both states come from `after.get`. */
export async function* actorDiff(before: StateTree, after: StateTree): AsyncGenerator<ActorChange> {
  for await (const change of hamtDiff(after.get, before.actors, after.actors)) {
    const id = idOfKey(change.key);
    yield {
      id,
      before: change.before === undefined ? undefined : decodeActor(before, id, change.before),
      after: change.after === undefined ? undefined : decodeActor(after, id, change.after),
    };
  }
}
