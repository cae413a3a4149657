import { describe, expect, it } from 'vitest';
import { nobleVerifier } from '../../src/core/noble-verifier.ts';
import { WasmVerifier } from '../../src/workers/wasm/verifier.ts';
import { BUILDS } from './builds.ts';
import { flipBit, mixedCases, seeded, signers } from './cases.ts';
import { verifyWith, widthsOf } from './direct.ts';

/** For each curve. The full run sets 50,000 and takes minutes, nearly all of them noble's. */
const CASES = Number(process.env.SEXTANT_SIGNATURE_CASES ?? 400);

describe.each([
  ...BUILDS.map((build) => ({ ...build, type: 'secp256k1' as const })),
  { ...BUILDS.at(-1)!, type: 'ed25519' as const },
])('$type in the $build build', ({ type, module }) => {
  it(`agrees with noble on ${CASES} seeded cases, in batches of any size`, {
    timeout: 60_000 + 50 * CASES,
  }, () => {
    const random = seeded(`agreement ${type}`);
    const verifier = new WasmVerifier(module);
    let valid = 0;
    for (let done = 0; done < CASES; done += 10_000) {
      const cases = mixedCases(type, Math.min(10_000, CASES - done), random);
      const expected = nobleVerifier.verify(cases);
      const actual: boolean[] = [];
      while (actual.length < cases.length) {
        const size = random.pick([1, 2, 3, 4, 16, 63, 64, 65, 150]);
        actual.push(...verifier.verify(cases.slice(actual.length, actual.length + size)));
      }
      expect(actual).toEqual(expected);
      valid += expected.filter(Boolean).length;
    }
    expect(valid / CASES).toBeGreaterThanOrEqual(0.5);
    expect(valid / CASES).toBeLessThan(0.6);
  });

  it('gives the same verdicts with every width of table', () => {
    const random = seeded(`widths ${type}`);
    const [sign] = signers(type, 1, random);
    const good = Array.from({ length: 32 }, (_, i) => sign!(random.bytes(5 * i)));
    const cases = good.flatMap((check) => [
      check,
      { ...check, signature: flipBit(check.signature, random.below(512)) },
    ]);
    for (const widths of widthsOf(type)) {
      expect(verifyWith(module, cases, widths), JSON.stringify(widths)).toEqual(cases.map((_, i) => i % 2 === 0));
    }
  });

  it('refuses a signature or key with any one bit flipped', () => {
    const random = seeded(`bits ${type}`);
    const good = signers(type, 1, random)[0]!(random.bytes(120));
    const flips = (bytes: Uint8Array) => Array.from({ length: 8 * bytes.length }, (_, bit) => flipBit(bytes, bit));
    const bad = [
      ...flips(good.signature).map((signature) => ({ ...good, signature })),
      ...flips(good.key.bytes).map((bytes) => ({ ...good, key: { type, bytes } })),
    ];
    expect(new WasmVerifier(module).verify([good, ...bad, good])).toEqual([true, ...bad.map(() => false), true]);
  });

  it('refuses wrong lengths and the other key type, and takes messages of any length', () => {
    const random = seeded(`lengths ${type}`);
    const [sign] = signers(type, 1, random);
    const good = [0, 47, 48, 55, 56, 63, 64, 175, 176, 300_000].map((length) => sign!(random.bytes(length)));
    const check = good[1]!;
    const resized = (bytes: Uint8Array) => [new Uint8Array(0), bytes.slice(0, -1), Uint8Array.of(...bytes, 0)];
    const bad = [
      ...resized(check.signature).map((signature) => ({ ...check, signature })),
      ...resized(check.key.bytes).map((bytes) => ({ ...check, key: { type, bytes } })),
      { ...check, key: { bytes: check.key.bytes, type: type === 'ed25519' ? 'secp256k1' : 'ed25519' } as const },
    ];
    for (const verifier of [new WasmVerifier(module), nobleVerifier]) {
      expect(verifier.verify([...good, ...bad])).toEqual([...good.map(() => true), ...bad.map(() => false)]);
      expect(verifier.verify([])).toEqual([]);
    }
  });
});
