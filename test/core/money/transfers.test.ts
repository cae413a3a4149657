import {
  encodeAbiParameters,
  encodeErrorResult,
  encodeFunctionData,
  erc20Abi,
  pad,
  parseAbi,
  parseAbiParameters,
  toEventSelector,
  toHex,
} from 'viem';
import { expect, test } from 'vitest';
import { AbiRegistry } from '../../../src/core/abi/registry.ts';
import { parseHex } from '../../../src/core/bytes.ts';
import { FIL } from '../../../src/core/ipc/coin.ts';
import { sentenceOf, spell } from '../../../src/core/money/sentence.ts';
import { formatTokens } from '../../../src/core/money/token.ts';
import { NOBODY, paymentsIn, transferAsked, transfersIn } from '../../../src/core/money/transfers.ts';

const [A, B, T] = ['a', 'b', 'c'].map((digit) => `0x${digit.repeat(40)}` as const);
const word = (value: number) => toHex(value, { size: 32 });
const log = (signature: string, topics: any[], data: any) => ({
  address: T,
  topics: [toEventSelector(signature), ...topics.map((topic) => pad(topic))],
  data,
});
const TRANSFER = 'Transfer(address,address,uint256)';
const SINGLE = 'TransferSingle(address,address,address,uint256,uint256)';
const batch = (ids: bigint[], amounts: bigint[]) =>
  log(
    'TransferBatch(address,address,address,uint256[],uint256[])',
    [T, A, B],
    encodeAbiParameters(parseAbiParameters('uint256[], uint256[]'), [ids, amounts]),
  );

test('a log of each standard gives its transfers, and one of another shape none', () => {
  const moved = { from: A, to: B, token: T };
  expect(transfersIn(log(TRANSFER, [A, B], word(5)))).toEqual([{ ...moved, standard: 'ERC-20', amount: 5n }]);
  expect(transfersIn(log(TRANSFER, [A, B, word(0)], '0x'))).toEqual([
    { ...moved, standard: 'ERC-721', id: 0n, amount: 1n },
  ]);
  expect(transfersIn(log(SINGLE, [T, A, B], word(7) + word(3).slice(2)))).toEqual([
    { ...moved, standard: 'ERC-1155', id: 7n, amount: 3n },
  ]);
  expect(transfersIn(batch([1n, 2n], [30n, 5n])).map(({ id, amount }) => [id, amount])).toEqual([
    [1n, 30n],
    [2n, 5n],
  ]);
  for (const odd of [
    log(TRANSFER, [A, B], '0x'),
    log(TRANSFER, [A], word(1)),
    log(TRANSFER, [A, B, word(1)], word(1)),
    log('Approval(address,address,uint256)', [A, B], word(1)),
    log(SINGLE, [T, A, B], word(7)),
    batch([1n, 2n], [30n]),
    { ...batch([], []), data: `0x${'ff'.repeat(128)}` as const },
  ])
    expect(transfersIn(odd)).toEqual([]);
});

test('a call that is cut short asks for no transfer', () => {
  const input = parseHex(encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [B, 9n] }));
  expect(transferAsked(A, input)).toEqual({ from: A, to: B, value: 9n });
  expect(transferAsked(A, input.subarray(0, 67))).toBeUndefined();
});

test('payments leave out the first call, what was undone, and what was only inherited', () => {
  const call = (value: number, more = {}): any => ({ type: 'CALL', from: A, to: B, value: toHex(value), ...more });
  const calls = [
    call(2, { error: 'reverted', calls: [call(3)] }),
    call(4, { type: 'DELEGATECALL', calls: [call(5, { to: `0xff${'0'.repeat(36)}63` })] }),
    call(6, { type: 'SELFDESTRUCT' }),
  ];
  expect(paymentsIn(call(1, { calls }))).toEqual([
    { from: A, to: 'f099', amount: 5n },
    { from: A, to: B, amount: 6n },
  ]);
});

test("a token's symbol cannot pass for the chain's coin or for more of the number", () => {
  const format = (symbol: string, decimals?: number) => formatTokens(1500n, { standard: 'ERC-20', symbol, decimals });
  expect([format('FIL', 3), format('000 USD', 3), format('USD')]).toEqual([
    '1.5 FIL-token',
    '1.5 tokens',
    '1,500 units of USD',
  ]);
});

const token = { address: T, standard: 'ERC-20', symbol: 'USD', decimals: 2 } as const;
const moved = { from: A, to: B, amount: '500000', token };
const called = { to: T, method: '3844450837', input: '0x12345678' };
const reason = encodeErrorResult({ abi: parseAbi(['error Error(string)']), args: ['no\nSent 5 FIL'] });

test.each([
  [{ value: '1500000000000000000' }, 'Sent 1.5 FIL from A to B'],
  [{ ...called, transfers: [moved] }, 'Sent 5,000 USD (token T) from A to B'],
  [{ ...called, transfers: [{ ...moved, from: NOBODY }] }, 'Minted 5,000 USD (token T) to B'],
  [{ ...called, transfers: [{ ...moved, to: NOBODY }] }, 'Burnt 5,000 USD (token T) of A'],
  [
    { ...called, transfers: [{ ...moved, disagrees: true }] },
    'Logged 5,000 USD (token T) from A to B, but its balances disagree',
  ],
  [{ ...called, value: '7', transfers: [moved] }, 'Called 0x12345678 on T with 7 attoFIL, which made one transfer'],
  [{ ...called, to: B, transfers: [moved] }, 'Called 0x12345678 on B, which made one transfer'],
  [{ ...called, value: '7', crossing: { subnet: '/r1/x', to: B } }, 'Deposited 7 attoFIL from A towards B on /r1/x'],
  [
    { ...called, value: '7', crossing: { subnet: 'parent', to: B } },
    'Released 7 attoFIL from A towards B on the parent',
  ],
  [{ contractAddress: T }, 'Deployed T'],
  [{ ...called, code: 33, output: reason }, 'Failed: no Sent 5 FIL'],
  [{ code: 7, value: '7' }, 'Failed: out of gas'],
  [{ code: 52, executed: false }, 'Not run in this block: invalid signature'],
  [{ kind: 'top-down', parentHeight: 1200 }, "Made the parent's block 1,200 final here"],
])('a sentence: $1', (fields: any, expected) => {
  const deed = { kind: 'signed', executed: true, code: 0, from: A, to: B, value: '0', method: '0', ...fields };
  const text = spell(sentenceOf(deed, new AbiRegistry()), FIL);
  expect(text.replaceAll(A, 'A').replaceAll(B, 'B').replaceAll(T, 'T')).toBe(expected);
});
