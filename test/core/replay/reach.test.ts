import { createEVM } from '@ethereumjs/evm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bigIntToBytes, bytesToBigInt, parseHex } from '../../../src/core/bytes.ts';
import { mayDestroyItself, ownTopics } from '../../../src/core/replay/reach.ts';

const topicsOf = (code: string, selector?: bigint) => {
  const topics = ownTopics(parseHex(code.replaceAll(' ', '')), selector);
  return topics && [...topics];
};
const CALL = '5f5f5f5f5f5f5ff1';
/** Selector 1 calls, and any other logs topic 7. */
const DISPATCH = `5f3560e01c 600114 601157 60075f5fa100 5b${CALL}`;

test.each<[string, string, bigint | undefined, unknown]>([
  ['a log without topics', '5f5fa0', undefined, [undefined]],
  ['a topic from storage', '5f54 5f5fa1', undefined, [undefined]],
  ['a static call', '5f5f5f5f5f5ffa', undefined, []],
  ['a call in pushed data, or after the end', `61f1f4 00 ${CALL}`, undefined, []],
  ['a call behind a branch on storage', `5f54 600657 00 5b${CALL}`, undefined, undefined],
  ['a call behind a jump that nothing tells', `5f54 56 5b${CALL}`, undefined, undefined],
  ['such a jump in code that has no call', '5f54 56 5b', undefined, [undefined]],
  ['a loop that counts', '5f 5b 600101 80 600157 60075f5fa1', undefined, [7n]],
  ['the function that calls', DISPATCH, 1n, undefined],
  ['the function that logs', DISPATCH, 2n, [7n]],
  ['any function', DISPATCH, undefined, undefined],
  ['a deployment', '5f5f5ff0', undefined, undefined],
  ['a delegate call', '5f5f5f5f5f5ff4', undefined, undefined],
  ['its own destruction', '5fff', undefined, undefined],
])('what code can log: %s', (_, code, selector, expected) => expect(topicsOf(code, selector)).toEqual(expected));

test('a contract can be destroyed by its own opcode, or by code that it delegates to', () => {
  expect(['5fff', '005bf4', '60ff00f4', CALL].map((code) => mayDestroyItself(parseHex(code)))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('random code does nothing that was ruled out', async () => {
  // Each piece takes 8 bytes, after 8 of a full stack, so that most jumps land.
  const pieces = [
    '5f3560e01c',
    '600114',
    '600210',
    '600111',
    '15',
    '600316',
    '90',
    '91',
    '81',
    '50',
    '600435',
    '600101',
  ];
  const jump = fc.tuple(fc.nat(11), fc.constantFrom('56', '57', '57', '57', '90'));
  const piece = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...pieces, '5f5fa1', '60095f5fa1', '56', '5f5f5ff0', '00') },
    { weight: 2, arbitrary: jump.map(([to, how]) => `60${(8 + 8 * to).toString(16).padStart(2, '0')}${how}`) },
  );
  const evm = await createEVM();
  let created = false;
  evm.events.on('step', ({ opcode, stack }) => {
    created ||= opcode.name === 'CREATE' && stack.length >= 3;
  });
  let decided = 0;
  const sound = async (parts: string[], selector: number, argument: number) => {
    const code = parseHex(['5f6001600260035f', ...parts].map((part) => part.padStart(16, '5b')).join(''));
    const topics = ownTopics(code, BigInt(selector));
    if (!topics) return;
    decided++;
    created = false;
    const data = Uint8Array.of(0, 0, 0, selector, ...bigIntToBytes(BigInt(argument), 32));
    const { logs = [] } = await evm.runCode({ code, data, gasLimit: 3000n });
    expect(created).toBe(false);
    for (const [, [topic]] of logs) expect(topics.has(undefined) || topics.has(bytesToBigInt(topic))).toBe(true);
  };
  const code = fc.array(piece, { minLength: 12, maxLength: 12 });
  await fc.assert(fc.asyncProperty(code, fc.nat(2), fc.nat(2), sound), { seed: 18, numRuns: 200 });
  expect(decided).toBeGreaterThan(100);
});
