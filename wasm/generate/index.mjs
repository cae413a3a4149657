import { ed25519Source, secp256k1Source } from './curves.mjs';
import { FUSED } from './fused-twins.mjs';
import { PLAIN } from './plain-twins.mjs';
import { sha2Source } from './sha2.mjs';

/** For each of the module's two builds, the AssemblyScript that `wasm/src` imports from `wasm/build`, by file name. */
export function generatedFiles() {
  const shared = { 'sha2.ts': sha2Source(), 'ed25519.ts': ed25519Source() };
  return {
    plain: { ...shared, 'secp256k1.ts': secp256k1Source(PLAIN) },
    fused: { ...shared, 'secp256k1.ts': secp256k1Source(FUSED) },
  };
}
