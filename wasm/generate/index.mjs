import { sha2Source } from './sha2.mjs';

/** The AssemblyScript that `wasm/src` imports from `wasm/build`, by file name. */
export function generatedFiles() {
  return { 'sha2.ts': sha2Source() };
}
