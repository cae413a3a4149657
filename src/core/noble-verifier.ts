import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import type { SignatureCheck, SignatureVerifier } from './signatures.ts';

/** noble also takes uncompressed keys, which CometBFT does not. */
const COMPRESSED_KEY_BYTES = 33;

function holds({ key, message, signature }: SignatureCheck): boolean {
  try {
    return key.type === 'secp256k1'
      ? key.bytes.length === COMPRESSED_KEY_BYTES &&
          secp256k1.verify(signature, message, key.bytes, { prehash: true, lowS: true })
      : ed25519.verify(signature, message, key.bytes, { zip215: true });
  } catch {
    // noble throws on a wrong length, which is one more way for a signature not to hold.
    return false;
  }
}

/** The reference that the WASM verifier is tested against. */
export const nobleVerifier: SignatureVerifier = { name: 'noble', verify: (checks) => checks.map(holds) };
