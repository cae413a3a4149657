import { ed25519Source, secp256k1Source } from './curves.mjs';
import { sha2Source } from './sha2.mjs';

/** The AssemblyScript that `wasm/src` imports from `wasm/build`, by file name. */
export function generatedFiles() {
  return { 'sha2.ts': sha2Source(), 'secp256k1.ts': secp256k1Source(), 'ed25519.ts': ed25519Source() };
}
