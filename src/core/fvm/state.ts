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
export const SYSTEM_ACTOR = 0n;
export const INIT_ACTOR = 1n;
export const REWARD_ACTOR = 2n;
export const BURNT_FUNDS_ACTOR = 99n;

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

async function singleton(state: StateTree, id: bigint): Promise<Actor> {
  const actor = await readActorById(state, id);
  if (!actor) throw unknownFormat('The state tree', `an actor ${id}`);
  return actor;
}

export interface InitState {
  readonly addresses: CID;
  readonly nextId: bigint;
  readonly networkName: string;
}

export async function loadInit(get: BlockGetter, head: CID): Promise<InitState> {
  const what = 'The state of the init actor';
  const [addresses, nextId, name] = asList(await loadCbor(get, head), what);
  return { addresses: asCid(addresses, what), nextId: asUint64(nextId, what), networkName: asText(name, what) };
}

export const readInit = async (state: StateTree): Promise<InitState> =>
  loadInit(state.get, (await singleton(state, INIT_ACTOR)).head);

/** The ID that the init actor, in the state `head`, has for exactly this address. */
export async function findId(get: BlockGetter, head: CID, address: Uint8Array): Promise<bigint | undefined> {
  const id = await hamtGet(get, (await loadInit(get, head)).addresses, address);
  return id === undefined ? undefined : asUint64(id, 'An entry of the init actor');
}

/** The ID behind a binary Filecoin address, or undefined if it provably has none. */
export async function resolveAddress(state: StateTree, address: Uint8Array): Promise<bigint | undefined> {
  // Bytes that are no address, or an ID in Ethereum's mask, would otherwise be "proven" absent.
  if (!isAddress(address)) throw new InputError('The bytes given are not a Filecoin address.');
  const eth = delegatedEthAddress(address);
  const spelled = addressId(eth ? fromEthAddress(eth) : address);
  return spelled ?? findId(state.get, (await singleton(state, INIT_ACTOR)).head, address);
}

/** The actor at a binary Filecoin address, or undefined if there provably is none. */
export async function readActor(state: StateTree, address: Uint8Array): Promise<Actor | undefined> {
  const id = await resolveAddress(state, address);
  return id === undefined ? undefined : readActorById(state, id);
}

/** The built-in actors, in the order that numbers their types from 1. */
export type Manifest = readonly { readonly name: string; readonly code: CID }[];

export async function readManifest(state: StateTree): Promise<Manifest> {
  const what = 'The manifest of actors';
  const [root] = asList(await readHead(state, await singleton(state, SYSTEM_ACTOR)), 'The state of the system actor');
  return asList(await loadCbor(state.get, asCid(root, what)), what).map((entry) => {
    const [name, code] = asList(entry, what, 2);
    return { name: asText(name, what), code: asCid(code, what) };
  });
}

export const typeOfCode = (manifest: Manifest, code: CID): string | undefined =>
  manifest.find((entry) => entry.code.equals(code))?.name;

/**
 * The name that the system actor's manifest has for the actor's code: `account`, `ethaccount`,
 * `placeholder`, `evm`, `multisig` and so on. Undefined for other code, such as Fendermint's own actors.
 */
export async function readActorType(state: StateTree, { code }: Actor): Promise<string | undefined> {
  // Before there were manifests, a code CID spelled out a name such as "fil/1/account".
  if (code.multihash.code === IDENTITY) {
    return /^fil\/\d+\/(\w+)$/.exec(String.fromCharCode(...code.multihash.digest.subarray(0, 64)))?.[1];
  }
  return typeOfCode(await readManifest(state), code);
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
