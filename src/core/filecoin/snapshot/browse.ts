/** Readings of a snapshot, as plain data. Each is as trustworthy as the root that it starts from. */
import type { CID } from 'multiformats/cid';
import { bigIntToBytes, ethHex } from '../../bytes.ts';
import { type Address, displayAddress, idAddress, isAddress } from '../../fvm/address.ts';
import { takePage } from '../../fvm/blocks.ts';
import { readEvm, readSlot } from '../../fvm/evm.ts';
import { type Actor, actorEntries, openState, readActor, readActorType, type StateTree } from '../../fvm/state.ts';
import type { BlockGetter } from '../../ipld.ts';
import { failureOf } from '../../verdict.ts';
import { blocksOfKey, loadHeader } from '../header.ts';

export type ActorRow = {
  readonly id: string;
  readonly address?: string;
  readonly type?: string;
  readonly balance: string;
  readonly nonce: number;
  readonly head: string;
};

export type AccountReading = Partial<ActorRow> & { readonly exists: boolean; readonly value?: string };

export interface TipsetRow {
  readonly epoch: number;
  readonly blocks: readonly string[];
  readonly time: number;
  /** The null rounds just below it. Undefined where the snapshot lacks the tipset before. */
  readonly nullRounds?: number;
}

/** A snapshot leaves much out, so a detail that it lacks is left out too. */
async function ifPresent<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (failureOf(error).verdict === 'refuted') throw error;
    return undefined;
  }
}

async function rowOf(state: StateTree, actor: Actor): Promise<ActorRow> {
  return {
    id: displayAddress(idAddress(actor.id)),
    address: actor.delegated && isAddress(actor.delegated) ? displayAddress(actor.delegated) : undefined,
    type: await ifPresent(readActorType(state, actor)),
    balance: actor.balance.toString(),
    nonce: Number(actor.nonce),
    head: actor.head.toString(),
  };
}

export async function readAccountAt(
  get: BlockGetter,
  root: CID,
  address: Address,
  slot?: bigint,
): Promise<AccountReading> {
  const state = await openState(get, root);
  const actor = await readActor(state, address);
  const word = slot === undefined ? undefined : await readSlot(state, await readEvm(state, actor), slot);
  return {
    exists: !!actor,
    ...(actor && (await rowOf(state, actor))),
    ...(word !== undefined && { value: ethHex(bigIntToBytes(word, 32)) }),
  };
}

export async function listActors(
  get: BlockGetter,
  root: CID,
  limit: number,
): Promise<{ rows: ActorRow[]; complete: boolean }> {
  const state = await openState(get, root);
  const { items, complete } = await takePage(actorEntries(state), limit);
  const sorted = items.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const rows: ActorRow[] = [];
  for (const actor of sorted) rows.push(await rowOf(state, actor));
  return { rows, complete };
}

/** From the head down, as far as the snapshot has headers. */
export async function listTipsets(get: BlockGetter, headKey: Uint8Array, limit: number): Promise<TipsetRow[]> {
  const rows: TipsetRow[] = [];
  let key = headKey;
  for (let header = await ifPresent(loadHeader(get, key)); header && rows.length < limit; ) {
    const parent = await ifPresent(loadHeader(get, header.parentKey));
    const { epoch, timestamp } = header;
    const nullRounds = parent && epoch - parent.epoch - 1;
    rows.push({ epoch, blocks: blocksOfKey(key).map(String), time: 1000 * timestamp, nullRounds });
    [key, header] = [header.parentKey, parent];
  }
  return rows;
}
