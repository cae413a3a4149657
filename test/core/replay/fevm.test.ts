/** Where FEVM is not Ethereum. The expectations come from the source of builtin-actors 17. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ethHex } from '../../../src/core/bytes.ts';
import { ABSENT, maskedId } from '../../../src/core/replay/ledger.ts';
import { failureOf } from '../../../src/core/verdict.ts';
import { A, ALICE, asm, B, BOB, call, NOBODY, returning } from '../../support/replay/support.ts';
import { failureFrom } from '../../support/verdicts.ts';

const calling = (to, value = 0, gas = 'GAS') => `CALL(${gas}, ${to}, ${value}, 0, 0, 0, 32)`;
const filecoin = (n) => `0xfe${'00'.repeat(18)}0${n}`;
const EMPTY_HASH = BigInt(ABSENT.codeHash);
const only = (code, more = {}) => call({ [A]: { code, balance: 50 }, ...more });

async function wordsOf(run) {
  const { words, doubt, error } = await run;
  expect({ doubt, error }).toEqual({ doubt: undefined, error: undefined });
  return words;
}

describe('addresses', () => {
  test('a masked id reaches the same contract, which knows itself by its Ethereum address', async () => {
    const callee = { id: 200, balance: 9, slots: { 1: 4 }, code: returning('ADD(ADDRESS, SLOAD(1))') };
    const masked = maskedId(200n);
    const code = returning(calling(masked, 3), 'MLOAD(0)', `BALANCE(${B})`, `BALANCE(${masked})`);
    expect(await wordsOf(only(code, { [B]: callee }))).toEqual([1n, BigInt(B) + 4n, 12n, 12n]);
  });

  test('a call to a vacant id succeeds and moves nothing', async () => {
    expect(await wordsOf(only(returning(calling(maskedId(500n), 3), 'SELFBALANCE')))).toEqual([1n, 50n]);
  });

  test('a call makes its recipient exist, and a static call does not', async () => {
    const hash = `EXTCODEHASH(${NOBODY})`;
    const code = returning(`STATICCALL(GAS, ${NOBODY}, 0, 0, 0, 0)`, hash, calling(NOBODY), hash, 'EXTCODEHASH(1)');
    expect(await wordsOf(only(code))).toEqual([1n, 0n, 1n, EMPTY_HASH, EMPTY_HASH]);
  });

  test('a built-in actor has one byte of code, cannot be delegated to, and is in doubt when called', async () => {
    const system = maskedId(0n);
    const code = returning(`EXTCODESIZE(${system})`, `DELEGATECALL(GAS, ${system}, 0, 0, 0, 0)`);
    expect(await wordsOf(only(code))).toEqual([1n, 0n]);
    expect((await only(returning(calling(system)))).reason).toBe('built-in-actor');
  });

  test('the id of an actor that the call itself may have made is in doubt', async () => {
    const { reason } = await only(returning(calling(NOBODY), `BALANCE(${maskedId(500n)})`));
    expect(reason).toBe('actor-id-unknown');
  });
});

describe('precompiles', () => {
  const ask = (n, offset, size) => `STATICCALL(GAS, ${filecoin(n)}, ${offset}, ${size}, 64, 32)`;
  const bob = { [BOB]: { id: 321 } };

  test('resolve an address and look one up', async () => {
    const resolve = (who) =>
      asm(`MSTORE(0, 0x040a${who.slice(2)})`) + returning(ask(1, 10, 22), 'RETURNDATASIZE', 'MLOAD(64)').slice(2);
    expect(await wordsOf(only(resolve(BOB), bob))).toEqual([1n, 32n, 321n]);
    expect(await wordsOf(only(resolve(NOBODY)))).toEqual([1n, 0n, 0n]);
    expect(await wordsOf(only(returning(ask(1, 0, 1))))).toEqual([0n]);
    const lookUp = asm('MSTORE(0, 321)') + returning(ask(2, 0, 32), 'MLOAD(64)').slice(2);
    expect(await wordsOf(only(lookUp, bob))).toEqual([1n, BigInt(`0x040a${BOB.slice(2)}`) << 80n]);
  });

  test('randomness fails, call-actor refuses a plain call, and an unassigned address does nothing', async () => {
    const code = returning(
      ask(6, 0, 32),
      calling(filecoin(3)),
      calling(filecoin(4)),
      calling('0x0a'),
      calling(4, 5),
      'SELFBALANCE',
    );
    expect(await wordsOf(only(code))).toEqual([0n, 0n, 1n, 1n, 1n, 45n]);
  });

  test.each([
    [`DELEGATECALL(GAS, ${filecoin(5)}, 0, 0, 0, 0)`, 'built-in-actor'],
    [calling('0x0b'), 'actor-version-unknown'],
    [calling('0x100'), 'actor-version-unknown'],
    ['MSTORE(0, 0xef00) CREATE(0, 30, 2)', 'eof-init-code'],
    ['CLZ(1)', 'actor-version-unknown'],
    [`MSTORE(0, 0x${'f'.repeat(8)}${'0'.repeat(56)}) STATICCALL(GAS, 9, 0, 213, 0, 0)`, 'replay-precompile-limit'],
    ['RETURN(0, 1040000)', 'fvm-limit'],
  ])('%s is in doubt', async (source, reason) => {
    expect((await only(asm(source))).reason).toBe(reason);
  });
});

describe('opcodes', () => {
  test.each([
    ['PREVRANDAO', /no beacon/],
    ['CALLCODE(0, 0, 0, 0, 0, 0, 0)', /invalid opcode/],
    ['BLOBBASEFEE', /invalid opcode/],
    ['LOG0(0, 8193)', /8 KiB/],
    ['RETURNDATACOPY(0, 0, 1)', /out of bounds/],
    [`SELFDESTRUCT(${maskedId(500n)})`, /does not exist/],
    ['ADD', /^stack underflow \(0 <=> 2\)$/],
  ])('%s fails', async (source, error) => {
    expect(await only(asm(source))).toMatchObject({ error: expect.stringMatching(error), doubt: undefined });
  });

  test('BLOCKHASH reaches the 256 blocks before this one', async () => {
    const code = returning('BLOCKHASH(300)', 'BLOCKHASH(299)', 'BLOCKHASH(44)', 'BLOCKHASH(43)');
    expect(await wordsOf(only(code))).toEqual([0n, 1299n, 1044n, 0n]);
  });

  test("a fault undoes its call's writes and does not burn the caller's gas", async () => {
    const code = returning(...Array(8).fill(`DELEGATECALL(GAS, ${B}, 0, 0, 0, 0)`), 'SLOAD(1)', 'TLOAD(1)');
    expect(await wordsOf(only(code, { [B]: { code: asm('SSTORE(1, 1) TSTORE(1, 1) INVALID') } }))).toEqual(
      Array(10).fill(0n),
    );
  });

  test('a slot can be cleared and set again around a call to an account', async () => {
    const code = asm(`SSTORE(1, 0) POP(${calling(ALICE)}) SSTORE(1, 2)`) + returning('SLOAD(1)').slice(2);
    expect(await wordsOf(call({ [A]: { code, slots: { 1: 5 } } }))).toEqual([2n]);
  });

  test('a destroyed contract works until the transaction ends', async () => {
    const code = returning(calling(B), `EXTCODESIZE(${B})`, `BALANCE(${B})`, `BALANCE(${NOBODY})`);
    expect(await wordsOf(only(code, { [B]: { balance: 9, code: asm(`SELFDESTRUCT(${NOBODY})`) } }))).toEqual([
      1n,
      22n,
      0n,
      9n,
    ]);
  });

  test('CREATE2 collides with a live contract, and brings a dead one back with empty storage', async () => {
    // The init code reverts if slot 1 is set, and otherwise deploys nothing.
    const init = asm('JUMPI(12, ISZERO(SLOAD(1))) REVERT(0, 0) JUMPDEST');
    const size = init.length / 2 - 1;
    const create = `CREATE2(0, ${32 - size}, ${size}, 0)`;
    const code = asm(`MSTORE(0, ${init})`) + returning(create, create).slice(2);
    const [made, again] = await wordsOf(only(code));
    expect([made > 0n, again]).toEqual([true, 0n]);
    const place = `0x${made.toString(16).padStart(40, '0')}`;
    expect(await wordsOf(only(code, { [place]: { dead: true, slots: { 1: 1 } } }))).toEqual([made, 0n]);
  });

  test('a call without a recipient gives the code that it would deploy', async () => {
    expect(await wordsOf(call({}, { to: null as any, data: returning('5') }))).toEqual([5n]);
  });
});

describe('Filecoin gas', () => {
  const callee = { [B]: { code: returning('1') } };

  test.each([
    ['passed to a call', calling(B)],
    ['passed through the stack, as the IR pipeline does', `GAS 0 0 0 ${B} 0 SWAP5 STATICCALL`],
    ['dropped', 'POP(GAS)'],
    ['replaced by the allowance of a transfer', calling(NOBODY, 1, '0')],
    ['a limit that nothing could use up', calling(B, 0, '5000000000')],
  ])('is harmless when %s', async (_, source) => {
    expect(await only(asm(source), callee)).toMatchObject({ doubt: undefined, error: undefined });
  });

  test.each([
    ['stored', 'SSTORE(0, GAS)'],
    ['branched on', 'JUMPI(0, ISZERO(GAS))'],
    ['copied before it is passed on', `0 0 0 0 ${B} GAS MSTORE(0, DUP1) STATICCALL`],
    ['sent as the value', `CALL(GAS, ${B}, GAS, 0, 0, 0, 0)`],
    ['a limit that is enough on Ethereum', calling(B, 0, '30000')],
    ['the allowance of a transfer to a contract', calling(B, 1, '0')],
    ['used up by an endless loop', `JUMPDEST SSTORE(1, ADD(SLOAD(1), 1)) SSTORE(SLOAD(1), 1) JUMP(0)`],
  ])('is a doubt when %s', async (_, source) => {
    expect((await only(asm(source), callee)).reason).toBe('filecoin-gas');
  });
});

describe('limits', () => {
  test.each([
    ['JUMPDEST JUMP(0)', { steps: 1000 }, 'replay-step-limit'],
    ['JUMPDEST JUMP(0)', { milliseconds: -1 }, 'replay-time-limit'],
    ['MLOAD(2000000)', { bytes: 1_000_000 }, 'replay-memory-limit'],
    ['JUMPDEST LOG0(0, 4000) JUMP(0)', { bytes: 1_000_000 }, 'replay-memory-limit'],
  ])('%s under %o', async (source, limits, reason) => {
    expect(await failureFrom(call({ [A]: { code: asm(source) } }, { limits }))).toMatchObject({
      verdict: 'unverified',
      reason,
    });
  });

  test('random code ends with a result or a verdict, and never crashes', async () => {
    const operands = fc.array(
      fc.constantFrom('0', '1', '32', 'GAS', A, B, maskedId(9n), filecoin(1), `0x${'f'.repeat(64)}`),
      { minLength: 7, maxLength: 9 },
    );
    const pieces = fc.array(fc.tuple(operands, fc.uint8Array({ minLength: 1, maxLength: 2 })), { maxLength: 5 });
    const code = pieces.map((list) =>
      list.map(([pushed, ops]) => asm(pushed.join(' ')).slice(2) + ethHex(ops).slice(2)).join(''),
    );
    const property = fc.asyncProperty(code, code, async (a, b) => {
      const run = call({ [A]: { code: `0x${a}`, balance: 9 }, [B]: { code: `0x${b}` } }, { limits: { steps: 20_000 } });
      const outcome = await run.then(
        ({ output }) => output instanceof Uint8Array,
        (error) => failureOf(error).verdict,
      );
      expect([true, 'unverified']).toContain(outcome);
    });
    await fc.assert(property, { seed: 8, numRuns: 300 });
  });
});
