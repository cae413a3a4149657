/** An account or contract with everything that proven state says about it. */

import { bigIntToBytes, concatBytes, equalBytes } from '../../../core/bytes.ts';
import { type Address, idAddress, isAddress } from '../../../core/fvm/address.ts';
import { type Page, takePage } from '../../../core/fvm/blocks.ts';
import { type EvmState, readCode, readEvm } from '../../../core/fvm/evm.ts';
import { kamtEntries } from '../../../core/fvm/kamt.ts';
import { parseSlotPath } from '../../../core/fvm/slot-path.ts';
import { type Actor, readAccountKey, readActorType } from '../../../core/fvm/state.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Warning } from '../../../core/warnings.ts';
import type { Chain } from '../../client/chain.ts';
import { readAccount, stateAfter } from '../reads/state.ts';
import { actorIdWarnings } from './actor-ids.ts';

export interface Profile {
  /** It is the state after this block. */
  readonly height: number;
  /** Absent where the account provably does not exist. */
  readonly actor: Actor | undefined;
  /** The name of its code, where the chain's manifest has one. */
  readonly type: string | undefined;
  /** The address that was asked for, then the others that the state ties to it. */
  readonly addresses: readonly Address[];
  readonly evm: EvmState | undefined;
}

export async function readProfile(chain: Chain, address: Address, at?: number): Promise<Proven<Profile>> {
  const { value, why } = await readAccount(chain, address, { height: at });
  const { height, actor } = value;
  if (!actor) return proven({ height, actor, type: undefined, addresses: [address], evm: undefined }, why);
  const tree = await (await stateAfter(chain, height)).value.tree();
  const [type, key, evm] = await Promise.all([
    readActorType(tree, actor),
    readAccountKey(tree, actor),
    readEvm(tree, actor),
  ]);
  const forms = [address, actor.delegated, key, idAddress(actor.id)].filter(isAddress);
  const addresses = forms.filter((form, i) => forms.findIndex((other) => equalBytes(form, other)) === i);
  return proven({ height, actor, type, addresses, evm }, why);
}

export async function readContractCode(chain: Chain, { value, why }: Proven<Profile>): Promise<Proven<Uint8Array>> {
  const tree = await (await stateAfter(chain, value.height)).value.tree();
  const message = "The code hashes to the CID and to the Keccak-256 hash in the contract's state.";
  return proven(await readCode(tree, value.evm), why, { check: 'code-hash', message });
}

/** The first `limit` slots that are not zero, in rising order. */
export async function listStorage(
  chain: Chain,
  { value: { evm }, why }: Proven<Profile>,
  limit: number,
): Promise<Proven<Page<{ slot: bigint; value: bigint }>>> {
  const page = evm && !evm.destroyed ? await takePage(kamtEntries(chain.ipld, evm.storage), limit) : undefined;
  const message = "Hashes lead on through the contract's storage to each of these slots.";
  return proven(page ?? { items: [], complete: true }, why, { check: 'storage-path', message });
}

export interface SlotReading {
  readonly height: number;
  readonly slot: bigint;
  readonly value: bigint;
  readonly warnings: readonly Warning[];
}

/** One slot, named as `parseSlotPath` takes it. */
export async function readSlotPath(
  chain: Chain,
  address: Address,
  path: string,
  height: number,
): Promise<Proven<SlotReading>> {
  const keys: Uint8Array[] = [];
  const slot = parseSlotPath(path, (key) => keys.push(bigIntToBytes(key, 32)));
  const { value: account, why } = await readAccount(chain, address, { height, slot });
  const warnings = await actorIdWarnings((await stateAfter(chain, height)).value, concatBytes(...keys));
  return proven({ height, slot, value: account.value ?? 0n, warnings }, why);
}
