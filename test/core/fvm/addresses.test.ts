import { secp256k1 } from '@noble/curves/secp256k1.js';
import fc from 'fast-check';
import { getAddress } from 'viem';
import { describe, expect, test } from 'vitest';
import { ethHex, upperHex } from '../../../src/core/bytes.ts';
import {
  checksumEthAddress,
  displayAddress,
  formatAddress,
  idAddress,
  isAddress,
  parseAddress,
} from '../../../src/core/fvm/address.ts';
import { parseSlotPath } from '../../../src/core/fvm/slot-path.ts';
import { identify } from '../../../src/core/ipc/keys.ts';
import { formatSubnetId, parseSubnetId } from '../../../src/core/ipc/subnet-id.ts';
import { InputError } from '../../../src/core/verdict.ts';
import { parseQuery } from '../../../src/node/services/query.ts';
import { parseTokens } from '../../../src/node/services/wallet.ts';
import { sextant } from '../../support/cli.ts';
import { demoInfo, demoNode } from '../../support/demo.ts';
import { ADA, PUBLIC_KEY, SECRET, STATE_ROOT, signer, TX } from '../../support/explorer.ts';

const seed = 7;
const ADA_F410 = 'f410fdcrhof4cpg36oqfygdwbe4g6rfrnydzuko6ddua';
const sized = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const u64 = fc.bigInt(0n, 2n ** 64n - 1n);
const anyAddress = fc.oneof(
  u64.map(idAddress),
  fc.tuple(fc.constantFrom(1, 2), sized(20)).map(([protocol, payload]) => Uint8Array.of(protocol, ...payload)),
  sized(48).map((payload) => Uint8Array.of(3, ...payload)),
  fc
    .tuple(u64, fc.uint8Array({ maxLength: 54 }))
    .map(([id, sub]) => Uint8Array.of(4, ...idAddress(id).subarray(1), ...sub)),
);

describe('addresses', () => {
  test('every address survives every spelling', () => {
    fc.assert(
      fc.property(anyAddress, (address) => {
        const text = formatAddress(address);
        for (const form of [text, formatAddress(address, 't'), ` ${text.toUpperCase()}\r\n`]) {
          expect(parseAddress(form)).toEqual(address);
        }
      }),
      { seed },
    );
  });

  test('Ethereum forms', () => {
    for (const form of [ADA, ADA.slice(2), ADA.toUpperCase(), getAddress(ADA)])
      expect(formatAddress(parseAddress(form))).toBe(ADA_F410);
    expect(displayAddress(parseAddress('0xff00000000000000000000000000000000000079'))).toBe('f0121');
    expect(displayAddress(Uint8Array.of(4, 10, 0xff, ...new Uint8Array(19)))).toMatch(/^f410f/);
    fc.assert(
      fc.property(sized(20), (eth) => checksumEthAddress(eth) === getAddress(ethHex(eth))),
      { seed },
    );
  });

  test.each([
    ['', 'is empty'],
    [ADA.slice(0, -1), 'must have 40 hex digits, but has 39'],
    [ADA_F410.replace('dcr', 'dcs'), 'fails its checksum'],
    [ADA_F410.replace('dcr', 'dc0'), 'holds "0", which base32 does not use'],
    ['f1aaaaaaaaaaaaaaaa', 'has the wrong length'],
    ['f018446744073709551616', 'does not fit 64 bits'],
    ['f5abc', 'is neither'],
  ])('%j is refused', (text, cause) => expect(() => parseAddress(text)).toThrow(cause));

  test('an id has one binary form', () => {
    expect(
      [
        [0, 0x80, 0],
        [0, 0x80],
        [0, 1, 1],
        [0, ...new Array(9).fill(0xff), 2],
        [5, 1],
      ].some((b) => isAddress(Uint8Array.from(b))),
    ).toBe(false);
  });

  test('subnet ids', () => {
    const { subnetId } = demoInfo('alpha');
    for (const form of [subnetId, `${subnetId.toUpperCase()}/`, '/r4100/0x3D9019B8bF3BfD5E979dDC3b2761Be54Af867C47']) {
      expect(formatSubnetId(parseSubnetId(form))).toBe(subnetId);
    }
    expect(formatSubnetId(parseSubnetId('r314/t01'))).toBe('/r314/f01');
    expect(() => parseSubnetId('/r1/f01//f02')).toThrow("The subnet id's level 2 is empty.");
    expect(() => parseSubnetId(`/r1${'/f01'.repeat(65)}`)).toThrow('more than 64 levels');
  });
});

describe('keys', () => {
  test('every spelling of a key gives the same addresses', () => {
    const compressed = Buffer.from(secp256k1.getPublicKey(SECRET));
    const base64 = compressed.toString('base64');
    const identity = identify(ethHex(PUBLIC_KEY));
    expect(identity).toMatchObject({ ethChecksummed: signer.address, base64Key: base64 });
    for (const form of [
      upperHex(compressed),
      `"${base64}"\n`,
      ethHex(PUBLIC_KEY.subarray(1)),
      Buffer.from(PUBLIC_KEY).toString('base64url'),
      JSON.stringify({ pub_key: { type: 'tendermint/PubKeySecp256k1', value: base64 } }),
    ]) {
      expect(identify(form)).toEqual(identity);
    }
  });

  test("a recorded validator's key gives its CometBFT address and its account", async () => {
    const { validators } = (await (await demoNode('beta')).lightBlock(2)).value;
    const { json } = await sextant('address', ethHex(validators[0].key.bytes), '--testnet', '--json');
    expect(json).toMatchObject({
      validatorAddress: upperHex(validators[0].address),
      ethChecksummed: '0x8663d0E73391f1cF4c269Aa7407d024937e1550b',
      f1: expect.stringMatching(/^t1/),
    });
    expect((await sextant('address', ADA)).stdout).toContain(ADA_F410);
  });

  test('a private key is refused, and never printed', async () => {
    const base64 = Buffer.from(SECRET).toString('base64');
    for (const form of [ethHex(SECRET), base64, JSON.stringify({ priv_key: { value: base64 } })]) {
      const { code, stdout, stderr } = await sextant('address', form);
      expect([code, stdout]).toEqual([2, '']);
      expect(stderr).toContain('looks like a private key');
      expect(stderr).not.toContain(form);
    }
    expect(() => identify(`02${'00'.repeat(32)}`)).toThrow('not a point of secp256k1');
  });
});

describe('the search box', () => {
  const show = (text: string) => {
    const query: any = parseQuery(text);
    const { height, hash, address, cid, id } = query;
    return `${query.kind} ${height ?? cid ?? (hash ? ethHex(hash) : address ? displayAddress(address) : formatSubnetId(id))}`;
  };
  const hash = `hash ${TX.legacy}`;

  test.each([
    ['57', 'height 57'],
    [' #1,234,567 ', 'height 1234567'],
    ['0x39', 'height 57'],
    [TX.legacy.slice(2).toUpperCase(), hash],
    [`"${TX.legacy}",\u200b`, hash],
    [`${TX.legacy.slice(0, 30)}\r\n${TX.legacy.slice(30)}`, hash],
    ['1'.repeat(64), `hash 0x${'1'.repeat(64)}`],
    [ADA_F410.replace('f', 'T'), `address ${ADA}`],
    ['f0121', 'address f0121'],
    [STATE_ROOT.toUpperCase(), `cid ${STATE_ROOT}`],
    ['QmQysvBaHAk7sygxwxzTN2mdvA5jqXMhXzSqTDSNDDJBnF', 'cid QmQysvBaHAk7sygxwxzTN2mdvA5jqXMhXzSqTDSNDDJBnF'],
    ['/r314159/f01001', 'subnet /r314159/t01001'],
    [`https://scan.example/tx/${TX.legacy}#eventlog`, hash],
    ['http://127.0.0.1:4000/block/57/transactions?page=2', 'height 57'],
    ['scan.example/en/tipset/1234', 'height 1234'],
    [`https://scan.example/en/message/${STATE_ROOT}?t=1`, `cid ${STATE_ROOT}`],
    [`https://scan.example/address/${ADA}?tab=txs`, `address ${ADA}`],
    [`https://scan.example/search?q=${ADA_F410}`, `address ${ADA}`],
    ['https://scan.example/subnet/%2Fr314%2Ff01001', 'subnet /r314/f01001'],
    [`https://scan.example/subnets/r314/f01001/tx/${TX.legacy}`, hash],
    [`https://sextant.example/?trust=2:${'A'.repeat(64)}#/block/9`, 'height 9'],
    [`ipfs://${STATE_ROOT}`, `cid ${STATE_ROOT}`],
  ])('reads %j', (text, wanted) => expect(show(text)).toBe(wanted));

  test.each([
    ['vitalik', 'not a height, hash, address'],
    [ADA.slice(0, -2), 'has 38 hex digits'],
    [STATE_ROOT.slice(0, -3), 'The CID is not valid'],
    [ADA_F410.replace('dcr', 'dcs'), 'checksum'],
    ['0', 'whole number from 1'],
    ['https://scan.example/blocks?page=2', 'names no block'],
    ['x'.repeat(3000), 'limited to 2048'],
  ])('explains %j', (text, cause) => expect(() => parseQuery(text)).toThrow(cause));

  test.each([
    [`Transaction Hash: ${TX.legacy}`, hash],
    [`Txn Hash:\n${TX.legacy}`, hash],
    [`"transactionHash": "${TX.legacy}",`, hash],
    [`tx ${TX.legacy}`, hash],
    ['Block #1,200', 'height 1200'],
    ['Block height: 12', 'height 12'],
    [`To: ${ADA}`, `address ${ADA}`],
    [`ethereum:${ADA}`, `address ${ADA}`],
    [`ethereum:pay-${ADA}@4101/transfer?address=${'0x'.padEnd(42, '1')}&uint256=1`, `address ${ADA}`],
    [`eip155:4101:${ADA}`, `address ${ADA}`],
  ])('reads the pasted %j', (text, meant) => expect(show(text)).toBe(meant));

  test("keeps the chain that a wallet's link names", () => {
    expect(parseQuery(`ethereum:${ADA}@1?value=1`)).toMatchObject({ chainId: '1' });
    expect(parseQuery(`eip155:314:${ADA}`)).toMatchObject({ chainId: '314' });
  });
});

test('amounts are exact', () => {
  expect(['', '1', '.5', ' 1 000.000000000000000001 FIL', '2.'].map((text) => parseTokens(text))).toEqual([
    0n,
    10n ** 18n,
    5n * 10n ** 17n,
    10n ** 21n + 1n,
    2n * 10n ** 18n,
  ]);
  for (const text of ['1,5', '-1', '1e3', '.', '0.0000000000000000001'])
    expect(() => parseTokens(text)).toThrow(InputError);
});

test('whatever is typed is read or clearly refused', () => {
  const samples = [
    ADA,
    ADA_F410,
    STATE_ROOT,
    TX.legacy,
    '/r1/f01',
    `https://a.example/tx/${TX.legacy}`,
    `1[${ADA}]["a"].data+3`,
    ethHex(PUBLIC_KEY),
    '1.5',
  ];
  const mutated = fc
    .tuple(
      fc.constantFrom(...samples),
      fc.nat(70),
      fc.nat(4),
      fc.string({ maxLength: 4, unit: fc.constantFrom(...'0123456789abfx%[]"/.+-= é') }),
    )
    .map(([text, at, cut, inserted]) => text.slice(0, at) + inserted + text.slice(at + cut));
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary' }), mutated), (text) => {
      for (const parse of [parseAddress, parseSubnetId, parseQuery, identify, parseSlotPath, parseTokens]) {
        try {
          parse(text);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }
    }),
    { seed, numRuns: 1500 },
  );
});
