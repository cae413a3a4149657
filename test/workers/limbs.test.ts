import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { describe, expect, it } from 'vitest';
import { Instance, loadModule } from '../../src/workers/wasm/module.ts';
import { fieldSource, reducedRanges } from '../../wasm/generate/field.mjs';
import { add, limbsOf } from '../../wasm/generate/limbs.mjs';
import { TWIN_LIMBS, TWIN_REDUCED, twinSource } from '../../wasm/generate/twins.mjs';
import { seeded } from './cases.ts';

const instance = new Instance(await loadModule());
const wasm = instance.wasm as any;
const slot = (i: number) => wasm.heapBase() + 64 * i;
instance.reserve(slot(32));
const limbsAt = (i: number, count = 9) => new Int32Array(instance.bytes.buffer, slot(i), count);
const read = (i: number, count = 9) => [...limbsAt(i, count)].map(BigInt);
const numberOf = (limbs: bigint[]) => limbs.reduceRight((sum, limb) => (sum << 29n) + limb, 0n);

function write(i: number, limbs: bigint[]) {
  limbsAt(i).set(limbs.map(Number));
  return slot(i);
}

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

const edgesBelow = (limit: bigint) => [
  ...[0n, 1n, 2n, limit - 1n, limit - 2n, limit / 2n, limit / 2n + 1n],
  ...Array.from({ length: 252 }, (_, bit) => (1n << BigInt(bit + 1)) - BigInt(bit % 2)),
  ...Array.from({ length: 200 }, () => random.bigBelow(limit)),
];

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

function expectElement(field: typeof secp256k1.Point.Fp, limbs: bigint[], value: bigint) {
  const ranges: [bigint, bigint][] = reducedRanges(field.ORDER);
  expect(limbs.filter((limb, i) => limb < ranges[i]![0] || limb > ranges[i]![1])).toEqual([]);
  expect(field.create(numberOf(limbs))).toBe(field.create(value));
}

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

describe('twins', () => {
  const { Fp } = secp256k1.Point;
  const place = (i: number) => slot(8) + 176 * i;
  const doubles = (i: number) => new Float64Array(instance.bytes.buffer, place(i), 2 * TWIN_LIMBS);
  // `BigInt` throws on a limb that is no integer.
  const lane = (i: number, side: number) => [...doubles(i)].filter((_, at) => at % 2 === side).map(BigInt);
  const laneValue = (i: number, side: number) => lane(i, side).reduceRight((sum, limb) => (sum << 24n) + limb, 0n);

  function expectLane(i: number, side: number, value: bigint) {
    expect(lane(i, side).filter((limb) => limb > TWIN_REDUCED || limb < -TWIN_REDUCED)).toEqual([]);
    expect(Fp.create(laneValue(i, side))).toBe(Fp.create(value));
  }

  /** Each half of each input at one end, which makes Karatsuba's terms largest. Odd limbs would show any rounding. */
  function writeExtreme(i: number, round: number) {
    const ends = [-1, 1].map((sign) => sign * Number(TWIN_REDUCED));
    doubles(i).forEach((_, at, all) => {
      const end = round < 256 ? ends[(round >> (2 * i + Number(at >= 12))) & 1]! : random.pick(ends);
      all[at] = end - (at % 2) * Math.sign(end);
    });
  }

  it.each(
    Object.entries<(...inputs: bigint[]) => bigint>({
      twinMul: (a, b) => a * b,
      twinMulDiff: (a, b, c) => (a - b) * c,
      twinMulDiffSub: (a, b, c, d) => (a - b) * c - d,
      twinSqrSub: (a, b, c) => a * a - b - c,
    }),
  )('%s is exact in both lanes on extreme limbs', (name, formula) => {
    const inputs = Array.from({ length: formula.length }, (_, i) => i);
    for (let round = 0; round < 500; round++) {
      for (const i of inputs) writeExtreme(i, round);
      const expected = [0, 1].map((side) => formula(...inputs.map((i) => laneValue(i, side))));
      wasm[name](place(0), ...inputs.map(place));
      for (const side of [0, 1]) expectLane(0, side, expected[side]!);
    }
  });

  it('gives either lane as a reduced element', () => {
    for (let round = 250; round < 500; round++) {
      writeExtreme(0, round);
      for (const side of [0, 1]) {
        wasm.fromLane(slot(0), place(0) + 8 * side);
        expectElement(Fp, read(0), laneValue(0, side));
      }
    }
  });

  it('reads a table entry and its opposite, alone or into lanes', () => {
    for (const [i, x] of edgesBelow(Fp.ORDER).entries()) {
      const [y, negated] = [Fp.neg(x), i % 2];
      limbsAt(0, 18).set([...limbsOf(x), ...limbsOf(y)].map(Number));
      wasm.writeEntry(slot(2), slot(0));
      wasm.readEntry(slot(0), slot(2) + negated);
      expectElement(Fp, read(0), x);
      expectElement(Fp, read(0, 18).slice(9), negated ? x : y);
      wasm.readEntries(place(0), slot(2) + negated, slot(2) + 1 - negated);
      for (const side of [0, 1]) {
        expectLane(0, side, x);
        expectLane(1, side, side === negated ? y : x);
      }
    }
  });

  it('will not generate a kernel that could round', () => {
    const tooWide = (kernel: any, a: any, b: any) => kernel.mul(kernel.sub(kernel.sub(a, b), b), kernel.sub(b, a));
    expect(() => twinSource(Fp.ORDER, { tooWide })).toThrow(/can pass 53 bits/);
  });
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
