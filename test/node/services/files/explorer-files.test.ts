import { describe, expect, test } from 'vitest';
import { formatAddress } from '../../../../src/core/fvm/address.ts';
import { toCsv, toJson } from '../../../../src/node/services/files/export.ts';
import { parseGenesisFile } from '../../../../src/node/services/files/genesis-file.ts';
import { GENESIS, PUBLIC_KEY, savedForms } from '../../../support/explorer.ts';

const read = (value: unknown) =>
  parseGenesisFile(Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)), 'g.json');

describe('genesis files', () => {
  test('give accounts, validators and gateway settings', () => {
    const genesis = read(GENESIS);
    expect(genesis).toMatchObject({
      validators: [{ publicKey: PUBLIC_KEY, collateral: 1500000000000000001n, power: 1501n }],
      accounts: [
        { type: 'account', balance: 123456789012345678901n },
        { type: 'multisig', threshold: 2n },
      ],
      gateway: { checkpointPeriod: 10n, majorityPercentage: 67, subnetId: { root: 4100n } },
    });
    expect(genesis.deployers!.map((address) => formatAddress(address))).toEqual(['f0100']);
  });

  test.each(Object.entries(savedForms(GENESIS)))('read the same when saved as %s', (_, bytes) => {
    expect(parseGenesisFile(bytes, 'g.json')).toEqual(read(GENESIS));
  });

  test("read the same with bare big numbers, or inside CometBFT's genesis", () => {
    expect(read(JSON.stringify(GENESIS).replace(/"(\d+)"/g, '$1'))).toEqual(read(GENESIS));
    expect(read({ genesis_time: '', app_state: GENESIS })).toEqual(read(GENESIS));
  });

  test.each([
    ['{\n"chain_name": }', /g.json is not valid JSON: .* line 2/],
    ['[]', 'g.json must be an object.'],
    [{ ...GENESIS, timestamp: undefined }, 'g.json: timestamp is missing.'],
    [{ ...GENESIS, base_fee: 1.5 }, 'g.json: base_fee must be a whole number of atto.'],
    [{ ...GENESIS, power_scale: 200 }, 'g.json: power_scale must be a whole number from -128 to 127.'],
    [
      { ...GENESIS, validators: [{ power: '1', public_key: 'AAAA/w==' }] },
      'g.json: validators[0].public_key has 4 bytes',
    ],
    [
      JSON.stringify(GENESIS).replace('f1gnzz', 'f1gnzy'),
      'g.json: accounts[1].meta.Multisig.signers[0] fails its checksum',
    ],
    [{ genesis_time: '', app_state: 'Af8G' }, "is CometBFT's genesis"],
    ['a1 61', 'g.json is not valid CBOR'],
  ])('a broken one names the cause and the place (%#)', (value, cause) => expect(() => read(value)).toThrow(cause));
});

test('lists export exactly, and text from a chain stays text', () => {
  const rows = [{ name: '=cmd("a"),\nb', amount: -(2n ** 70n), none: undefined }];
  expect(toCsv(rows)).toBe('name,amount,none\r\n"\'=cmd(""a""),\nb",-1180591620717411303424,\r\n');
  expect(JSON.parse(toJson(rows))).toEqual([{ name: rows[0].name, amount: '-1180591620717411303424', none: null }]);
});
