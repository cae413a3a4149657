import type { PublicKey } from './cometbft/types.ts';

export interface SignatureCheck {
  readonly key: PublicKey;
  /** The signed bytes, not their hash. */
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
}

/**
 * Judges signatures as CometBFT does: secp256k1 as r‖s with a low s over SHA-256 of the message,
 * ed25519 by ZIP-215. A malformed key or signature is `false`, never an exception.
 */
export interface SignatureVerifier {
  /** Names the implementation to the user, such as `wasm`. */
  readonly name: string;
  verify(checks: readonly SignatureCheck[]): boolean[];
  /** The same as `merkleRoot` of `cometbft/hashes.ts`, where the verifier has a faster SHA-256. */
  readonly merkleRoot?: (leaves: readonly Uint8Array[]) => Uint8Array;
}
