import fc from 'fast-check';
import { encodeFunctionData, parseAbi } from 'viem';
import { describe, expect, test } from 'vitest';
import { word } from '../../src/core/replay/execution.ts';
import { revertReasonOf } from '../../src/core/replay/tracers/call.ts';
import { parseTraceOptions } from '../../src/core/replay/tracers/options.ts';
import { InputError } from '../../src/core/verdict.ts';
import { encodeCall } from '../../src/ui/features/replay/arguments.ts';
import { flowsOf, revertPath } from '../../src/ui/features/replay/flows.ts';
import { A, ALICE, B } from '../support/replay/support.ts';

const frame = (fields = {}): any => ({ type: 'CALL', from: ALICE, to: A, ...fields });
const refusesClearly = (work: () => unknown) => {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
  }
};

test('the path to a revert follows a failure that was passed on, and not one that was caught', () => {
  const failing = (output, ...calls) => frame({ error: 'execution reverted', output, calls });
  const [caught, origin] = [failing('0x01'), failing('0x02', failing('0x03'))];
  const root = failing('0x02', caught, origin);
  expect(revertPath(root)).toEqual([root, origin]);
  expect(revertPath(frame({ calls: [caught] }))).toEqual([]);
});

test('value flows are in order, and leave out what was undone or only inherited', () => {
  const topics = [
    '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef',
    word(BigInt(A)),
    word(BigInt(B)),
  ];
  const calls = [
    frame({ value: '0x2', error: 'x' }),
    frame({ type: 'DELEGATECALL', value: '0x1' }),
    frame({ value: '0x4' }),
  ];
  const logs = [
    { address: B, topics, data: word(3n), position: '0x2' },
    { address: B, topics: [...topics, word(5n)], data: '0x', position: '0x3' },
  ];
  const flows = flowsOf(frame({ value: '0x1', calls, logs }));
  expect(flows.map(({ kind, amount }) => `${kind} ${amount}`)).toEqual(['coin 1', 'token 3', 'coin 4', 'nft 5']);
});

describe('typed arguments', () => {
  const abi = parseAbi(['function f(uint256 a, int8 b, address c, bool d, (string, bytes2[])[] e)']);
  const entry: any = abi[0];
  const good = ['1.5e3', '-0x2', 'f0100', 'TRUE', '[("a, b", [0x0102, ABCD]), (c, [])]'];

  test('encode as viem encodes them', () => {
    const args: any = [
      1500n,
      -2,
      `0xff${'64'.padStart(38, '0')}`,
      true,
      [
        ['a, b', ['0x0102', '0xabcd']],
        ['c', []],
      ],
    ];
    expect(encodeCall(entry, good)).toBe(encodeFunctionData({ abi, args }));
    expect(encodeCall(entry, good.with(0, ' 1,500 '))).toBe(encodeCall(entry, good));
  });

  test.each([
    [0, '1.5', /a must be a whole number/],
    [0, '1,5', /a must be a whole number/],
    [1, '128', /does not fit int8/],
    [3, 'yes', /true or false/],
    [4, '[(a, [0x01])]', /item 1, must have 4 hex digits/],
    [4, '[(a)]', /must have 2 items/],
    [4, '[(a, [])', /bracket open/],
  ])('argument %i as %s is refused', (at, text, message) => {
    expect(() => encodeCall(entry, good.with(at, text))).toThrow(message);
  });

  test('random text is encoded or clearly refused', () => {
    const text = fc.string({ unit: fc.constantFrom(...'[](),"\\ 01xe.-a') });
    fc.assert(
      fc.property(fc.nat(4), text, (at, given) => refusesClearly(() => encodeCall(entry, good.with(at, given)))),
      { seed: 8, numRuns: 500 },
    );
  });
});

test('random trace options and revert data never crash', () => {
  const options = fc.dictionary(
    fc.constantFrom('tracer', 'tracerConfig', 'timeout', 'limit', '__proto__'),
    fc.jsonValue(),
  );
  fc.assert(
    fc.property(options, (given) => refusesClearly(() => parseTraceOptions(given))),
    { seed: 8 },
  );
  const body = fc.array(fc.oneof(fc.constant(0), fc.constant(0), fc.nat(255)), { maxLength: 100, size: 'max' });
  fc.assert(
    fc.property(body, (bytes) =>
      ['string', 'undefined'].includes(typeof revertReasonOf(Uint8Array.of(0x08, 0xc3, 0x79, 0xa0, ...bytes))),
    ),
    { seed: 8 },
  );
  expect(parseTraceOptions({ timeout: '1m30s', enableMemory: true })).toEqual({
    timeoutMs: 90_000,
    tracer: { name: 'structLogger', config: { enableMemory: true } },
  });
});
