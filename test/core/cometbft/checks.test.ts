import { secp256k1 } from '@noble/curves/secp256k1.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  bigIntToBytes,
  bytesToBigInt,
  concatBytes,
  equalBytes,
  NO_BYTES,
  utf8ToBytes,
} from '../../../src/core/bytes.ts';
import { decode, encode } from '../../../src/core/codec.ts';
import { checkResults, checkTransactions } from '../../../src/core/cometbft/body.ts';
import { signedHeaderCodec, withoutAddresses } from '../../../src/core/cometbft/codec.ts';
import { headerHash } from '../../../src/core/cometbft/hashes.ts';
import { Fields, readBlockResults, readSignedHeader } from '../../../src/core/cometbft/json.ts';
import { formatTime, LAST_TIME, nanosFromMs, parseTime, ZERO_TIME } from '../../../src/core/cometbft/time.ts';
import { signedHeaderJson } from '../../../src/core/cometbft/to-json.ts';
import { ABSENT, FOR_BLOCK, FOR_NIL, type Header, type LightBlock } from '../../../src/core/cometbft/types.ts';
import { requireQuorum, verifyAdjacent, verifyBackwards, verifySkipping } from '../../../src/core/cometbft/verify.ts';
import { failureOf } from '../../../src/core/verdict.ts';
import { type ChainSpec, type GeneratedChain, generateChain } from '../../support/generator.ts';
import { flipped } from '../../support/sources.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { checked, rulesAt } from './support.ts';

const blockOf = (chain: GeneratedChain, height: number): LightBlock => ({
  ...chain.signedHeader(height),
  validators: chain.validators(height),
});
const reasonOf = async (work: () => unknown) => (await failureFrom(work)).reason;
const seeded = { seed: 3, numRuns: 300 };

describe.each(['secp256k1', 'ed25519'] as const)('a light block with %s validators', (keyType) => {
  const good = blockOf(generateChain({ height: 5, keyType }), 5);
  const { header, commit, validators } = good;
  const withVote = (change: object) => ({
    ...good,
    commit: { ...commit, votes: commit.votes.with(1, { ...commit.votes[1], ...change }) },
  });
  const withValidator = (change: object) => ({
    ...good,
    validators: validators.with(1, { ...validators[1], ...change }),
  });
  const withCommit = (change: object) => ({ ...good, commit: { ...commit, ...change } });

  test('holds, with or without the addresses of its votes', () => {
    expect(checked(good)).toMatchObject({ signedPower: 40n, totalPower: 40n });
    expect(checked({ ...good, commit: withoutAddresses(commit) }).signedPower).toBe(40n);
  });

  test.each(Object.keys(header) as (keyof Header)[])('is refuted when header.%s changes', async (name) => {
    const value: any = header[name];
    const changed = {
      bigint: () => value + 1n,
      number: () => value + 1,
      string: () => `${value}x`,
      object: () => (value.hash ? { ...value, partsTotal: 2 } : flipped(value)),
    }[typeof value as 'object']();
    expect(await failureFrom(() => checked({ ...good, header: { ...header, [name]: changed } }))).toMatchObject({
      verdict: 'refuted',
      reason: 'header-hash-mismatch',
    });
  });

  test.each([
    ['a signature', withVote({ signature: flipped(commit.votes[1].signature, 3) }), 'signature-invalid'],
    ['a missing signature', withVote({ signature: NO_BYTES }), 'signature-invalid'],
    ["a vote's time", withVote({ time: commit.votes[1].time + 1n }), 'signature-invalid'],
    ['a vote turned nil', withVote({ flag: FOR_NIL }), 'signature-invalid'],
    ['a vote marked absent', withVote({ flag: ABSENT }), 'signature-on-absent-vote'],
    ["a vote's address", withVote({ address: validators[0].address }), 'signature-validator-mismatch'],
    ['a vote copied without its address', withVote({ ...commit.votes[0], address: NO_BYTES }), 'signature-invalid'],
    ['the round', withCommit({ round: 1 }), 'signature-invalid'],
    ["the commit's height", withCommit({ height: 4 }), 'commit-height-mismatch'],
    ['the block parts', withCommit({ blockId: { ...commit.blockId, partsTotal: 2 } }), 'signature-invalid'],
    ['the number of votes', withCommit({ votes: commit.votes.slice(1) }), 'signature-count-mismatch'],
    ['a power', withValidator({ power: 11n }), 'validator-set-mismatch'],
    ['a negative power', withValidator({ power: -1n }), 'validator-power-invalid'],
    ['a huge power', withValidator({ power: 2n ** 62n }), 'validator-power-invalid'],
    ['an address', withValidator({ address: flipped(validators[1].address) }), 'validator-address-mismatch'],
    [
      'a key',
      withValidator({ key: { type: keyType, bytes: flipped(validators[1].key.bytes) } }),
      'validator-address-mismatch',
    ],
    ['a repeated validator', withValidator(validators[0]), 'validator-repeated'],
    ['the order of validators', { ...good, validators: validators.toReversed() }, 'validator-set-mismatch'],
  ] as [string, LightBlock, string][])('is refuted for %s', async (_, block, reason) => {
    expect(await failureFrom(() => checked(block))).toMatchObject({ verdict: 'refuted', reason });
  });

  test('no changed byte of its wire form passes as another header or a larger tally', () => {
    const bytes = encode(signedHeaderCodec, good);
    fc.assert(
      fc.property(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), (at, mask) => {
        try {
          const block = checked({ ...decode(signedHeaderCodec, bytes.with(at, bytes[at] ^ mask)), validators });
          return equalBytes(block.hash, headerHash(header)) && block.signedPower <= 40n;
        } catch (error) {
          return Boolean(failureOf(error));
        }
      }),
      seeded,
    );
  });
});

test('the high-s twin of a signature is refused', async () => {
  const block = blockOf(generateChain({ height: 2, validators: 1 }), 2);
  const [vote] = block.commit.votes;
  const signature = concatBytes(
    vote.signature.slice(0, 32),
    bigIntToBytes(secp256k1.Point.Fn.ORDER - bytesToBigInt(vote.signature.slice(32)), 32),
  );
  expect(
    await reasonOf(() => checked({ ...block, commit: { ...block.commit, votes: [{ ...vote, signature }] } })),
  ).toBe('signature-invalid');
});

test.each([ABSENT, FOR_NIL] as const)('exactly two thirds is no quorum when the rest has flag %i', async (flag) => {
  const block = checked(
    blockOf(generateChain({ height: 2, validators: 3, flag: (_, id) => (id ? FOR_BLOCK : flag) }), 2),
  );
  expect(await failureFrom(() => requireQuorum(block))).toMatchObject({
    reason: 'signature-quorum-missing',
    facts: { signedPower: '20', totalPower: '30' },
  });
});

describe('trust', () => {
  const chain = generateChain({ height: 10, validators: 3 });
  const trusted = chain.header(2);
  const rules = rulesAt(nanosFromMs(chain.now()));
  const other = (spec: Partial<ChainSpec>, height: number) =>
    checked(blockOf(generateChain({ ...chain.spec, ...spec }), height));
  const skipTo = (spec: Partial<ChainSpec>, given = rules) =>
    verifySkipping(trusted, chain.validators(3), other(spec, 10), given);

  test('a skip needs more than a third of the trusted power', async () => {
    expect(skipTo({ validators: () => [0, 1, 7] })).toEqual({ signed: 20n, total: 30n });
    expect(await failureFrom(() => skipTo({ validators: () => [[0, 1000], 7, 8] }))).toMatchObject({
      verdict: 'unverified',
      reason: 'not-enough-trust',
    });
  });

  test('a skip also needs the quorum of its own set', async () => {
    expect(await reasonOf(() => skipTo({ validators: 6, flag: (_, id) => (id < 3 ? FOR_BLOCK : ABSENT) }))).toBe(
      'signature-quorum-missing',
    );
  });

  test('the next block needs the announced set', async () => {
    verifyAdjacent(trusted, other({}, 3), rules);
    expect(await reasonOf(() => verifyAdjacent(trusted, other({ validators: 4 }, 3), rules))).toBe(
      'validator-set-unannounced',
    );
  });

  test('chain, time and clock are checked', async () => {
    expect(await reasonOf(() => skipTo({ chainId: 'other' }))).toBe('chain-id-mismatch');
    expect(await reasonOf(() => skipTo({ override: () => ({ time: trusted.time }) }))).toBe(
      'header-time-not-increasing',
    );
    const { time } = chain.header(10);
    expect(await failureFrom(() => skipTo({}, { ...rules, now: time - 5n, clockDrift: 5n }))).toMatchObject({
      verdict: 'unverified',
      reason: 'header-from-future',
    });
    expect(skipTo({}, { ...rules, now: time - 5n, clockDrift: 6n }).signed).toBe(30n);
  });

  test('trust ends with the trusting period, to the nanosecond', async () => {
    const age = rules.now - trusted.time;
    expect(await reasonOf(() => skipTo({}, { ...rules, trustingPeriod: age }))).toBe('trust-expired');
    expect(skipTo({}, { ...rules, trustingPeriod: age + 1n }).signed).toBe(30n);
  });

  test('a hash link admits one header', async () => {
    expect(verifyBackwards(trusted, chain.header(1))).toEqual(chain.hash(1));
    expect(await reasonOf(() => verifyBackwards(trusted, { ...chain.header(1), appHash: NO_BYTES }))).toBe(
      'header-link-mismatch',
    );
  });
});

describe('a block body', () => {
  const chain = generateChain({ height: 3, transactions: () => ['a', 'bb', 'ccc'].map((text) => utf8ToBytes(text)) });
  const [transactions, results] = [chain.transactions(2), chain.results(2).transactions];

  test('transactions are bound in content, order and number', async () => {
    checkTransactions(chain.header(2), transactions);
    for (const given of [
      transactions.with(0, flipped(transactions[0])),
      transactions.toReversed(),
      transactions.slice(1),
      [...transactions, transactions[2]],
    ]) {
      expect(await reasonOf(() => checkTransactions(chain.header(2), given))).toBe('transactions-hash-mismatch');
    }
  });

  test.each([{ code: 33 }, { data: Uint8Array.of(64) }, { gasWanted: 1n }, { gasUsed: 7n }])(
    'results are bound in %o',
    async (change) => {
      checkResults(chain.header(3), results);
      expect(await reasonOf(() => checkResults(chain.header(3), results.with(1, { ...results[1], ...change })))).toBe(
        'results-hash-mismatch',
      );
    },
  );
});

describe('JSON', () => {
  test.each([
    { gas_used: String(2n ** 64n + 5n) },
    { gas_used: String(2n ** 64n - 1n) },
    { gas_used: 2 ** 53 },
    { gas_wanted: '1.5' },
    { code: 2 ** 32 },
    { code: -1 },
    { data: 'not base64' },
  ])('refuses %o, which would hash as another value', async (result) => {
    expect(await reasonOf(() => readBlockResults(new Fields({ txs_results: [result] }, 'result'), false))).toBe(
      'reply-malformed',
    );
  });

  test('times survive a round trip to the nanosecond', () => {
    fc.assert(
      fc.property(fc.bigInt(ZERO_TIME, LAST_TIME), (time) => parseTime(formatTime(time)) === time),
      seeded,
    );
    expect(parseTime('2026-01-01T02:30:00.5+02:30')).toBe(parseTime('2026-01-01T00:00:00.500Z'));
    for (const text of ['2026-02-30T00:00:00Z', '2026-01-01', '2026-01-01T00:00:00.1234567890Z', ''])
      expect(parseTime(text)).toBeUndefined();
  });

  test('any value in any field is read or refused, never a crash', () => {
    const block = blockOf(generateChain({ height: 2 }), 2);
    const text = JSON.stringify(signedHeaderJson(block, block.validators));
    expect(readSignedHeader(new Fields(JSON.parse(text), 'signed'))).toEqual({
      header: block.header,
      commit: block.commit,
    });
    fc.assert(
      fc.property(fc.nat(55), fc.jsonValue({ maxDepth: 2 }), (place, value) => {
        let seen = 0;
        try {
          encode(
            signedHeaderCodec,
            readSignedHeader(
              new Fields(
                JSON.parse(text, (_, own) => (seen++ === place ? value : own)),
                'signed',
              ),
            ),
          );
        } catch (error) {
          expect(failureOf(error).reason).toBe('reply-malformed');
        }
      }),
      { ...seeded, numRuns: 1000 },
    );
  });
});
