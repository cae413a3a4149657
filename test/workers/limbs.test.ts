import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { describe, expect, it } from 'vitest';
import { loadModule } from '../../src/workers/wasm/module.ts';
import { fieldSource, reducedRanges } from '../../wasm/generate/field.mjs';
import { add, limbsOf } from '../../wasm/generate/limbs.mjs';
import { seeded } from './cases.ts';
import { edgesBelow, expectElement, numberOf, probesOf } from './probes.ts';

const { wasm, slot, read, write } = probesOf(await loadModule());
const random = seeded('limbs');
const R = 2n ** 261n;

const FORMULAS: Record<string, (...inputs: bigint[]) => bigint> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  sqr: (a) => a * a,
  mulDiff: (a, b, c) => (a - b) * c,
  mulSum: (a, b, c) => (a + b) * c,
  mulSub: (a, b, c) => a * b - c,
  mulDiffSubMul: (a, b, c, d, e) => (a - b) * c - d * e,
  sqrSubTwice: (a, b, c) => a * a - b - 2n * c,
  diffByDiff: (a, b, c, d) => (a - b) * (c - d),
  diffBySum: (a, b, c, d) => (a - b) * (c + d),
  sumBySum: (a, b, c, d) => (a + b) * (c + d),
};

describe.each([
  ['secp256k1', secp256k1.Point],
  ['ed25519', ed25519.Point],
] as const)('%s', (curve, { Fp, Fn }) => {
  const ranges: [bigint, bigint][] = reducedRanges(Fp.ORDER);
  const extreme = (pattern: number) => ranges.map((ends, i) => ends[(pattern >> i) & 1]!);
  const mixed = Array.from({ length: 512 }, (_, pattern) => extreme(pattern));
  const prime = wasm[`${curve}_PRIME`].value;

  it.each(Object.keys(FORMULAS).filter((name) => wasm[`${curve}_${name}`]))('%s holds on extreme limbs', (name) => {
    const formula = FORMULAS[name]!;
    // First each input at its least or its greatest in every combination, then limbs at either end.
    for (let round = 0; round < 400; round++) {
      const inputs = Array.from({ length: formula.length }, (_, i) =>
        round < 32 ? extreme((round >> i) & 1 ? 511 : 0) : random.pick(mixed),
      );
      wasm[`${curve}_${name}`](slot(0), ...inputs.map((limbs, i) => write(i, limbs)));
      expectElement(Fp, read(0), formula(...inputs.map(numberOf)));
    }
  });

  it('knows zero in both its forms, and makes any reduced element canonical', () => {
    const borrowed = [2n ** 29n, -1n, 0n, 0n, 0n, 0n, 0n, 0n, 0n];
    const near = [0n, 1n, 2n ** 29n, Fp.ORDER, Fp.ORDER + 1n, Fp.ORDER - 2n ** 29n].map((n) => limbsOf(n));
    for (const limbs of [...mixed, ...near, borrowed]) {
      const value = Fp.create(numberOf(limbs));
      expect(wasm.isZero(write(0, limbs), prime)).toBe(Number(value === 0n));
      wasm.canonical(slot(1), slot(0), prime);
      expect(read(1)).toEqual(limbsOf(value));
    }
  });

  it('inverts modulo the prime and the order', () => {
    for (const [field, modulus] of [
      [Fp, prime],
      [Fn, wasm[`${curve}_ORDER`].value],
    ]) {
      for (const value of [...edgesBelow(field.ORDER), field.ORDER]) {
        const inverted = wasm.invert(slot(0), write(1, limbsOf(value)), modulus);
        expect(inverted).toBe(Number(value % field.ORDER !== 0n));
        if (inverted) expect(read(0)).toEqual(limbsOf(field.inv(value)));
      }
    }
  });
});

it('reads an ed25519 table entry and its negation as reduced elements', () => {
  const { Fp } = ed25519.Point;
  for (const value of edgesBelow(Fp.ORDER)) {
    for (const sign of [0, -1]) {
      wasm.writeStored(slot(1), write(2, limbsOf(value)), wasm.ed25519_PRIME.value);
      wasm.ed25519_readStored(slot(0), slot(1), sign);
      expectElement(Fp, read(0), sign ? -value : value);
    }
  }
});

it('multiplies and splits secp256k1 scalars over their whole range', () => {
  const { Fn } = secp256k1.Point;
  const lambda = 0x5363ad4cc05c30e0a5261c028812645a122e22ea20816678df02967c1b23bd72n;
  const values = [...edgesBelow(Fn.ORDER), ...edgesBelow(2n ** 258n), Fn.ORDER, lambda, -(2n ** 258n)];
  for (const value of values) {
    for (const other of [value, 2n ** 258n - 1n]) {
      wasm.secp256k1_scalarMul(slot(0), write(1, limbsOf(value)), write(2, limbsOf(other)));
      expect(Fn.create(numberOf(read(0)) * R)).toBe(Fn.create(value * other));
    }
    wasm.secp256k1_splitScalar(slot(2), slot(3), slot(1));
    const [first, second] = [2, 3].map((i) => BigInt.asIntN(145, numberOf(read(i, 5)))) as [bigint, bigint];
    expect(Fn.create(first + second * lambda)).toBe(Fn.create(value));
    for (const half of [first, second]) expect(100n * (half < 0n ? -half : half)).toBeLessThan(73n << 128n);
  }
});

it('reduces any ed25519 hash to 253 bits', () => {
  const { Fn } = ed25519.Point;
  for (const low of edgesBelow(2n ** 256n)) {
    for (const high of [0n, low, 2n ** 256n - 1n]) {
      wasm.ed25519_scalarFromWide(slot(0), write(1, limbsOf(low)), write(2, limbsOf(high)));
      expect(numberOf(read(0)) >> 253n).toBe(0n);
      expect(Fn.create(numberOf(read(0)))).toBe(Fn.create(low + (high << 256n)));
    }
  }
});

it('will not generate a kernel that could overflow', () => {
  const sumBySum = (kernel: any, a: any, b: any) => kernel.mul(add(a, b), add(a, b));
  expect(() => fieldSource(secp256k1.Point.Fp.ORDER, { sumBySum })).toThrow(/can overflow 64 bits/);
});
