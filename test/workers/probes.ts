/** Reaches the arithmetic that `wasm/src/probes.ts` exports. */
import type { secp256k1 } from '@noble/curves/secp256k1.js';
import { expect } from 'vitest';
import { Instance } from '../../src/workers/wasm/module.ts';
import { reducedRanges } from '../../wasm/generate/field.mjs';
import { seeded } from './cases.ts';

const random = seeded('edges');

export const numberOf = (limbs: bigint[]) => limbs.reduceRight((sum, limb) => (sum << 29n) + limb, 0n);

export function probesOf(module: WebAssembly.Module) {
  const instance = new Instance(module);
  const wasm = instance.wasm as any;
  const slot = (i: number) => wasm.heapBase() + 64 * i;
  instance.reserve(slot(32));
  const limbsAt = (i: number, count = 9) => new Int32Array(instance.bytes.buffer, slot(i), count);
  const read = (i: number, count = 9) => [...limbsAt(i, count)].map(BigInt);

  function write(i: number, limbs: bigint[]) {
    limbsAt(i).set(limbs.map(Number));
    return slot(i);
  }

  return { wasm, memory: instance.bytes.buffer, slot, limbsAt, read, write };
}

export const edgesBelow = (limit: bigint) => [
  ...[0n, 1n, 2n, limit - 1n, limit - 2n, limit / 2n, limit / 2n + 1n],
  ...Array.from({ length: 252 }, (_, bit) => (1n << BigInt(bit + 1)) - BigInt(bit % 2)),
  ...Array.from({ length: 200 }, () => random.bigBelow(limit)),
];

export function expectElement(field: typeof secp256k1.Point.Fp, limbs: bigint[], value: bigint) {
  const ranges: [bigint, bigint][] = reducedRanges(field.ORDER);
  expect(limbs.filter((limb, i) => limb < ranges[i]![0] || limb > ranges[i]![1])).toEqual([]);
  expect(field.create(numberOf(limbs))).toBe(field.create(value));
}
