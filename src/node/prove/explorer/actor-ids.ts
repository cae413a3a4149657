import { equalBytes, ethHex } from '../../../core/bytes.ts';
import { type Address, addressId, delegatedEthAddress, fromEthAddress } from '../../../core/fvm/address.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Warning } from '../../../core/warnings.ts';
import type { StateReader } from '../reads/state.ts';

const MAX_LOOKUPS = 8;
const PADDING = new Uint8Array(12);

/**
 * A contract knows an account by its Ethereum address, and takes the same account's masked id for a stranger.
 * This warns of each such id among the 32-byte `words` of a call's arguments or a mapping's keys.
 */
export async function actorIdWarnings(state: StateReader, words: Uint8Array): Promise<Warning[]> {
  const ids = new Map<bigint, Address>();
  for (let at = 0; at + 32 <= words.length && ids.size < MAX_LOOKUPS; at += 32) {
    const address = fromEthAddress(words.subarray(at + 12, at + 32));
    // The zero address stands for actor 0.
    const id = equalBytes(words.subarray(at, at + 12), PADDING) && addressId(address);
    if (id) ids.set(BigInt(id), address);
  }
  const warnings: Warning[] = [];
  for (const [id, address] of ids) {
    const delegated = (await ifAvailable(state.actor(address)))?.delegated;
    const eth = delegated && delegatedEthAddress(delegated);
    const message = `Contracts know the actor f0${id} as ${eth && ethHex(eth)}, and take its id for another account. Ask with that address.`;
    if (eth) warnings.push({ reason: 'actor-id-as-address', message });
  }
  return warnings;
}
