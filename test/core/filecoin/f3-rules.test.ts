import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeCbor, encodeCbor } from '../../../src/core/cbor.ts';
import { certificateFromCbor, certificateToCbor } from '../../../src/core/filecoin/f3/cbor.ts';
import { certificatesFromJson } from '../../../src/core/filecoin/f3/json.ts';
import { applyDeltas, stateAt, toPowerTable } from '../../../src/core/filecoin/f3/power-table.ts';
import { parseF3Trust } from '../../../src/core/filecoin/f3/presets.ts';
import { decodeRuns, encodeRuns } from '../../../src/core/filecoin/f3/rle.ts';
import type { Certificate, F3State } from '../../../src/core/filecoin/f3/types.ts';
import { checkCertificates } from '../../../src/core/filecoin/f3/verify.ts';
import { failureOf, InputError } from '../../../src/core/verdict.ts';
import { certify, committee, delta, keyOf, tipsetAt } from '../../support/filecoin/committee.ts';
import { failureFrom } from '../../support/verdicts.ts';

const { trust, state: start } = committee();
const { state } = certify(start, [tipsetAt(1), tipsetAt(2)]);
const tipsets = [tipsetAt(3), tipsetAt(5)];
const { certificate: good } = certify(state, tipsets, { deltas: [delta(4, 1)] });
const reasonOf = async (certificate: Certificate, from: F3State = state) =>
  (await checkCertificates(from, [certificate])).failure?.reason;

describe('an F3 certificate', () => {
  test('hands over to a table where participants join, leave and change keys', async () => {
    const deltas = [delta(1, -400), delta(2, 0, keyOf(22)), delta(9, 1000, keyOf(9))];
    const first = certify(state, tipsets, { deltas });
    const second = certify(first.state, [tipsetAt(6)], { signers: [0, 2] });
    const progress = await checkCertificates(state, [first.certificate, second.certificate]);
    expect(progress.failure).toBeUndefined();
    expect(progress.state.table.map(({ id }) => id)).toEqual([9n, 2n, 3n, 4n]);
    const byOldTable = certify({ ...first.state, table: state.table }, [tipsetAt(6)]);
    expect(await reasonOf(byOldTable.certificate, first.state)).toBe('f3-signature-invalid');
  });

  const head = good.chain[2]!;
  const withHead = (change: object) => ({ chain: good.chain.with(2, { ...head, ...change }) });
  const ones = new Uint8Array(32).fill(1);
  test.each<[string, Partial<Certificate>]>([
    ['f3-instance-gap', { instance: 2 }],
    ['f3-instance-gap', { instance: 0 }],
    ['f3-chain-invalid', { chain: [] }],
    ['f3-chain-invalid', withHead({ epoch: 3 })],
    ['f3-chain-invalid', withHead({ key: new Uint8Array() })],
    ['f3-chain-invalid', withHead({ key: new Uint8Array(761) })],
    ['f3-chain-invalid', { chain: Array.from({ length: 129 }, (_, i) => tipsetAt(2 + i)) }],
    ['f3-base-mismatch', { chain: good.chain.slice(1) }],
    ['f3-base-mismatch', { chain: good.chain.with(0, { ...state.head!, commitments: ones }) }],
    ['f3-signer-unknown', { signers: [0, 5] }],
    ['f3-signer-unknown', { signers: [0, 3, 2 ** 40, 2 ** 40] }],
    ['f3-quorum-not-reached', { signers: [1, 3] }],
    ['f3-quorum-not-reached', { signers: [] }],
    ['f3-signature-invalid', { signers: [0, 4] }],
    ['f3-signature-invalid', { signers: [0, 2] }],
    ['f3-signature-invalid', withHead({ epoch: 6 })],
    ['f3-signature-invalid', withHead({ key: Uint8Array.of(9) })],
    ['f3-signature-invalid', withHead({ commitments: ones })],
    ['f3-signature-invalid', withHead({ powerTable: good.nextTable })],
    ['f3-signature-invalid', { chain: good.chain.slice(0, 2) }],
    ['f3-signature-invalid', { commitments: ones }],
    ['f3-signature-invalid', { nextTable: head.powerTable }],
    ['f3-signature-invalid', { signature: good.signature.subarray(1) }],
    ['f3-signature-invalid', { signature: new Uint8Array(96).with(0, 0xc0) }],
    ['f3-delta-mismatch', { deltas: [] }],
    ['f3-delta-mismatch', { deltas: [delta(4, 1, keyOf(44))] }],
  ])('is refuted as %s when a field changes (%#)', async (reason, change) => {
    expect(await reasonOf({ ...good, ...change })).toBe(reason);
  });

  test('may not count a signer without scaled power, nor stand on a key that is the identity', async () => {
    const table = toPowerTable([delta(1, 10 ** 9, keyOf(1)), delta(2, 1, keyOf(2))]);
    const lopsided = { ...start, table };
    const signedBy = (signers: number[]) => certify(lopsided, tipsets, { signers }).certificate;
    expect(await reasonOf(signedBy([0, 1]), lopsided)).toBeUndefined();
    expect(await reasonOf(signedBy([0, 2]), lopsided)).toBe('f3-signer-powerless');
    const identity = table.with(1, delta(2, 1, new Uint8Array(48).with(0, 0xc0)));
    expect(await reasonOf(signedBy([0, 1]), { ...start, table: identity })).toBe('f3-key-invalid');
  });

  test('that has any byte changed is refused, or means the same', async () => {
    const bytes = encodeCbor(certificateToCbor(good));
    const expected = await checkCertificates(state, [good]);
    const places = fc.tuple(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }));
    await fc.assert(
      fc.asyncProperty(places, async ([at, mask]) => {
        const progress = await (async () =>
          checkCertificates(state, [certificateFromCbor(decodeCbor(bytes.with(at, bytes[at]! ^ mask), 'It'))]))().catch(
          (error) => ({ failure: failureOf(error) }),
        );
        if (!progress.failure) expect(progress).toEqual(expected);
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});

describe('a power table', () => {
  test.each([
    ['out of order', [delta(2, 1), delta(1, 1)]],
    ['out of order', [delta(1, 1), delta(1, 1)]],
    ['changes nothing', [delta(1, 0)]],
    ['less than no power', [delta(1, -401)]],
    ['without a key', [delta(7, 1)]],
    ['a key but no power', [delta(7, 0, keyOf(7))]],
    ['a key but no power', [delta(1, -400, keyOf(7))]],
    ['repeats its key', [delta(1, 1, keyOf(1))]],
  ])('refuses a delta that is %s', async (cause, deltas) => {
    const failure = await failureFrom(() => applyDeltas(start.table, deltas));
    expect(failure).toMatchObject({ reason: 'f3-delta-invalid', message: expect.stringContaining(cause) });
  });

  test('must be the trusted one, in any order', async () => {
    expect(stateAt(trust, start.table.toReversed())).toEqual(start);
    expect((await failureFrom(() => stateAt(trust, start.table.slice(1)))).reason).toBe('f3-table-mismatch');
    for (const entries of [[], [...start.table, start.table[0]!], [delta(1, 0, keyOf(1))], [delta(1, 1)]]) {
      expect((await failureFrom(() => stateAt(trust, entries))).reason).toBe('f3-table-invalid');
    }
  });
});

describe('parsers', () => {
  test('RLE+ keeps any set, and refuses other bytes clearly', () => {
    const members = (runs: number[]) =>
      runs
        .flatMap((length, i) => Array(length).fill(i % 2))
        .join('')
        .replace(/0+$/, '');
    fc.assert(
      fc.property(fc.array(fc.oneof(fc.nat(3), fc.nat(400))), (runs) => {
        expect(members(decodeRuns(encodeRuns(runs)))).toBe(members(runs));
      }),
      { seed: 1 },
    );
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => {
        try {
          expect(decodeRuns(bytes).every(Number.isSafeInteger)).toBe(true);
        } catch (error) {
          expect(failureOf(error).reason).toBe('unknown-format');
        }
      }),
      { seed: 1 },
    );
  });

  test('JSON that is no certificate is a named mistake', () => {
    fc.assert(
      fc.property(fc.jsonValue(), (json) => void expect(() => certificatesFromJson(json)).toThrow(InputError)),
      { seed: 1 },
    );
    expect(() => certificatesFromJson([{ GPBFTInstance: 1 }])).toThrow('certificates[0].SupplementalData is missing.');
  });

  test('a trust root is read as people paste it', () => {
    expect(parseF3Trust(` Mainnet : 12 : ${trust.powerTable.toUpperCase()}\n`)).toEqual({
      ...trust,
      network: 'filecoin',
      instance: 12,
    });
    for (const text of ['', 'simnet', 'mainnet:1', 'mainnet:x:y', `a b:1:${trust.powerTable}`]) {
      expect(() => parseF3Trust(text), text).toThrow(InputError);
    }
  });
});
