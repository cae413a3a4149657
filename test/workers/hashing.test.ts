import { sha256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import type { BulkHasher } from '../../src/core/bulk-hasher.ts';
import { merkleRoot } from '../../src/core/cometbft/hashes.ts';
import { createBulkHasher } from '../../src/workers/hashing/bulk-hasher.ts';
import { loadSha256 } from '../../src/workers/hashing/sha256.ts';
import { loadWasmHasher } from '../../src/workers/hashing/wasm-hasher.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { flipBit } from './cases.ts';
import { compareWithNoble, data, nobleTree } from './hash-cases.ts';

const wasm = await loadWasmHasher();

it('hashes messages and trees as noble does', async () => {
  expect(await compareWithNoble(wasm)).toEqual({ tried: 24, wrong: [] });
});

it('keeps streams apart, however their input is cut', async () => {
  const { stream, hash } = await loadSha256();
  const cuts = fc.array(fc.oneof(fc.nat(130), fc.constant(131_073)), { maxLength: 8 });
  const agrees = (lengths: number[]) => {
    const [ours, other, noble] = [stream(), stream(), sha256.create()];
    for (const [i, length] of lengths.entries()) {
      for (const each of [ours, noble]) each.update(data.subarray(i, i + length));
      other.update(hash(data.subarray(0, i)));
      expect(ours.digest()).toEqual(noble.clone().digest());
    }
  };
  fc.assert(fc.property(cuts, agrees), { seed: 1, numRuns: 30 });
});

it("computes CometBFT's Merkle root for any number of leaves", async () => {
  const verifier = await loadVerifier();
  for (let count = 0; count < 36; count++) {
    const leaves = Array.from({ length: count }, (_, i) => data.subarray(i, i + 4 * i));
    expect(verifier.merkleRoot(leaves)).toEqual(merkleRoot(leaves));
  }
});

it('hashes messages of every short length side by side, and longer ones between them', async () => {
  const verifier = await loadVerifier();
  for (let length = 0; length < 200; length++) {
    const leaves = [length, 199 - length, length, 0, 64, length].map((size, i) => data.subarray(i, i + size));
    expect(verifier.merkleRoot(leaves)).toEqual(merkleRoot(leaves));
  }
});

describe('choosing a back end', () => {
  afterEach(() => vi.restoreAllMocks());

  /** A GPU that is WASM, with `after` to alter each result. */
  function gpuThat(after: (digests: Uint8Array, work: string, bytes: number) => any, isSoftware = false) {
    const close = vi.fn();
    const relay =
      (work: keyof BulkHasher) =>
      async (input: any, ...rest: any[]) =>
        after(await (wasm[work] as any)(input, ...rest), work, input.length);
    const gpu = { sha256Tree: relay('sha256Tree'), sha256: relay('sha256'), blake2b256: relay('blake2b256'), close };
    return { close, findGpu: async () => ({ isSoftware, open: async () => gpu }) };
  }

  const nodes = data.subarray(0, 2 ** 15);
  const root = nobleTree(nodes, 10, false);

  async function statusAfterTree(...args: Parameters<typeof createBulkHasher>) {
    const hasher = await createBulkHasher(...args);
    expect(await hasher.sha256Tree(nodes, 10)).toEqual(root);
    return hasher.status();
  }

  it('uses WASM where there is no WebGPU, whatever was chosen', async () => {
    for (const choice of ['auto', 'gpu'] as const) {
      expect(await statusAfterTree(choice)).toEqual({ backend: 'wasm', note: 'WebGPU is not available here.' });
    }
  });

  it('uses a software adapter only when forced, and none when WASM is', async () => {
    const software = gpuThat((digests) => digests, true);
    expect(await statusAfterTree('auto', software)).toEqual({
      backend: 'wasm',
      note: 'The only GPU here is emulated in software.',
    });
    expect((await statusAfterTree('gpu', software)).backend).toBe('gpu');
    expect(await statusAfterTree('wasm', software)).toEqual({ backend: 'wasm', note: 'WASM was chosen.' });
  });

  it.each(['sha256Tree', 'sha256', 'blake2b256'])('refuses a GPU whose %s is wrong in one bit', async (faulty) => {
    const gpu = gpuThat((digests, work) => (work === faulty ? flipBit(digests, 8 * digests.length - 1) : digests));
    expect(await statusAfterTree('gpu', gpu)).toEqual({
      backend: 'wasm',
      note: 'The GPU gave wrong hashes in its self-test.',
    });
    expect(gpu.close).toHaveBeenCalledOnce();
  });

  it('gives up on a GPU that stops answering', async () => {
    const hanging = gpuThat(() => new Promise(() => {}));
    expect((await statusAfterTree('gpu', { ...hanging, patienceMs: 1 })).note).toMatch(/did not answer/);
  });

  it('sends only the batches that the calibration favours to the GPU', async () => {
    // On this clock WASM takes no time, and the GPU is 5 ms behind but gains 1 ms for every 20,000 bytes.
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const gpu = gpuThat((digests, _, bytes) => {
      now += 5 - bytes / 20_000;
      return digests;
    });
    const hasher = await createBulkHasher('auto', gpu);
    const backends = [];
    for (const bytes of [2 ** 10, 2 ** 16, 2 ** 17, 2 ** 15, 2 ** 18]) {
      await hasher.sha256Tree(data.subarray(0, bytes), 1);
      backends.push(hasher.status().backend);
    }
    expect(backends).toEqual(['wasm', 'wasm', 'gpu', 'wasm', 'gpu']);
  });

  it('refuses nodes that are not whole trees, and keeps the GPU', async () => {
    const hasher = await createBulkHasher(
      'gpu',
      gpuThat((digests) => digests),
    );
    await expect(hasher.sha256Tree(data.subarray(0, 96), 1)).rejects.toThrow(
      '96 bytes are not whole trees of 1 levels',
    );
    await hasher.sha256Tree(nodes, 1);
    expect(hasher.status().backend).toBe('gpu');
  });
});
