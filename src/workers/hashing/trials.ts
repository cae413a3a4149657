/** Trying one hasher against another: first that it is right, then when it is faster. */
import { type BulkHasher, NODE_BYTES } from '../../core/bulk-hasher.ts';
import { equalBytes } from '../../core/bytes.ts';
import { bestOf } from '../best-of.ts';

export type Work = keyof BulkHasher;
/** Some input, ready to be given to any hasher. */
export type Batch = (hasher: BulkHasher) => Promise<Uint8Array>;

/** About the size of a snapshot's blocks. */
const SAMPLE_MESSAGE_BYTES = 1024;
const SMALL_BYTES = 2 ** 16;
const LARGE_BYTES = 2 ** 20;

function noise(length: number): Uint8Array {
  return new Uint8Array(Uint32Array.from({ length: length / 4 }, (_, i) => Math.imul(i + 1, i + 0x9e3779b9)).buffer);
}

/** A typical batch of `bytes` bytes, which is a power of two. */
export function sampleOf(work: Work, bytes: number): Batch {
  const data = noise(bytes);
  if (work === 'sha256Tree') return (hasher) => hasher.sha256Tree(data, Math.log2(bytes / NODE_BYTES), true);
  const messages = Array.from({ length: bytes / SAMPLE_MESSAGE_BYTES }, (_, i) =>
    data.subarray(i * SAMPLE_MESSAGE_BYTES, (i + 1) * SAMPLE_MESSAGE_BYTES),
  );
  return (hasher) => hasher[work](messages);
}

/** Every shader, with every length over the first two blocks and more than one workgroup. */
export async function passesSelfTest(tested: BulkHasher, known: BulkHasher): Promise<boolean> {
  const data = noise(NODE_BYTES * 8 * 33);
  const messages = Array.from({ length: 260 }, (_, length) => data.subarray(length, 2 * length));
  const trials: Batch[] = [
    (hasher) => hasher.sha256Tree(data, 3, false),
    (hasher) => hasher.sha256Tree(data, 3, true),
    (hasher) => hasher.sha256(messages),
    (hasher) => hasher.blake2b256(messages),
  ];
  for (const trial of trials) if (!equalBytes(await trial(tested), await trial(known))) return false;
  return true;
}

/**
 * Whether the GPU is faster for a batch of a given size. Either's time is a fixed cost plus a cost
 * for each byte, so two sizes give the line along which the GPU's lead grows.
 */
export async function calibrate(work: Work, gpu: BulkHasher, wasm: BulkHasher): Promise<(bytes: number) => boolean> {
  const leadAt = async (bytes: number): Promise<number> => {
    const sample = sampleOf(work, bytes);
    const best = await bestOf(3, { gpu: () => sample(gpu), wasm: () => sample(wasm) });
    return best.wasm - best.gpu;
  };
  const [small, large] = [await leadAt(SMALL_BYTES), await leadAt(LARGE_BYTES)];
  return (bytes) => small + ((large - small) * (bytes - SMALL_BYTES)) / (LARGE_BYTES - SMALL_BYTES) > 0;
}
