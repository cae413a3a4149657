import { loadModule } from './wasm/module.ts';
import { WasmVerifier } from './wasm/verifier.ts';

export type { VerifierStats, WasmVerifier } from './wasm/verifier.ts';

/** A verifier with its own memory and tables, on the calling thread. */
export async function loadVerifier(): Promise<WasmVerifier> {
  return new WasmVerifier(await loadModule());
}
