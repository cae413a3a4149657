import { secp256k1 } from '@noble/curves/secp256k1.js';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fuses } from '../../src/workers/wasm/module.ts';
import { FUSED } from '../../wasm/generate/fused-twins.mjs';
import { limbsOf } from '../../wasm/generate/limbs.mjs';
import { PLAIN } from '../../wasm/generate/plain-twins.mjs';
import { twinSource } from '../../wasm/generate/twins.mjs';
import { BUILDS } from './builds.ts';
import { seeded } from './cases.ts';
import { edgesBelow, expectElement, probesOf } from './probes.ts';

const { Fp } = secp256k1.Point;
const random = seeded('twins');

describe.each(BUILDS)('in the $build build', ({ build, module }) => {
  const { wasm, memory, slot, limbsAt, read } = probesOf(module);
  const { limbs, bits, reduced } = { plain: PLAIN, fused: FUSED }[build];
  const place = (i: number) => slot(8) + 16 * limbs * i;
  const doubles = (i: number) => new Float64Array(memory, place(i), 2 * limbs);
  // `BigInt` throws on a limb that is no integer.
  const lane = (i: number, side: number) => [...doubles(i)].filter((_, at) => at % 2 === side).map(BigInt);
  const laneValue = (i: number, side: number) => lane(i, side).reduceRight((sum, limb) => (sum << bits) + limb, 0n);

  function expectLane(i: number, side: number, value: bigint) {
    expect(lane(i, side).filter((limb) => limb > reduced || limb < -reduced)).toEqual([]);
    expect(Fp.create(laneValue(i, side))).toBe(Fp.create(value));
  }

  /**
   * First each half of each input at one end, which makes Karatsuba's terms largest, then each limb at either end, then
   * anywhere between. Odd limbs would show any rounding.
   */
  function writeExtreme(i: number, round: number) {
    const ends = [-1, 1].map((sign) => sign * Number(reduced));
    doubles(i).forEach((_, at, all) => {
      const end =
        round < 256 ? ends[(round >> (2 * i + Number(at >= 2 * Math.ceil(limbs / 2)))) & 1]! : random.pick(ends);
      all[at] = round < 500 ? end - (at % 2) * Math.sign(end) : Number(random.bigBelow(2n * reduced) - reduced);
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
    for (let round = 0; round < 750; round++) {
      for (const i of inputs) writeExtreme(i, round);
      const expected = [0, 1].map((side) => formula(...inputs.map((i) => laneValue(i, side))));
      wasm[name](place(0), ...inputs.map(place));
      for (const side of [0, 1]) expectLane(0, side, expected[side]!);
    }
  });

  it('gives either lane as a reduced element', () => {
    for (let round = 250; round < 750; round++) {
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
});

it.each([
  [PLAIN, 3, /can pass 53 bits/],
  [FUSED, 10, /Limb 0 can reach/],
  [FUSED, 20, /can leave the anchor's range/],
])('will not generate a kernel that could round, or give a twin that is not reduced', (form, terms, error) => {
  const tooWide = (kernel: any, a: any) => {
    const wide = Array(terms).fill(a).reduce(kernel.sub);
    return kernel.mul(wide, wide);
  };
  expect(() => twinSource(form, Fp.ORDER, { tooWide })).toThrow(error);
});

it('takes the plain build where relaxed SIMD is missing, or rounds twice', () => {
  onTestFinished(() => void vi.restoreAllMocks());
  const validate = vi.spyOn(WebAssembly, 'validate').mockReturnValueOnce(false);
  expect(fuses()).toBe(false);

  validate.mockReturnValueOnce(true);
  vi.spyOn(WebAssembly, 'Module').mockImplementation(class {} as any);
  vi.spyOn(WebAssembly, 'Instance').mockImplementation(
    class {
      exports = { f: (x: number, y: number) => x * x + y };
    } as any,
  );
  expect(fuses()).toBe(false);
});
