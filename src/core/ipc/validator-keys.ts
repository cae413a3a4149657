import { secp256k1 } from '@noble/curves/secp256k1.js';
import { ethHex, type Hex } from '../bytes.ts';
import type { PublicKey } from '../cometbft/types.ts';
import { ethAddressOfKey } from '../fvm/address.ts';

/** The address by which IPC's contracts know a CometBFT validator. Only a secp256k1 key has one. */
export function ethAddressOfValidator({ type, bytes }: PublicKey): Hex | undefined {
  try {
    return type === 'secp256k1' ? ethHex(ethAddressOfKey(secp256k1.Point.fromBytes(bytes).toBytes(false))) : undefined;
  } catch {
    return undefined;
  }
}
