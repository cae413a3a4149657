/** What the benchmark page measures. Each also checks its results, so a wrong answer never counts as fast. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { equalBytes } from '../../core/bytes.ts';
import type { KeyType } from '../../core/cometbft/types.ts';
import { nobleVerifier } from '../../core/noble-verifier.ts';
import type { SignatureCheck, SignatureVerifier } from '../../core/signatures.ts';
import { bestOf } from '../best-of.ts';
import { type BackendChoice, createBulkHasher, type HasherStatus } from '../hashing/bulk-hasher.ts';
import { sampleOf, type Work } from '../hashing/trials.ts';
import { loadVerifier } from '../load-verifier.ts';

/** Signatures a second. */
export interface SignatureSpeed {
  readonly batched: number;
  readonly single: number;
  /** A general library in JavaScript, for comparison. */
  readonly noble: number;
}

/** Bytes a second. */
export interface HashSpeed {
  readonly wasm: number;
  /** Absent where the GPU cannot be used. */
  readonly gpu?: number;
}

const KEYS = 16;
const BATCH = 64;
/** Browsers blur their clock by up to a millisecond, so each timing spans many. */
const BATCHES_PER_ROUND = 16;
const NOBLE_VOTES = 16;
const VOTE_BYTES = 120;
const ROUNDS = 5;
/** As much as a piece or a snapshot gives the hasher at once. */
const HASH_BYTES = 2 ** 21;

function votesOf(type: KeyType): SignatureCheck[] {
  const curve = type === 'secp256k1' ? secp256k1 : ed25519;
  const pairs = Array.from({ length: KEYS }, () => curve.keygen());
  return Array.from({ length: BATCH }, (_, i) => {
    const { secretKey, publicKey } = pairs[i % KEYS] as (typeof pairs)[number];
    const message = crypto.getRandomValues(new Uint8Array(VOTE_BYTES));
    return { key: { type, bytes: publicKey }, message, signature: curve.sign(message, secretKey) };
  });
}

function verifyAll(verifier: SignatureVerifier, batches: readonly (readonly SignatureCheck[])[]): void {
  for (const batch of batches) {
    if (verifier.verify(batch).includes(false)) throw new Error(`A good signature was refused by ${verifier.name}.`);
  }
}

async function signatures(type: KeyType): Promise<SignatureSpeed> {
  const [votes, verifier] = [votesOf(type), await loadVerifier()];
  const batches = Array.from({ length: BATCHES_PER_ROUND }, () => votes);
  const singles = batches.flat().map((vote) => [vote]);
  const best = await bestOf(ROUNDS, {
    batched: () => verifyAll(verifier, batches),
    single: () => verifyAll(verifier, singles),
    noble: () => verifyAll(nobleVerifier, [votes.slice(0, NOBLE_VOTES)]),
  });
  return {
    batched: (1000 * singles.length) / best.batched,
    single: (1000 * singles.length) / best.single,
    noble: (1000 * NOBLE_VOTES) / best.noble,
  };
}

async function hashing(work: Work): Promise<HashSpeed> {
  const [wasm, gpu] = await Promise.all([createBulkHasher('wasm'), createBulkHasher('gpu')]);
  try {
    const sample = sampleOf(work, HASH_BYTES);
    if (!equalBytes(await sample(wasm), await sample(gpu))) throw new Error('The GPU and WASM gave different hashes.');
    const best = await bestOf(3, { wasm: () => sample(wasm), gpu: () => sample(gpu) });
    const speed = (ms: number): number => (1000 * HASH_BYTES) / ms;
    return { wasm: speed(best.wasm), gpu: gpu.status().backend === 'gpu' ? speed(best.gpu) : undefined };
  } finally {
    gpu.close();
  }
}

/** What a choice leads to on this device, found by hashing a typical batch. */
async function backendFor(choice: BackendChoice): Promise<HasherStatus> {
  const hasher = await createBulkHasher(choice);
  await sampleOf('sha256Tree', HASH_BYTES)(hasher);
  hasher.close();
  return hasher.status();
}

export const measurements = { signatures, hashing, backendFor };
