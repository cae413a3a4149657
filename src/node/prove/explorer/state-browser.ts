/** Walks IPLD blocks by their links, and compares two states. */
import type { CID } from 'multiformats/cid';
import { type Cbor, isCid, isList, isMap } from '../../../core/cbor.ts';
import { type Address, displayAddress } from '../../../core/fvm/address.ts';
import { loadBytes, type Page, takePage } from '../../../core/fvm/blocks.ts';
import { readEvm } from '../../../core/fvm/evm.ts';
import { kamtDiff, type SlotChange } from '../../../core/fvm/kamt.ts';
import {
  type Actor,
  type ActorChange,
  actorDiff,
  actorEntries,
  openState,
  readActorType,
} from '../../../core/fvm/state.ts';
import { tryDecodeCbor } from '../../../core/ipc/serde.ts';
import { type BlockGetter, DAG_CBOR } from '../../../core/ipld.ts';
import { InputError, type Proven, proven, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readAccount, stateAfter } from '../reads/state.ts';

const PLAIN_CBOR = 0x51;
const MAX_PATH = 128;

export interface IpldBlock {
  readonly cid: CID;
  readonly bytes: Uint8Array;
  /** Absent where the block is not CBOR. */
  readonly value: Cbor | undefined;
  /** In the order in which they appear. A path picks one by its index. */
  readonly links: readonly CID[];
}

function linksOf(value: Cbor | undefined): CID[] {
  if (isCid(value)) return [value];
  return (isList(value) ? value : isMap(value) ? Object.values(value) : []).flatMap(linksOf);
}

/** The blocks from `start` along a path of link indices. Each hashes to its CID. */
export async function walkIpld(get: BlockGetter, start: CID, path: readonly number[]): Promise<IpldBlock[]> {
  if (path.length > MAX_PATH) throw new InputError(`A path is limited to ${MAX_PATH} links.`);
  const trail: IpldBlock[] = [];
  for (let cid: CID | undefined = start; cid; ) {
    const bytes = await loadBytes(get, cid);
    const value = cid.code === DAG_CBOR || cid.code === PLAIN_CBOR ? tryDecodeCbor(bytes) : undefined;
    const links = linksOf(value);
    const index = path[trail.length];
    if (index !== undefined && !links[index]) throw new InputError(`Block ${cid} has no link ${index}.`);
    trail.push({ cid, bytes, value, links });
    cid = index === undefined ? undefined : links[index];
  }
  return trail;
}

async function startOf(chain: Chain, height: number, address: Address | undefined): Promise<Proven<CID>> {
  if (!address) {
    const { value, why } = await stateAfter(chain, height);
    return proven(value.root, why);
  }
  const { value, why } = await readAccount(chain, address, { height });
  if (!value.actor)
    throw unavailable('not-found', `There is no actor ${displayAddress(address)} after block ${height}.`);
  return proven(value.actor.head, why);
}

/** A walk from the state root after block `height`, or from the head of one of its actors. */
export async function walkState(
  chain: Chain,
  height: number,
  path: readonly number[],
  address?: Address,
): Promise<Proven<IpldBlock[]>> {
  const start = await startOf(chain, height, address);
  const trail = await walkIpld(chain.ipld, start.value, path);
  const message = `Hashes lead from there to block ${trail.at(-1)?.cid}.`;
  return proven(trail, start.why, { check: 'ipld-path', message, facts: { links: path.length } });
}

export interface StateChange extends ActorChange {
  /** Absent where the actor is a contract on neither side. */
  readonly slots: Page<SlotChange> | undefined;
}

export interface StateDiff extends Page<StateChange> {
  /** How many IPLD blocks the comparison needed. */
  readonly blocks: number;
}

/** What differs between the states after two blocks, up to `limit` actors and as many slots of each. */
export async function diffStates(
  chain: Chain,
  from: number,
  to: number,
  limit: number,
  signal?: AbortSignal,
): Promise<Proven<StateDiff>> {
  const [first, second] = await Promise.all([stateAfter(chain, from), stateAfter(chain, to)]);
  const needed = new Set<string>();
  const get: BlockGetter = (cid) => {
    if (signal?.aborted) throw unavailable('cancelled', 'The comparison was cancelled.');
    needed.add(cid.toString());
    return chain.ipld(cid);
  };
  const [before, after] = await Promise.all([openState(get, first.value.root), openState(get, second.value.root)]);
  const actors = await takePage(actorDiff(before, after), limit);
  const items: StateChange[] = [];
  for (const change of actors.items.toSorted((a, b) => Number(a.id - b.id))) {
    const moved = !change.before?.head.equals(change.after?.head);
    const contracts = moved ? await Promise.all([readEvm(before, change.before), readEvm(after, change.after)]) : [];
    // A destroyed contract keeps its old storage root, but every slot of it reads as zero.
    const [was, is] = contracts.map((evm) => (evm?.destroyed ? undefined : evm?.storage));
    items.push({
      ...change,
      slots: contracts.some(Boolean) ? await takePage(kamtDiff(get, was, is), limit) : undefined,
    });
  }
  return proven({ items, complete: actors.complete, blocks: needed.size }, first.why, second.why, {
    check: 'state-diff',
    message: `Both trees were walked by hash, passing over every subtree that the states after blocks ${from} and ${to} share.`,
    facts: { blocks: needed.size },
  });
}

export interface ActorList extends Page<Actor & { readonly type: string | undefined }> {
  readonly height: number;
}

/** Up to `limit` actors of the state after block `height`, by rising id. */
export async function listActors(chain: Chain, height: number, limit: number): Promise<Proven<ActorList>> {
  const { value: state, why } = await stateAfter(chain, height);
  const tree = await state.tree();
  const { items, complete } = await takePage(actorEntries(tree), limit);
  const sorted = items.toSorted((a, b) => Number(a.id - b.id));
  const typed = await Promise.all(sorted.map(async (actor) => ({ ...actor, type: await readActorType(tree, actor) })));
  const message = 'Hashes lead from that state root to each of these actors.';
  return proven({ height, items: typed, complete }, why, { check: 'state-path', message });
}
