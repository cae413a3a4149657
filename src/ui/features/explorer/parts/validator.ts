import type { Validator } from '../../../../core/cometbft/types.ts';
import { type Address, ethAddressOfKey, fromEthAddress } from '../../../../core/ipc/address.ts';
import { expandPublicKey } from '../../../../core/ipc/keys.ts';

/** The f410 account of a validator's key. An ed25519 key has none. */
export function accountOfValidator(validator: Validator | undefined): Address | undefined {
  if (validator?.key.type !== 'secp256k1') return undefined;
  try {
    return fromEthAddress(ethAddressOfKey(expandPublicKey(validator.key.bytes)));
  } catch {
    // A set can hold a key that is no point of the curve, as long as that validator never signs.
    return undefined;
  }
}
