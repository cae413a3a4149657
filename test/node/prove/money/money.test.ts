import { describe, expect, test } from 'vitest';
import { ethHex, parseHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { calldataOf } from '../../../../src/core/ipc/eth-transaction.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import type { Chain } from '../../../../src/node/client/chain.ts';
import { historyClaim } from '../../../../src/node/prove/claims/history.ts';
import { tokensClaim } from '../../../../src/node/prove/claims/tokens.ts';
import { transactionClaim } from '../../../../src/node/prove/claims/transaction.ts';
import { findTransaction, readTransactions } from '../../../../src/node/prove/explorer/transactions.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { holdingsIn } from '../../../../src/node/prove/money/holdings.ts';
import { readPlannedMoves } from '../../../../src/node/prove/money/planned.ts';
import { readMoves } from '../../../../src/node/prove/money/summary.ts';
import { TokenReader } from '../../../../src/node/prove/money/tokens.ts';
import { BlockTransfers } from '../../../../src/node/prove/money/transfers.ts';
import { stateAfter } from '../../../../src/node/prove/reads/state.ts';
import { callContract } from '../../../../src/node/prove/replay/call.ts';
import { sextant } from '../../../support/cli.ts';
import { demoNode } from '../../../support/demo.ts';
import { ADA, TOKEN } from '../../../support/explorer.ts';
import {
  ROUGH_NOW,
  roughExpected,
  roughInfo,
  roughManifest,
  roughNode,
  roughRpc,
  roughSource,
} from '../../../support/rough.ts';
import { tampered } from '../../../support/sources.ts';

const who = (name: string): string =>
  (roughManifest.accounts[name] ?? roughManifest.contracts[`gamma ${name}`]).toLowerCase();
const hashOf = (what: string): string =>
  roughManifest.transactions.find((one) => one.chain === 'gamma' && one.what.startsWith(what)).hash;
const { contracts, balances } = roughExpected.gamma;

const gamma = await roughNode('gamma');
const root = fendermintParent(await roughNode('root'));
const lying = async (changes: Parameters<typeof tampered>[1]) =>
  roughNode('gamma', { sources: [tampered(await roughSource('gamma'), changes)] });
const on = (chain: Chain, parent?: unknown): any => ({ chain: async () => chain, parentIfAny: async () => parent });
const history = (name: string, args = {}, context = on(gamma, root)) =>
  historyClaim.prove(context, { address: who(name), ...args }) as Promise<any>;
const brief = ({ value }) => value.entries.map(({ height, kind, amount }) => `${height} ${kind} ${amount}`);
const gone = () => {
  throw unavailable('height-pruned', 'It is pruned.');
};
/** Changes the events that the source gives for one block. */
const withEvents = (at: number, change: (events: any[]) => any[]): Parameters<typeof tampered>[1] => ({
  results: (reply, { height }) =>
    height === at
      ? { ...reply, transactions: reply.transactions.map((one) => ({ ...one, events: change([...one.events]) })) }
      : reply,
});
const noLogs = (events: any[]) => events.filter(({ type }) => type !== 'event');

describe('tokens', { timeout: 120_000 }, () => {
  test.each(['ada', 'ben', 'cyd'])('of %s are what the live node answered', async (name) => {
    const { verdict, value } = await tokensClaim.prove(on(gamma), { address: who(name) });
    const held = (token: string, id?: string) =>
      value.tokens.find((one) => one.address === who(token) && one.id === id);
    expect([verdict, value.search.reason]).toEqual(['verified', 'tokens-missing']);
    for (const token of ['Dollar', 'Relic', 'Liar', 'Berths'])
      expect(held(token)?.balance ?? '0', token).toBe(contracts[token].balances[name]);
    for (const [id, balance] of Object.entries(contracts.Cargo[name]))
      expect(held('Cargo', id)?.balance ?? '0').toBe(balance);
    const owned = Object.keys(contracts.Berths.owners).filter(
      (id) => contracts.Berths.owners[id]?.toLowerCase() === who(name),
    );
    expect(held('Berths')).toMatchObject({ standard: 'ERC-721', symbol: 'BERTH', decimals: null, ids: owned });
    expect(held('Dollar')).toMatchObject({ standard: 'ERC-20', name: 'Dock Dollar', symbol: 'DKD', decimals: 6 });
    expect(held('Relic')?.symbol).toBe(name === 'ben' ? undefined : 'RLC');
    expect(value.tokens.filter((one) => one.disagrees).map((one) => one.address)).toEqual(
      name === 'ada' ? [] : [who('Liar')],
    );
  });

  test('are found in the state where no block that was read tells of them', async () => {
    const { value } = await tokensClaim.prove(on(await demoNode('alpha')), { address: ADA, scan: '1' });
    expect(value.tokens).toMatchObject([{ address: TOKEN, standard: 'ERC-20' }]);
  });

  test("keep their standard where a forged log has another's form", async () => {
    const token = { address: who('Dollar'), standard: 'ERC-721' };
    const forged: any = { verdict: 'unverified', reason: 'events-unproven', value: { token, id: '1' } };
    const [held] = await holdingsIn(
      new TokenReader(gamma, 107, who('Dollar') as any),
      who('ben') as any,
      [forged],
      false,
    );
    expect(held).toMatchObject({ verdict: 'verified', value: { standard: 'ERC-20', balance: '12345678' } });
  });

  test('that cannot be asked make the list unverified, and their transfers too', async () => {
    const code = (await (await stateAfter(gamma, 46)).value.contract(parseAddress(who('Liar'))))!.bytecode;
    const node = await lying({ ipld: (reply, { cid }) => (Buffer.from(cid).equals(code.bytes) ? gone() : reply) });
    const args = { height: '45', scan: '1' };
    expect((await tokensClaim.prove(on(node), { address: who('ben'), ...args })).verdict).toBe('unverified');
    const { moves, whole } = await readMoves(node, await findTransaction(node, parseHex(hashOf('a Transfer event'))));
    expect([moves[0].verdict, whole]).toMatchObject(['unverified', { reason: 'transfers-missing' }]);
  });

  test('whose balances can no longer be read are not passed as agreeing', async () => {
    const node = await roughNode('gamma');
    const block = await BlockTransfers.read(node, 38, () => false);
    const index = block.logged.findIndex(({ value }) => value.length);
    Object.assign(node, { ipld: async () => gone() });
    expect(await block.checked(index, () => true)).toMatchObject([
      { verdict: 'unverified', reason: 'token-unchecked' },
    ]);
  });
});

describe('a history', { timeout: 120_000 }, () => {
  test('has transactions, tokens, payments by contracts, deposits and releases, which add up', async () => {
    const ben = await history('ben');
    expect(ben.verdict).toBe('verified');
    expect(brief(ben)).toEqual(
      expect.arrayContaining([
        '82 cross-subnet 75250000',
        '53 transaction 100000000000000000',
        '52 internal 250000000000000000',
        '42 token 1',
        '41 token 12345678',
        '2 cross-subnet 20000000000000000000',
      ]),
    );
    const sum = ben.value.entries
      .filter(({ token }) => !token)
      .reduce(
        (total, { direction, amount, fee }) =>
          total + (direction === 'in' ? 1n : -1n) * BigInt(amount) - BigInt(fee ?? 0),
        0n,
      );
    expect(`${sum}`).toBe(balances.ben);
    expect(ben.value.completeness).toMatchObject({ since: 1, sent: 9, sentListed: 9, remainder: '0' });
    expect(ben.value.entries.filter((one) => one.disagrees)).toMatchObject([{ height: 45, token: who('Liar') }]);
  });

  test('lists twin deposits apart, and a transaction once that a block turned away first', async () => {
    const dee = await history('dee');
    expect([dee.verdict, ...brief(dee)]).toEqual([
      'verified',
      '94 transaction 1000000',
      '93 transaction 1000000',
      '42 cross-subnet 10000000',
      '42 cross-subnet 10000000',
      '41 cross-subnet 250500000',
    ]);
    expect(dee.value.entries.at(-1)).toMatchObject({ from: who('ada'), to: who('dee'), subnet: '/r4200', token: null });
    const alone = await history('dee', {}, on(gamma));
    expect([alone.reason, brief(alone)[2], alone.value.entries[2].from]).toEqual([
      'deposit-inferred',
      '42 cross-subnet 20000000',
      null,
    ]);
  });

  test("has a proposer's tips", async () => {
    const { value } = await history('gamma-validator', { height: '9' });
    expect(value.entries[0]).toMatchObject({ height: 9, kind: 'internal', from: 'f02', verdict: 'verified' });
    expect(value.completeness.remainder).toBe('0');
  });

  test('states the remainder that payments leave which cannot be replayed', async () => {
    const { reason, value } = await history('Courier', { height: '62', scan: '20' });
    expect(reason).toBe('history-incomplete');
    expect(value.completeness).toMatchObject({
      remainder: '-53000000',
      unexplained: [
        { height: 61, amount: '-7000000' },
        { height: 51, amount: '-46000000' },
      ],
    });
  });

  test('finds by the nonce and the balance what an index hides, and ignores what it makes up', async () => {
    const node = await lying({ findByAddress: () => [49, 9999].map((height) => ({ height, index: 0 })) });
    const coins = (answer) => brief(answer).filter((line) => !line.includes('token'));
    expect(coins(await history('cyd', { scan: '2' }, on(node, root)))).toEqual(coins(await history('cyd')));
  });

  test('is not verified where a block of it is gone', async () => {
    const node = await lying({ transactions: (reply, { height }) => (height === 94 ? gone() : reply) });
    for (const scan of ['2', '20']) {
      const { reason, value } = await history('cyd', { scan }, on(node));
      expect(reason).toBe('history-incomplete');
      expect(value.completeness.sentListed).toBeLessThan(value.completeness.sent);
    }
  });

  test('is held against the oldest state that a pruned node has, and claims nothing without one', async () => {
    const keeping = async (oldest: number) =>
      history(
        'dee',
        { scan: '2' },
        on(await lying({ stateRoot: (root, { height }) => (height < oldest ? gone() : root) })),
      );
    const some = await keeping(88);
    expect([some.reason, ...brief(some)]).toEqual([
      'history-incomplete',
      '94 transaction 1000000',
      '93 transaction 1000000',
    ]);
    expect(some.value.completeness).toMatchObject({ since: 88, remainder: '0' });
    expect(historyClaim.describe((await keeping(107)).value).join()).not.toMatch(/proves|add up/);
  });

  test('refutes a source that hides a log, or finds the transfer by its call', async () => {
    const hidden = await history('ben', { height: '43', scan: '1' }, on(await lying(withEvents(43, noLogs))));
    expect([hidden.verdict, hidden.reason]).toEqual(['refuted', 'log-mismatch']);
    const called = await history('ben', { height: '41', scan: '1' }, on(await lying(withEvents(41, noLogs))));
    expect(called.value.entries[0]).toMatchObject({ kind: 'token', amount: '12345678', verdict: 'verified' });
  });

  test('never verifies a forged log in a block that cannot be replayed', async () => {
    const topics = [
      'ddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef',
      who('ada').slice(2),
      who('fay').slice(2),
    ];
    const values = {
      'emitter.id': '140',
      ...Object.fromEntries(topics.map((topic, i) => [`t${i + 1}`, topic.padStart(64, '0')])),
      d: '0'.repeat(64),
    };
    const forged = { type: 'event', attributes: Object.entries(values).map(([key, value]) => ({ key, value })) };
    const node = await lying(withEvents(90, (events) => [forged, ...events]));
    const { verdict, value } = await history('fay', { height: '90', scan: '1' }, on(node, root));
    expect([verdict, ...new Set(value.entries.filter(({ token }) => token).map((one) => one.verdict))]).toEqual([
      'unverified',
      'unverified',
    ]);
  });
});

test.each([
  ['ERC-20 transfer', `Sent 12.345678 DKD (token ${who('Dollar')}) from ${who('ada')} to ${who('ben')}`, 1, undefined],
  ['ERC-721 burn', `Burnt 1 BERTH #3 (token ${who('Berths')}) of ${who('ada')}`, 1, true],
  ['ERC-20 transfer of too much', 'Failed: too little', 0, true],
  ['a Transfer event', expect.stringMatching(/^Logged 10,000 tokens .* but its balances disagree$/), 1, true],
  ['a contract pays', `Called 0x084ce708 on ${who('Purse')}, which made 2 transfers`, 2, true],
  ['release of 75', expect.stringMatching(/^Released 75,250,000 units .* on the parent$/), undefined, undefined],
])('tx tells in one sentence of: %s', { timeout: 60_000 }, async (what, sentence, count, whole) => {
  const { verdict, value } = await transactionClaim.prove(on(gamma), { hash: hashOf(what) });
  expect([verdict, transactionClaim.describe(value)[1], value.transfers?.length, value.allTransfers]).toEqual([
    'verified',
    sentence,
    count,
    whole,
  ]);
});

test('tx tells what a top-down transaction brought, and calls no failed transfer a deposit', async () => {
  const told = async (height: number, context = on(gamma, root)) => {
    const [{ hash }] = (await readTransactions(gamma, height)).value.filter(
      ({ decoded }) => decoded.kind === 'top-down',
    );
    const { value } = await transactionClaim.prove(context, { hash: ethHex(hash), height: `${height}` });
    return [transactionClaim.describe(value)[1], value.delivered?.deposits.length];
  };
  expect([await told(41), await told(42), await told(87), await told(41, on(gamma)), await told(43)]).toEqual([
    [`Deposited 250.5 DKD from the parent: from ${who('ada')} to ${who('dee')}`, 1],
    [expect.stringMatching(/^Applied 2 messages from the parent, up to its block \d+$/), 2],
    [expect.stringMatching(/^Applied one message/), 0],
    [expect.stringMatching(/^Applied one message/), 0],
    [expect.stringMatching(/^Made the parent's block/), 0],
  ]);
});

test.each([
  [
    'ERC-20 transfer',
    [{ from: who('ada'), to: who('ben'), amount: '12345678', token: { symbol: 'DKD', decimals: 6 } }],
  ],
  ['ERC-20 transfer of too much', []],
  ['a contract pays', [{ to: who('eve') }, { to: who('ben'), amount: '250000000000000000' }]],
])('a call shows beforehand what it would move: %s', async (what, moves) => {
  const { height, decoded }: any = (await findTransaction(gamma, parseHex(hashOf(what)))).value;
  const { from, to, value } = decoded.message;
  const request = { from, to, value, data: calldataOf(decoded.message), height: height - 1 };
  const planned = await readPlannedMoves(gamma, request, await callContract(gamma, request));
  expect(planned).toMatchObject({ verdict: 'verified', value: [...(value ? [{ amount: `${value}` }] : []), ...moves] });
});

test('the commands print their fields, and refuse a wrong token', { timeout: 120_000 }, async ({ onTestFinished }) => {
  const rpc = await roughRpc('gamma');
  onTestFinished(() => rpc.close());
  const flags = ['--rpc', rpc.url, '--trust', roughInfo('gamma').trust, '--now', ROUGH_NOW, '--scan', '1'];
  const eve = await sextant('history', roughManifest.accounts.eve, ...flags, '--json');
  expect([eve.code, eve.json.entries]).toMatchObject([
    0,
    [
      {
        height: 52,
        time: '2026-12-24T15:53:19.098388092Z',
        kind: 'internal',
        from: who('Purse'),
        to: who('eve'),
        amount: balances.eve,
        token: null,
      },
    ],
  ]);
  const tokens = await sextant('tokens', who('eve'), '--token', who('Dollar'), '--height', '34', ...flags);
  expect(tokens.stdout).toContain(`${who('Dollar')}  ERC-20    0 DKD  "Dock Dollar"`);
  expect((await sextant('tokens', who('eve'), '--token', 'DKD', ...flags)).code).toBe(2);
});
