import { CID } from 'multiformats/cid';
import { bigIntToBytes, ethHex } from '../../../core/bytes.ts';
import { type Address, displayAddress } from '../../../core/fvm/address.ts';
import { DECODED_BYTES, decodedBlocks } from '../../../core/fvm/decoded.ts';
import { type EvmState, readEvm, readSlot } from '../../../core/fvm/evm.ts';
import { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { type Actor, openState, readActor, readHead, readManifest, type StateTree } from '../../../core/fvm/state.ts';
import { versionSteps } from '../../../core/ipc/upgrades.ts';
import { type Proven, proven, type Step, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { ahead, Scout } from '../../client/scout.ts';
import { MAX_PATH_SLOTS } from '../../client/sources/wire.ts';
import { trackMemory } from '../../platform/caches.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { appHashAfter, readAppState } from './app-state.ts';

trackMemory({
  name: 'decoded state',
  kind: 'cache',
  read: () => ({ bytes: decodedBlocks.bytes, entries: decodedBlocks.entries }),
  share: { maxBytes: DECODED_BYTES, resize: (limit) => decodedBlocks.resize(limit) },
});

const contracts = perChain<{ readonly evm: EvmState | undefined }>({
  name: 'contracts',
  maxBytes: 2 ** 19,
  sizeOf: () => 1000,
});
const readings = perChain<readonly bigint[]>({
  name: 'storage words',
  maxBytes: 2 ** 20,
  sizeOf: (words) => 300 + 120 * words.length,
});

/** One state. Every block under its root is hashed against its CID, so what it gives is as sure as that root. */
export class StateReader {
  /** It is the state after this block. */
  readonly height: number;
  readonly root: CID;
  readonly #chain: Chain | Scout;
  #lastPath = '';

  constructor(chain: Chain | Scout, height: number, root: CID) {
    this.#chain = chain;
    this.height = height;
    this.root = root;
  }

  /** For the readers of `core/fvm`. */
  tree(): Promise<StateTree> {
    return openState(this.#chain.ipld, this.root);
  }

  /** Starts `errand` on this state where there is a scout. What it reads is then at hand, and is no evidence. */
  ahead(errand: (state: StateReader) => Promise<unknown>): void {
    const chain = this.#chain;
    if (chain instanceof Scout) errand(this).catch(() => undefined);
    else ahead(chain, (scout) => errand(new StateReader(scout, this.height, this.root)));
  }

  /** A contract's storage, by Solidity's rules. */
  solidity(address: Address): SolidityStorage {
    const foresee = async (state: StateReader, slot: bigint): Promise<bigint> =>
      readSlot(await state.tree(), await state.contract(address), slot);
    return new SolidityStorage(
      (slots) => this.storage(address, slots),
      (slot) => this.ahead((state) => foresee(state, slot)),
    );
  }

  /** Fetches the way to an actor and some of its slots in one round trip, where a source can. */
  async prefetch(address: Address, slots: readonly bigint[] = []): Promise<void> {
    // Reading a contract asks for the same path twice in a row: for its actor, then for its slots.
    const path = `${ethHex(address)} ${slots}`;
    if (path === this.#lastPath) return;
    this.#lastPath = path;
    await this.#chain.prefetch({
      root: this.root.bytes,
      address,
      slots: slots.map((slot) => bigIntToBytes(slot, 32)),
    });
  }

  /** `undefined` if there provably is none. Name the `slots` that will be read, and they come along. */
  async actor(address: Address, slots: readonly bigint[] = []): Promise<Actor | undefined> {
    await this.prefetch(address, slots);
    return readActor(await this.tree(), address);
  }

  /** `undefined` if there provably is no contract at that address. */
  async contract(address: Address, slots: readonly bigint[] = []): Promise<EvmState | undefined> {
    const read = async (): Promise<{ evm: EvmState | undefined }> => {
      await this.prefetch(address, slots);
      const tree = await this.tree();
      // The manifest, which tells a contract, is fetched along with the actor. Whatever fails here fails again below.
      await Promise.allSettled([
        readManifest(tree),
        readActor(tree, address).then((one) => one && readHead(tree, one)),
      ]);
      return { evm: await readEvm(tree, await readActor(tree, address)) };
    };
    return (await contracts(this.#chain, `${this.root} ${ethHex(address)}`, read)).evm;
  }

  async account(address: Address): Promise<{ balance: bigint; hasCode: boolean }> {
    const [actor, evm] = await Promise.all([this.actor(address), this.contract(address)]);
    return { balance: actor?.balance ?? 0n, hasCode: evm !== undefined && !evm.destroyed };
  }

  /** The words in some slots, in order. All are zero where there is no contract. */
  async storage(address: Address, slots: readonly bigint[]): Promise<bigint[]> {
    const words: bigint[] = [];
    for (let at = 0; at < slots.length; at += MAX_PATH_SLOTS) {
      words.push(...(await this.#words(address, slots.slice(at, at + MAX_PATH_SLOTS))));
    }
    return words;
  }

  async #words(address: Address, slots: readonly bigint[]): Promise<readonly bigint[]> {
    const evm = await this.contract(address, slots);
    if (!evm || evm.destroyed) return slots.map(() => 0n);
    // Most blocks leave a contract's storage as it was, and then the same question needs no round trip.
    return readings(this.#chain, `${evm.storage} ${slots.map((slot) => slot.toString(36))}`, async () => {
      await this.prefetch(address, slots);
      const tree = await this.tree();
      return Promise.all(slots.map((slot) => readSlot(tree, evm, slot)));
    });
  }
}

const remember = perChain<Proven<StateReader>>({
  name: 'state roots',
  maxBytes: 2 ** 19,
  sizeOf: ({ why }) => 300 + 200 * why.length,
});

/** The state that a scout's source gives for block `height`. It is only that source's word. */
export const glimpse = async (scout: Scout, height: number): Promise<StateReader> =>
  new StateReader(scout, height, CID.decode(await scout.get('stateRoot', { height })));

/** The state after block `height`, proven by the header above it. Height 0 is the genesis state. */
export async function stateAfter(chain: Chain, height: number): Promise<Proven<StateReader>> {
  ahead(chain, (scout) => scout.get('stateRoot', { height }));
  await appHashAfter(chain, height);
  return remember(chain, height, async () => {
    const { value, why } = await readAppState(chain, height, (input) => chain.checker.appState(input));
    const { header } = (await chain.header(height + 1)).value;
    return proven(new StateReader(chain, height, value.stateRoot), why, versionSteps(header));
  });
}

/** The newest provable state: the one after the block below the tip. */
export async function newestState(chain: Chain): Promise<Proven<StateReader>> {
  ahead(chain, async (scout) => {
    if (scout.claimed !== undefined) return;
    const tip = await scout.tip();
    await Promise.all([scout.get('validators', { height: tip }), glimpse(scout, tip - 1)]);
  });
  const { height } = (await chain.tip()).value.header;
  if (height < 2)
    throw unavailable('height-not-reached', 'The chain has one block, so no header proves any state yet.');
  return stateAfter(chain, height - 1);
}

export interface Account {
  readonly height: number;
  /** `undefined` if it provably does not exist. */
  readonly actor: Actor | undefined;
  /** Set if a slot was asked for. */
  readonly value?: bigint;
}

/** An account after block `height`, or in the newest provable state. */
export async function readAccount(
  chain: Chain,
  address: Address,
  { height, slot }: { readonly height?: number; readonly slot?: bigint } = {},
): Promise<Proven<Account>> {
  const { value: state, why } = await (height === undefined ? newestState(chain) : stateAfter(chain, height));
  const actor = await state.actor(address, slot === undefined ? [] : [slot]);
  const name = displayAddress(address);
  const found: Step = actor
    ? { check: 'state-path', message: `Hashes lead from that state root to ${name}, which is actor ${actor.id}.` }
    : {
        check: 'state-absence',
        message: `Hashes lead from that state root to where ${name} would be, and it is not there.`,
      };
  if (slot === undefined) return proven({ height: state.height, actor }, why, found);
  const tree = await state.tree();
  const evm = await readEvm(tree, actor);
  return proven({ height: state.height, actor, value: await readSlot(tree, evm, slot) }, why, found, {
    check: 'storage-path',
    message:
      evm && !evm.destroyed
        ? `Hashes lead on through the contract's storage to slot ${ethHex(bigIntToBytes(slot, 32))}.`
        : `${name} is no contract, so all its slots are zero.`,
  });
}
