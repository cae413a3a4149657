import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import type { SignatureCheck, SignatureVerifier } from './signatures.ts';

function holds({ key, message, signature }: SignatureCheck): boolean {
  try {
    return key.type === 'secp256k1'
      ? secp256k1.verify(signature, message, key.bytes, { prehash: true, lowS: true })
      : ed25519.verify(signature, message, key.bytes, { zip215: true });
  } catch {
    // noble throws on a wrong length, which is one more way for a signature not to hold.
    return false;
  }
}

/** The reference that the WASM verifier is tested against. */
export const nobleVerifier: SignatureVerifier = { name: 'noble', verify: (checks) => checks.map(holds) };
