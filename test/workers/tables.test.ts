import { expect, it } from 'vitest';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { flipBit, seeded, signers } from './cases.ts';

const MIB = 2 ** 20;
const random = seeded('tables');
const votes = (['secp256k1', 'ed25519'] as const).flatMap((type) =>
  signers(type, 90, random).map((sign) => sign(random.bytes(110))),
);
const repeat = <T>(values: T[], times: number) => Array.from({ length: times }, () => values).flat();

it('starts a key on a small table, and widens it as it is used', async () => {
  const verifier = await loadVerifier();
  expect(verifier.stats()).toMatchObject({ tableCount: 0, wasmSignatures: 0 });
  const sizes = [1, 300, 9000].map((count) => {
    expect(verifier.verify(repeat(votes.slice(0, 1), count))).not.toContain(false);
    return verifier.stats().tableBytes;
  });
  expect(sizes[0]).toBeLessThan(100_000);
  expect(sizes[1]).toBeGreaterThan(sizes[0]!);
  expect(sizes[2]).toBeGreaterThan(sizes[1]!);
  expect(verifier.stats()).toMatchObject({ tableCount: 2, wasmSignatures: 9301, tableMisses: 1, tableHits: 9300 });
});

it('keeps its budget and its verdicts while tables are evicted and moved', async () => {
  const verifier = await loadVerifier();
  const empty = verifier.stats().wasmBytes;
  verifier.setTableBudget(3 * MIB);
  const wrongKeys = votes.map((vote, i) => ({ ...vote, key: votes[i ^ 1]!.key }));
  for (let round = 0; round < 8; round++) {
    const from = random.below(170);
    const busy = repeat(votes.slice(from, from + 8), 110);
    const others = Array.from({ length: 200 }, () => random.pick(random.below(3) ? votes : wrongKeys));
    const checks = round % 2 ? [...busy, ...others] : [...others, ...busy];
    expect(verifier.verify(checks)).toEqual(checks.map((check) => votes.includes(check)));
    expect(verifier.stats().tableBytes).toBeLessThanOrEqual(3 * MIB);
  }
  expect(verifier.stats().tableMisses).toBeGreaterThan(2 * votes.length);
  expect(verifier.stats().wasmBytes).toBeLessThan(empty + 3.2 * MIB);
});

it('gives memory back at once when the budget is lowered', async () => {
  const verifier = await loadVerifier();
  verifier.verify(votes);
  const before = verifier.stats();
  verifier.setTableBudget(8 * MIB);
  expect(verifier.stats().tableCount).toBe(before.tableCount);
  verifier.setTableBudget(0);
  expect(verifier.stats()).toMatchObject({ tableBytes: 0, tableBudget: 3 * MIB });
  expect(verifier.stats().wasmBytes).toBeLessThan(before.wasmBytes - 3 * MIB);
  expect(verifier.verify(votes)).not.toContain(false);
});

it('does not take the old table for a key whose bytes were changed in place', async () => {
  const verifier = await loadVerifier();
  const vote = { ...votes[0]!, key: { ...votes[0]!.key, bytes: votes[0]!.key.bytes.slice() } };
  expect(verifier.verify([vote])).toEqual([true]);
  vote.key.bytes.set(flipBit(vote.key.bytes, 0));
  expect(verifier.verify([vote])).toEqual([false]);
});
