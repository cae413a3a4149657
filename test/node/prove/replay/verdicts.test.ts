/** When a replay is proven, and when it must not be. */
import { describe, expect, test } from 'vitest';
import { word } from '../../../../src/core/replay/execution.ts';
import {
  A,
  ALICE,
  asm,
  B,
  BOB,
  GATEWAY,
  gateway,
  NOBODY,
  PROPOSER,
  replay,
  returning,
  sent,
  topDown,
} from '../../../support/replay/support.ts';

const COUNTER = { code: asm('SSTORE(0, ADD(SLOAD(0), 1)) LOG0(0, 0)') };
const ALICE_SENT = { [ALICE]: { nonce: 1 } };
const BOTH_SENT = { ...ALICE_SENT, [BOB]: { nonce: 1 } };
const reasons = async (setup) => (await replay(setup)).map(({ emitted }: any) => emitted.reason);

describe('against the proven result and state', () => {
  const good = {
    before: { [A]: { code: asm('SSTORE(0, 7) POP(SLOAD(1))') + returning('5').slice(2) } },
    after: { [ALICE]: { nonce: 1, balance: 97 }, [A]: { slots: { 0: 7 }, balance: 3 } },
    transactions: [sent(A, { value: 3n, output: word(5n) })],
    index: 0,
  };
  const changed = (who, change) => ({ after: { ...good.after, [who]: { ...good.after[who], ...change } } });

  test('agreement proves it', async () => {
    const why = [{ check: 'replay-result' }, { facts: { accounts: 2, slots: 2 } }];
    expect(await replay(good)).toMatchObject([{ emitted: { verdict: 'verified', why } }]);
  });

  test.each([
    [
      'exit code',
      { transactions: [sent(A, { value: 3n, output: word(5n), code: 33 })] },
      /proven result is "reverted"/,
    ],
    ['return data', { transactions: [sent(A, { value: 3n, output: word(6n) })] }, /other data/],
    ['slot that it wrote', changed(A, { slots: { 0: 8 } }), /slot 0x0+ of/],
    ['slot that it read', changed(A, { slots: { 0: 7, 1: 1 } }), /slot 0x0+1 of/],
    ['balance', changed(A, { balance: 4 }), /balance/],
    ['nonce', changed(ALICE, { nonce: 2 }), /nonce/],
    ['code', changed(A, { code: '0x00' }), /code/],
  ])('another %s is unverified, and never refuted', async (_, change, message) => {
    const [{ emitted }] = await replay({ ...good, ...change });
    expect(emitted).toMatchObject({
      verdict: 'unverified',
      reason: 'replay-mismatch',
      message: expect.stringMatching(message),
    });
  });

  test('a sender who also proposed gets the premium back', async () => {
    const transactions = [sent(BOB, { gasLimit: 10n, gasUsed: 10n, gasFeeCap: 2n, gasPremium: 2n })];
    const block = { before: {}, after: ALICE_SENT, transactions, index: 0 };
    expect(await reasons({ ...block, proposer: ALICE })).toEqual([undefined]);
    expect(await reasons({ ...block, proposer: PROPOSER })).toEqual(['replay-mismatch']);
  });

  test('a transaction that the chain refused changes nothing, and has no trace', async () => {
    const transactions = [sent(A, { code: 2, gasUsed: 0n }), sent(A)];
    const block = { before: { [A]: COUNTER }, after: { ...ALICE_SENT, [A]: { slots: { 0: 1 } } }, transactions };
    expect(await reasons(block)).toEqual([undefined, undefined]);
    expect(await reasons({ ...block, index: 0 })).toEqual(['not-executed']);
  });
});

describe('inner calls and the proven gas', () => {
  const block = (gas, gasUsed) => ({
    before: { [A]: { code: asm(`STATICCALL(${gas}, ${B}, 0, 0, 0, 0)`) }, [B]: { code: '0x00' } },
    after: ALICE_SENT,
    transactions: [sent(A, { gasUsed })],
  });

  test.each([
    ['GAS', 98_000_000n, undefined],
    ['GAS', 98_500_000n, 'filecoin-gas'],
    ['5000000', 4_999_999n, undefined],
    ['5000000', 5_000_000n, 'filecoin-gas'],
  ])('a limit of %s with %i of 100 million used', async (gas, gasUsed, reason) => {
    expect(await reasons(block(gas, gasUsed))).toEqual([reason]);
  });

  test('a call inside a limited one gets less than that limit', async () => {
    const nested = block('5000000', 4_950_000n);
    const before = { ...nested.before, [B]: { code: asm(`STATICCALL(GAS, ${BOB}, 0, 0, 0, 0)`) } };
    expect(await reasons({ ...nested, before })).toEqual(['filecoin-gas']);
  });
});

describe('other transactions of the block', () => {
  const before = { [A]: COUNTER, [B]: { code: asm('SSTORE(0, GAS)') } };

  test('a write that a later one overwrites is compared after that one', async () => {
    const block = { before, transactions: [sent(A), sent(A, { from: BOB })], index: 0 };
    expect(await reasons({ ...block, after: { ...BOTH_SENT, [A]: { slots: { 0: 2 } } } })).toEqual([undefined]);
    expect(await reasons({ ...block, after: { ...BOTH_SENT, [A]: { slots: { 0: 3 } } } })).toEqual(['replay-mismatch']);
  });

  test('logs are numbered as Fendermint numbers them', async () => {
    const after = { ...BOTH_SENT, [A]: { slots: { 0: 2 } }, ...gateway(9, 0) };
    const reports = await replay({
      before: { ...before, ...gateway(8, 0) },
      after,
      transactions: [topDown(), sent(A), sent(A, { from: BOB })],
    });
    expect(reports.map(({ emitted }: any) => emitted.value.firstLogIndex)).toEqual([0, 2, 6]);
  });

  test('one that is not reproduced puts later readers in doubt, unless it failed', async () => {
    const after = { ...BOTH_SENT, [A]: { slots: { 0: 1 } } };
    const afterwards = sent(A, { from: BOB });
    expect(await reasons({ before, after, transactions: [sent(B), afterwards] })).toEqual([
      'filecoin-gas',
      'earlier-transaction',
    ]);
    expect(await reasons({ before, after, transactions: [sent(B, { method: 77n }), afterwards] })).toEqual([
      'built-in-actor',
      'earlier-transaction',
    ]);
    expect(await reasons({ before, after, transactions: [sent(B, { code: 7 }), afterwards] })).toEqual([
      undefined,
      undefined,
    ]);
  });

  test('a later one that is not reproduced matters only if the state differs', async () => {
    const block = { before, transactions: [sent(A), sent(B, { from: BOB })], index: 0 };
    expect(await reasons({ ...block, after: { ...BOTH_SENT, [A]: { slots: { 0: 1 } } } })).toEqual([undefined]);
    expect(await reasons({ ...block, after: { ...BOTH_SENT, [A]: { slots: { 0: 5 } } } })).toEqual([
      'later-transaction',
    ]);
  });

  test('withheld code of an earlier one makes the later one unavailable', async () => {
    const transactions = [sent(B), sent(NOBODY, { from: BOB })];
    const reports = await replay({
      before: { [B]: { code: '0x00', withheld: true } },
      after: { ...BOTH_SENT, [NOBODY]: {} },
      transactions,
    });
    expect(reports.map(({ emitted }) => emitted.verdict)).toEqual(['unavailable', 'unavailable']);
  });

  test('an upgrade in the block may have changed anything', async () => {
    const after = { ...ALICE_SENT, [A]: { slots: { 0: 1 } } };
    expect(await reasons({ before, after, transactions: [sent(A)], upgraded: true })).toEqual(['upgrade-in-block']);
  });
});

describe('an earlier top-down message', () => {
  const block = (code, applied, after = {}, height = 9) => ({
    before: { ...gateway(8, 0), [A]: { code } },
    after: { ...gateway(height, applied), ...ALICE_SENT, ...after },
    transactions: [topDown(), sent(A)],
    index: 1,
  });
  // Had the message set slot 0, this would have cleared it and left no trace in the state.
  const consumes = asm('SSTORE(1, ISZERO(ISZERO(ISZERO(SLOAD(0))))) SSTORE(1, 0) SSTORE(0, 0)');

  test('is harmless if it delivered nothing', async () => {
    expect(await reasons(block(consumes, 0))).toEqual([undefined, undefined]);
  });

  test('puts a reader in doubt even when the state after the block agrees', async () => {
    expect(await reasons(block(consumes, 1))).toEqual(['ipc-message', 'earlier-ipc-message']);
    expect(await reasons(block(asm('SELFBALANCE'), 1))).toEqual(['ipc-message', 'earlier-ipc-message']);
  });

  test('counts as a delivery where the gateway has another layout', async () => {
    expect(await reasons(block(consumes, 0, {}, 0))).toEqual(['ipc-message', 'earlier-ipc-message']);
  });

  test('leaves a blind write proven, but not what the slot held before', async () => {
    const [, report] = await replay({
      ...block(asm('SSTORE(0, 4)'), 1, { [A]: { slots: { 0: 4 } } }),
      tracers: ['callTracer', 'prestateTracer'].map((name) => ({ name, config: {} })),
    });
    expect(report).toMatchObject({
      emitted: { verdict: 'verified' },
      traces: [{ verdict: 'verified' }, { verdict: 'unverified', reason: 'earlier-ipc-message' }],
    });
  });

  test('is named too when it comes later, and the state differs', async () => {
    const later = {
      ...block(asm('SSTORE(0, 4)'), 1, { [A]: { slots: { 0: 5 } } }),
      transactions: [sent(A), topDown()],
      index: 0,
    };
    expect(await reasons(later)).toEqual(['later-ipc-message']);
  });

  test('is named when it funded the sender', async () => {
    const funded = block(asm('STOP'), 1, { [ALICE]: { nonce: 1, balance: 500 } });
    expect(await reasons(funded)).toEqual(['ipc-message', 'earlier-ipc-message']);
  });

  test("is named when the transaction reads the gateway's own record", async () => {
    const code = asm('POP(SLOAD(0))');
    const setup = { before: gateway(8, 0, code), after: { ...gateway(9, 0, code), ...ALICE_SENT } };
    expect(await reasons({ ...setup, transactions: [topDown(), sent(GATEWAY)] })).toEqual([
      undefined,
      'earlier-ipc-message',
    ]);
  });
});

test('the opcode logger gives what go-ethereum would', async () => {
  const config = { enableMemory: true };
  const setup = {
    before: { [A]: { code: asm('MSTORE(0, 1) SLOAD(2)'), slots: { 2: 3 } } },
    after: ALICE_SENT,
    transactions: [sent(A)],
    index: 0,
  };
  const [{ traces }] = await replay({ ...setup, tracers: [{ name: 'structLogger', config }] });
  const [gas, memory] = [100_000_000, [word(1n)]];
  expect(traces!.map(({ value }) => value)).toEqual([
    {
      gas: 1_000_000,
      failed: false,
      returnValue: '0x',
      structLogs: [
        { pc: 0, op: 'PUSH1', gas, gasCost: 3, depth: 1, stack: [] },
        { pc: 2, op: 'PUSH1', gas: gas - 3, gasCost: 3, depth: 1, stack: ['0x1'] },
        { pc: 4, op: 'MSTORE', gas: gas - 6, gasCost: 6, depth: 1, stack: ['0x1', '0x0'] },
        { pc: 5, op: 'PUSH1', gas: gas - 12, gasCost: 3, depth: 1, stack: [], memory },
        {
          pc: 7,
          op: 'SLOAD',
          gas: gas - 15,
          gasCost: 2100,
          depth: 1,
          stack: ['0x2'],
          memory,
          storage: { [word(2n)]: word(3n) },
        },
        { pc: 8, op: 'STOP', gas: gas - 2115, gasCost: 0, depth: 1, stack: ['0x3'], memory },
      ],
    },
  ]);
  const [brief] = await replay({
    ...setup,
    tracers: [{ name: 'structLogger', config: { disableStack: true, limit: 60 } }],
  });
  expect((brief.traces![0].value as any).structLogs.map(Object.keys)).toEqual(
    Array(2).fill(['pc', 'op', 'gas', 'gasCost', 'depth']),
  );
});

test('a party without an actor or an Ethereum form cannot be replayed', async () => {
  const transactions = [sent(A, { to: Uint8Array.of(1, ...new Uint8Array(20)), method: 0n } as any)];
  expect(await reasons({ before: {}, after: ALICE_SENT, transactions })).toEqual(['no-ethereum-address']);
});
