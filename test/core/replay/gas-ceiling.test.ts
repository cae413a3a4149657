import { describe, expect, test } from 'vitest';
import { METHOD_INVOKE_CONTRACT } from '../../../src/core/ipc/chain-message.ts';
import { EXIT_OUT_OF_GAS } from '../../../src/core/ipc/outcome.ts';
import { ifAvailable } from '../../../src/core/reading.ts';
import { readExecuted, signedEth } from '../../../src/node/prove/explorer/transactions.ts';
import { callContract } from '../../../src/node/prove/replay/call.ts';
import { demoNode } from '../../support/demo.ts';
import { A, asm, B, call, NOBODY } from '../../support/replay/support.ts';
import { roughNode } from '../../support/rough.ts';

/** `body` runs `count` times. The counter is on top of the stack. */
const times = (count: number, body: string, before = '') => {
  const start = asm(`${before} ${count}`);
  return start + asm(`JUMPDEST ${body} 1 SWAP1 SUB DUP1 ${start.length / 2 - 1} JUMPI`).slice(2);
};
const reasonOf = async (code: string, callee = '0x00') => (await call({ [A]: { code }, [B]: { code: callee } })).reason;

const WORD = `0x${'f'.repeat(64)}`;
const INIT = asm('RETURN(0, 24000)');
const storingInit = `MSTORE(0, ${INIT.padEnd(66, '0')})`;
const blake2 = (rounds: number) => `MSTORE(0, ${BigInt(rounds) << 224n}) POP(STATICCALL(GAS, 9, 0, 213, 0, 0))`;
const CALL_NOBODY = `POP(CALL(GAS, ${NOBODY}, 0, 0, 0, 0, 0))`;

describe('a call that is cheap on Ethereum and too heavy for a block', () => {
  test.each([
    ['creates contracts of 24 kB', 150, `POP(CREATE(0, 0, ${INIT.length / 2 - 1}))`, storingInit],
    ['saves one slot between calls', 300, `SSTORE(0, DUP1) ${CALL_NOBODY}`, ''],
    ['saves transient storage', 400, 'TSTORE(DUP2, 1)', ''],
    ["asks for another contract's size", 2500, `POP(EXTCODESIZE(${B}))`, ''],
    ['raises to powers', 2000, `POP(EXP(1, ${WORD}))`, ''],
    ['multiplies on a curve', 90, 'POP(STATICCALL(GAS, 7, 0, 96, 0, 0))', ''],
  ])('%s', async (_, count, body, before) => {
    expect(await reasonOf(times(count, body, before))).toBe('filecoin-gas');
    expect(await reasonOf(times(3, body, before))).toBeUndefined();
  });
});

test.each([
  ['rounds of BLAKE2', blake2(500_000), blake2(12)],
  ['writes', 'SSTORE(0, 0) TSTORE(1, 1) TSTORE(2, 1)', 'SSTORE(0, 1)'],
  ['memory', 'POP(MLOAD(900000))', 'POP(MLOAD(9000))'],
  ['hashing', 'POP(KECCAK256(0, 500000))', 'POP(KECCAK256(0, 64))'],
  ['copies', 'MCOPY(0, 32, 500000)', 'MCOPY(0, 32, 64)'],
  ['logs', 'LOG0(0, 8000) LOG0(0, 8000)', 'LOG0(0, 64)'],
])('%s may use up an inner call of 100 million gas', async (_, heavy, light) => {
  const limited = asm(`POP(CALL(100000000, ${B}, 0, 0, 0, 0, 0))`);
  expect(await reasonOf(limited, asm(heavy))).toBe('filecoin-gas');
  expect(await reasonOf(limited, asm(light))).toBeUndefined();
});

test('no recorded transaction used more gas than the ceiling of the same call', { timeout: 120_000 }, async () => {
  const ratios: number[] = [];
  // Alpha's later blocks repeat one transaction that takes seconds.
  for (const [chain, last] of [
    [await demoNode('alpha'), 100],
    [await roughNode('gamma'), 60],
  ] as const) {
    for (let height = 2; height <= last; height++) {
      const first = (await readExecuted(chain, height)).value.find(({ decoded }) => decoded.kind === 'signed');
      const eth = first && signedEth(first, first.result);
      if (first?.decoded.kind !== 'signed' || !eth || first.result.code === EXIT_OUT_OF_GAS) continue;
      const { from, to, value, method } = first.decoded.message;
      const request = { from, to: method === METHOD_INVOKE_CONTRACT ? to : undefined, value, data: eth.data };
      const run = await ifAvailable(callContract(chain, { ...request, height: height - 1 }));
      const facts = run?.verdict === 'verified' ? run.why.at(-1)?.facts : run?.facts;
      if (facts) ratios.push(Number(facts.gasCeiling) / Number(first.result.gasUsed));
    }
  }
  expect(ratios.length).toBeGreaterThan(30);
  expect(Math.min(...ratios)).toBeGreaterThan(1.5);
});
