import { nobleVerifier } from '../core/noble-verifier.ts';
import type { SignatureVerifier } from '../core/signatures.ts';

export interface VerifierStats {
  /** Signatures that the WASM module has judged. */
  readonly wasmSignatures: number;
  /** The size of the module's memory, tables included. */
  readonly wasmBytes: number;
  readonly tableBytes: number;
  readonly tableCount: number;
  readonly tableBudget: number;
  /** Signatures whose key had a table already, and those whose key had none. */
  readonly tableHits: number;
  readonly tableMisses: number;
}

export interface WasmVerifier extends SignatureVerifier {
  stats(): VerifierStats;
  setTableBudget(bytes: number): void;
}

export async function loadVerifier(): Promise<WasmVerifier> {
  const stats = {
    wasmSignatures: 0,
    wasmBytes: 0,
    tableBytes: 0,
    tableCount: 0,
    tableBudget: 0,
    tableHits: 0,
    tableMisses: 0,
  };
  return { ...nobleVerifier, stats: () => stats, setTableBudget() {} };
}
