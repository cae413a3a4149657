/** Chooses between the GPU and WASM for each batch. The result never depends on the choice. */
import { type BulkHasher, requireWholeTrees } from '../../core/bulk-hasher.ts';
import { messageOf } from '../../core/verdict.ts';
import type { GpuHasher } from './gpu/gpu-hasher.ts';
import { type Batch, calibrate, passesSelfTest, type Work } from './trials.ts';
import { loadWasmHasher } from './wasm-hasher.ts';

export type HashEngine = 'gpu' | 'wasm';
export type BackendChoice = HashEngine | 'auto';

export interface HasherStatus {
  /** What hashed the latest batch. */
  readonly backend: HashEngine;
  /** One sentence on why. */
  readonly note: string;
}

/** A batch must not be changed until its promise settles: it may have to be hashed again. */
export interface SelectingHasher extends BulkHasher {
  status(): HasherStatus;
  close(): void;
}

export interface GpuOffer {
  readonly isSoftware: boolean;
  open(cpu: BulkHasher): Promise<GpuHasher>;
}

export interface HasherOptions {
  readonly findGpu?: () => Promise<GpuOffer | undefined>;
  /** How long the GPU may take over one batch, its first test included. */
  readonly patienceMs?: number;
}

/** Less than this is hashed sooner than a GPU can answer at all, and is not worth starting one for. */
const MIN_GPU_BYTES = 2 ** 14;

async function findWebGpu(): Promise<GpuOffer | undefined> {
  const adapter = await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return undefined;
  // Browsers from before 2025 have the flag on the adapter, and may not have `info`.
  const info: Partial<GPUAdapterInfo> = adapter.info ?? {};
  const isFallback = info.isFallbackAdapter ?? (adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter;
  const names = `${info.vendor} ${info.architecture} ${info.description}`;
  return {
    isSoftware: isFallback === true || /swiftshader|llvmpipe|lavapipe|\bwarp\b|software/i.test(names),
    open: async (cpu) => (await import('./gpu/gpu-hasher.ts')).openGpuHasher(adapter, cpu),
  };
}

async function within<T>(ms: number, work: Promise<T>): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('it did not answer')), ms);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

export async function createBulkHasher(
  choice: BackendChoice = 'auto',
  { findGpu = findWebGpu, patienceMs = 30_000 }: HasherOptions = {},
): Promise<SelectingHasher> {
  const wasm = await loadWasmHasher();
  const calibrations = new Map<Work, Promise<(bytes: number) => boolean>>();
  let opening: Promise<void> | undefined;
  let gpu: GpuHasher | undefined;
  /** Why the GPU is not used, once that is settled for good. */
  let refusal = choice === 'wasm' ? 'WASM was chosen.' : undefined;
  let status: HasherStatus = { backend: 'wasm', note: 'Nothing has been hashed yet.' };
  let chosenNote = 'The GPU was chosen.';

  function giveUp(why: string): void {
    refusal ??= why;
    gpu?.close();
    gpu = undefined;
  }

  async function open(): Promise<void> {
    const offer = await findGpu();
    if (!offer) return giveUp('WebGPU is not available here.');
    if (offer.isSoftware && choice === 'auto') return giveUp('The only GPU here is emulated in software.');
    if (offer.isSoftware) chosenNote = 'The GPU was chosen, though it is emulated in software.';
    gpu = await offer.open(wasm);
    if (refusal || !(await passesSelfTest(gpu, wasm))) giveUp('The GPU gave wrong hashes in its self-test.');
  }

  /** The GPU's result, or undefined where WASM should do the batch. */
  async function tryGpu(work: Work, bytes: number, run: Batch): Promise<Uint8Array | undefined> {
    opening ??= open();
    await opening;
    const tested = gpu;
    if (!tested) return undefined;
    if (choice === 'auto') {
      if (!calibrations.has(work)) calibrations.set(work, calibrate(work, tested, wasm));
      if (!(await calibrations.get(work))?.(bytes)) return undefined;
    }
    return run(tested);
  }

  async function hash(work: Work, bytes: number, run: Batch): Promise<Uint8Array> {
    if (!refusal && (choice === 'gpu' || bytes >= MIN_GPU_BYTES)) {
      try {
        const digests = await within(patienceMs, tryGpu(work, bytes, run));
        const note = choice === 'gpu' ? chosenNote : 'The GPU is faster for a batch of this size.';
        if (digests) {
          status = { backend: 'gpu', note };
          return digests;
        }
      } catch (error) {
        giveUp(`The GPU failed, so WASM took over: ${messageOf(error).replace(/\.?\s*$/, '.')}`);
      }
    }
    status = { backend: 'wasm', note: refusal ?? 'WASM is faster for a batch of this size.' };
    return run(wasm);
  }

  const hashEach = (work: 'sha256' | 'blake2b256') => (messages: readonly Uint8Array[]) => {
    const bytes = messages.reduce((sum, { length }) => sum + length, 0);
    return hash(work, bytes, (hasher) => hasher[work](messages));
  };

  return {
    async sha256Tree(nodes, levels, truncate) {
      // The caller's mistake must not count against the GPU.
      requireWholeTrees(nodes, levels);
      return hash('sha256Tree', nodes.length, (hasher) => hasher.sha256Tree(nodes, levels, truncate));
    },
    sha256: hashEach('sha256'),
    blake2b256: hashEach('blake2b256'),
    status: () => status,
    close: () => giveUp('The GPU was closed.'),
  };
}
