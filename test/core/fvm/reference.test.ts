import { readFileSync } from 'node:fs';
import { bytesToHex } from '@noble/hashes/utils.js';
import { describe, expect, test } from 'vitest';
import { CodeCache } from '../../../src/core/fvm/wasm/engine.ts';
import { type Answer, CASES, caseOf, DEEPEST, lineOf } from '../../support/fvm/cases.ts';
import { failureFrom } from '../../support/verdicts.ts';

const expected = readFileSync(new URL('../../fixtures/fvm/answers.txt', import.meta.url), 'utf8')
  .trimEnd()
  .split('\n');

async function run(seed: number, cache: CodeCache) {
  const { world, messages } = caseOf(seed);
  const machine = await world.machine(cache);
  const answers: Answer[] = [];
  for (const { message, kind } of messages) {
    const { exitCode, gasUsed, data, events } = await machine.apply(message, kind);
    answers.push({
      code: exitCode,
      gas: `${gasUsed}`,
      data: bytesToHex(data),
      events: events.map(({ emitter, entries }) => [
        Number(emitter),
        entries.map(({ key, value }) => [key, bytesToHex(value)]),
      ]),
      root: `${await machine.environment.state.flush()}`,
    });
  }
  return lineOf(answers);
}

async function disagreements(seeds: number[], cache: CodeCache) {
  const found = [];
  for (const seed of seeds) {
    const actual = await run(seed, cache);
    if (actual !== expected[seed]) found.push({ seed, actual, expected: expected[seed] });
  }
  return found;
}

describe('against the answers of the fvm crate', { timeout: 300_000 }, () => {
  const seeds = Array.from({ length: CASES }, (_, seed) => seed);

  test('every case agrees in exit code, gas, return data, events and state root', async () => {
    expect(await disagreements(seeds, new CodeCache(true))).toEqual([]);
  });

  test('so do they where an actor cannot be suspended, and its message starts again', async () => {
    const some = seeds.filter((seed) => seed % 7 === 1);
    expect(await disagreements(some, new CodeCache(false))).toEqual([]);
  });

  test('without suspension, the deepest calls get no verdict', async () => {
    expect(await failureFrom(run(DEEPEST, new CodeCache(false)))).toMatchObject({ reason: 'execution-limit' });
  });

  test('the cases end in every way that a message can', () => {
    const codes = new Set(expected.flatMap((line) => line.split(', ').map((answer) => Number.parseInt(answer, 10))));
    expect([...codes].sort((a, b) => a - b)).toEqual([0, 1, 2, 4, 5, 6, 7, 9, 10, 11, 16, 33]);
  });
});
