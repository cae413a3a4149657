import { parseHex } from '../../core/bytes.ts';

/** What `wasm/src/verifier.ts` exports. Pointers are offsets into `memory`. */
export interface VerifierExports {
  readonly memory: WebAssembly.Memory;
  heapBase(): number;
  sha256(digest: number, input: number, length: number): void;
  sha256Later(digest: number, input: number, length: number): void;
  sha256Start(state: number): void;
  sha256Blocks(state: number, input: number, blocks: number): void;
  sha256Finish(state: number, tail: number, total: number, digest: number): void;
  sha256Pairs(nodes: number, pairs: number, truncate: boolean): void;
  merkleRoot(nodes: number, count: number): void;
  secp256k1TableBytes(width: number): number;
  secp256k1BuildTable(table: number, width: number): number;
  secp256k1Verify(jobs: number, count: number, generator: number, verdicts: number): void;
  ed25519TableBytes(width: number): number;
  ed25519BuildTable(table: number, width: number): number;
  ed25519Verify(jobs: number, count: number, base: number, verdicts: number): void;
}

const PAGE_BYTES = 65_536;

/** The two builds give the same results. The fused one is faster, and right only where `fuses` holds. */
export type Build = 'plain' | 'fused';

/** A module whose function `f(x, y)` is x * x + y, by `f64x2.relaxed_madd`. */
const PROBE =
  '0061736d0100000001070160027c7c017c03020100070501016600000a160114002000fd142000fd142001fd14fd8702fd21000b';

/** Relaxed SIMD may be missing, and where it is not, an engine may round the product before it adds. It keeps to one way. */
export function fuses(): boolean {
  const bytes = Uint8Array.from(parseHex(PROBE));
  if (!WebAssembly.validate(bytes)) return false;
  const madd = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f as (x: number, y: number) => number;
  return madd(2 ** 27 + 1, -(2 ** 54 + 2 ** 28)) === 1;
}

export async function compile(build: Build): Promise<WebAssembly.Module> {
  const url =
    build === 'fused'
      ? new URL('../../../wasm/build/verifier-fused.wasm', import.meta.url)
      : new URL('../../../wasm/build/verifier.wasm', import.meta.url);
  // Node cannot fetch a file. Asking for its module this way keeps it out of the page's bundle.
  const files = url.protocol === 'file:' ? globalThis.process?.getBuiltinModule('node:fs/promises') : undefined;
  if (files) return WebAssembly.compile(await files.readFile(url));
  const response = await fetch(url);
  if (!response.ok) throw new Error(`The WASM verifier could not be loaded: HTTP ${response.status}.`);
  // Not `compileStreaming`, which fails on static hosts that send no `application/wasm`.
  return WebAssembly.compile(await response.arrayBuffer());
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Compiles the module once for each thread. A failed download is tried again by the next call. */
export function loadModule(): Promise<WebAssembly.Module> {
  compiled ??= compile(fuses() ? 'fused' : 'plain').catch((error: unknown) => {
    compiled = undefined;
    throw error;
  });
  return compiled;
}

/** One instance with its own memory. Growing that memory replaces `bytes` and `words`. */
export class Instance {
  readonly wasm: VerifierExports;
  bytes: Uint8Array;
  words: Uint32Array;

  constructor(module: WebAssembly.Module) {
    this.wasm = new WebAssembly.Instance(module).exports as unknown as VerifierExports;
    this.bytes = new Uint8Array(this.wasm.memory.buffer);
    this.words = new Uint32Array(this.wasm.memory.buffer);
  }

  /** Makes the memory reach to `end`, and a little further because the module reads 16 bytes at a time. */
  reserve(end: number): void {
    const missing = end + 16 - this.bytes.length;
    if (missing <= 0) return;
    this.wasm.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.bytes = new Uint8Array(this.wasm.memory.buffer);
    this.words = new Uint32Array(this.wasm.memory.buffer);
  }
}
