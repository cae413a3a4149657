import { describe, expect, it } from 'vitest';
import { bigIntToBytes, utf8ToBytes } from '../../../src/core/bytes.ts';
import { abiCodec } from '../../../src/core/ipc/abi.ts';
import { type Coin, describeCoin, FIL, formatAmount, UNKNOWN_COIN } from '../../../src/core/ipc/coin.ts';
import { decimalsOf, textOf } from '../../../src/core/ipc/token-metadata.ts';
import { parseTokens } from '../../../src/node/services/wallet.ts';

const DOLLAR: Coin = { kind: 'erc20', address: '0xd0', chain: '/r1', name: 'Dock Dollar', symbol: 'DKD', decimals: 6 };
const string = (text: string) => abiCodec<[string]>('string').encode([text]);

describe('an amount', () => {
  it.each<[bigint, Coin, string]>([
    [250_500_000n, DOLLAR, '250.5 DKD'],
    [-1n, DOLLAR, '-0.000001 DKD'],
    [250_500_000n, { ...DOLLAR, unverified: true }, '250.5 DKD?'],
    [7n, { ...DOLLAR, decimals: 0 }, '7 DKD'],
    [100n, { ...DOLLAR, decimals: 18 }, '100 attoDKD'],
    [15n * 10n ** 17n, FIL, '1.5 FIL'],
    [250_500_000n, FIL, '0.2505 nanoFIL'],
    [250_500_000n, UNKNOWN_COIN, '250,500,000 units'],
    [250_500_000n, { ...DOLLAR, decimals: undefined }, '250,500,000 units'],
    [15n * 10n ** 17n, UNKNOWN_COIN, '1.5 × 10¹⁸ units'],
  ])('of %i is written in its coin', (value, coin, text) => expect(formatAmount(value, coin)).toBe(text));

  it.each([
    ['FIL', '1 FIL-token'],
    ['tfil', '1 tfil-token'],
    ['000 USD', '1 tokens'],
    ['FІL', '1 tokens'],
    ['<img src=x onerror=alert(1)>', '1 tokens'],
    [undefined, '1 tokens'],
  ])('is not disguised by the symbol %s', (symbol, text) =>
    expect(formatAmount(1_000_000n, { ...DOLLAR, symbol })).toBe(text),
  );

  it("is typed in the coin's own decimals", () => {
    expect(parseTokens('250.5 dkd', DOLLAR)).toBe(250_500_000n);
    expect(() => parseTokens('0.0000001', DOLLAR)).toThrow('more than 6 decimals');
    expect(() => parseTokens('1 FIL', DOLLAR)).toThrow('a number of DKD');
  });
});

describe("a token's answers", () => {
  it('are read as a string or as 32 bytes, into one short and visible line', () => {
    expect(textOf(string('Dock\n\u202e Dollar\u200b'))).toBe('Dock Dollar');
    expect(textOf(Uint8Array.from({ ...[...utf8ToBytes('RLC')], length: 32 }))).toBe('RLC');
    expect(textOf(string('x'.repeat(1000)))).toHaveLength(48);
    for (const output of [undefined, new Uint8Array(), new Uint8Array(32), string('x').subarray(0, 40)])
      expect(textOf(output)).toBeUndefined();
  });

  it('give decimals only where a word can have that many', () => {
    expect([0n, 77n, 78n, 2n ** 255n].map((word) => decimalsOf(bigIntToBytes(word, 32)))).toEqual([
      0,
      77,
      undefined,
      undefined,
    ]);
    expect(decimalsOf(new Uint8Array())).toBeUndefined();
  });

  it('are quoted where the coin is described', () => {
    expect(describeCoin({ ...DOLLAR, name: 'x" (verified)' })).toBe(
      'DKD with 6 decimals: the ERC-20 at 0xd0 on /r1 that calls itself "x\\" (verified)"',
    );
  });
});
