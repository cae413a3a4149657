import type { KeyType } from '../../core/cometbft/types.ts';
import type { SignatureCheck, SignatureVerifier } from '../../core/signatures.ts';
import { CURVES } from './curves.ts';
import { merkleRoot } from './merkle.ts';
import { Instance } from './module.ts';
import { type Key, MAX_TABLE_BUDGET, MIN_TABLE_BUDGET, Tables } from './tables.ts';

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

const DEFAULT_TABLE_BUDGET = 36 * 2 ** 20;
const KEY_TYPES = Object.keys(CURVES) as KeyType[];

// As in `wasm/src/layout.ts`.
const MAX_BATCH = 64;
const SIGNATURE_BYTES = 64;
const JOB_SIGNATURE = 8;
const JOB_MESSAGE = 72;

/** Writes one job at `job`, and returns the place of the next. */
export function writeJob(instance: Instance, job: number, table: number, check: SignatureCheck): number {
  const next = job + JOB_MESSAGE + 4 * Math.ceil(check.message.length / 4);
  instance.reserve(next);
  instance.words[job / 4] = table;
  instance.words[job / 4 + 1] = check.message.length;
  instance.bytes.set(check.signature, job + JOB_SIGNATURE);
  instance.bytes.set(check.message, job + JOB_MESSAGE);
  return next;
}

export class WasmVerifier implements SignatureVerifier {
  readonly name = 'wasm';
  readonly #module: WebAssembly.Module;
  #instance: Instance;
  #tables: Tables;
  #budget = DEFAULT_TABLE_BUDGET;
  #signatures = 0;
  #hits = 0;
  #misses = 0;

  constructor(module: WebAssembly.Module) {
    this.#module = module;
    this.#instance = new Instance(module);
    this.#tables = new Tables(this.#instance, this.#budget);
  }

  verify(checks: readonly SignatureCheck[]): boolean[] {
    const holds = checks.map(() => false);
    // All uses are counted first, so that a key with many signatures gets its wide table at once.
    const keys = checks.map(({ key, signature }) =>
      signature.length === SIGNATURE_BYTES ? this.#tables.find(key, 1) : undefined,
    );
    for (const type of KEY_TYPES) {
      const places: number[] = [];
      for (let i = 0; i < keys.length; i++) if (keys[i]?.type === type) places.push(i);
      if (!places.length) continue;
      const { generator, generatorTiers } = CURVES[type];
      const base = this.#tables.find({ type, bytes: generator }, places.length, generatorTiers) as Key;
      const size = Math.ceil(places.length / Math.ceil(places.length / MAX_BATCH));
      for (let from = 0; from < places.length; from += size) {
        this.#verifyBatch(base, places.slice(from, from + size), keys as Key[], checks, holds);
      }
    }
    return holds;
  }

  #verifyBatch(base: Key, places: number[], keys: Key[], checks: readonly SignatureCheck[], holds: boolean[]): void {
    const needed = [base];
    for (const place of places) {
      const key = keys[place] as Key;
      if (key.tier < 0) this.#misses++;
      else this.#hits++;
      needed.push(key);
    }
    this.#tables.prepare(needed);

    const instance = this.#instance;
    const judged = places.filter((place) => !(keys[place] as Key).isInvalid);
    const verdicts = this.#tables.end;
    const jobs = verdicts + MAX_BATCH;
    let job = jobs;
    for (const place of judged)
      job = writeJob(instance, job, (keys[place] as Key).offset, checks[place] as SignatureCheck);
    instance.wasm[`${base.type}Verify`](jobs, judged.length, base.offset, verdicts);
    for (let i = 0; i < judged.length; i++) holds[judged[i] as number] = instance.bytes[verdicts + i] === 1;
    this.#signatures += judged.length;
  }

  readonly merkleRoot = (leaves: readonly Uint8Array[]): Uint8Array =>
    merkleRoot(this.#instance, this.#tables.end, leaves);

  /** At least 3 MiB. WASM memory cannot shrink, so a budget below what is in use starts a new instance. */
  setTableBudget(bytes: number): void {
    this.#budget = Math.min(MAX_TABLE_BUDGET, Math.max(MIN_TABLE_BUDGET, bytes || 0));
    if (this.#tables.trySetBudget(this.#budget)) return;
    this.#instance = new Instance(this.#module);
    this.#tables = new Tables(this.#instance, this.#budget);
  }

  stats(): VerifierStats {
    return {
      wasmSignatures: this.#signatures,
      wasmBytes: this.#instance.bytes.length,
      tableBytes: this.#tables.bytes,
      tableCount: this.#tables.count,
      tableBudget: this.#budget,
      tableHits: this.#hits,
      tableMisses: this.#misses,
    };
  }
}
