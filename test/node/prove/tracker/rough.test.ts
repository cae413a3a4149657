/** Every message of the second recording, against what its live nodes said. */
import { beforeAll, describe, expect, it } from 'vitest';
import { parseHex } from '../../../../src/core/bytes.ts';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { summarise } from '../../../../src/node/prove/claims/message.ts';
import { Tracker } from '../../../../src/node/prove/tracker/tracker.ts';
import { type RoughName, roughExpected, roughInfo } from '../../../support/rough.ts';
import { roughMessage, roughTree, tracked } from '../../../support/tracker.ts';

const OUTCOMES: Record<string, string> = { Ok: 'ok', ActorErr: 'actor-error', SystemErr: 'system-error' };
const idOf = (name: RoughName) => roughInfo(name).subnetId;

/** The blocks that sent, checkpointed and executed, as `name chain height`. */
const expectedHops = (start: string, hops: any[]) => [
  `${start} ${idOf(hops[0].from)} ${hops[0].sent}`,
  ...hops.flatMap(({ from, to, checkpoint, applied }) =>
    checkpoint
      ? [`checkpointed ${idOf(from)} ${checkpoint}`, `executed ${idOf(to)} ${applied}`]
      : [`applied ${idOf(to)} ${applied}`],
  ),
];

let tree: Awaited<ReturnType<typeof roughTree>>;
beforeAll(async () => {
  tree = await roughTree();
});

describe('a message of the second recording', () => {
  it.each<any>(roughExpected.messages)('is followed there and back: $what', async (expected) => {
    const { what, tx, id, kind, value, from, to, hops, result } = expected;
    const message = await tracked(tree.gamma, what);
    expect(message).toMatchObject({
      transaction: tx,
      id,
      kind,
      value,
      from: from.address,
      fromSubnet: idOf(from.chain),
      to: to.address,
      state: 'done',
      outcome: OUTCOMES[result.outcome],
      outcomeVerdict: 'verified',
      coin: { symbol: 'DKD', decimals: 6 },
    });
    const shown = message.hops.filter(({ hop }) => hop !== 'submitted' && hop !== 'parent-final');
    expect(shown.map(({ hop, chain, height }) => `${hop} ${chain} ${height}`)).toEqual([
      ...expectedHops('sent', hops),
      ...expectedHops('answered', result.hops),
    ]);
    expect(message.hops.slice(1).filter(({ verdict }) => verdict !== 'verified')).toEqual([]);
    // What a parent returned for a success is only an event's word, which is not worth an unverified answer.
    if (result.outcome !== 'Ok' || !hops.at(-1).checkpoint) expect(message.returned).toBe(result.returned);
    if (result.outcome === 'Ok') expect([message.refund, message.reason]).toEqual([undefined, undefined]);
    expect(JSON.stringify(message)).not.toMatch(/FIL|atto/);
  });

  it.each([
    ['call down with 40', 'paid', 'root', '40 DKD', 'not today', 'verified'],
    [
      'call down with 3',
      'paid',
      'root',
      '3 DKD',
      'InvalidSubnetActor(): the recipient has no code to call',
      'verified',
    ],
    ['deposit of 17', 'unpaid', 'root', '17 DKD', 'no reason was given', 'verified'],
    ['call up with 30', 'paid', 'gamma', '30 DKD', 'not today', 'unverified'],
    [
      'call with 4',
      'paid',
      'gamma',
      '4 DKD',
      'InvalidXnetMessage(DstSubnet): the destination subnet does not exist',
      'verified',
    ],
    ['release of 6', 'unpaid', 'gamma', '6 DKD', 'error 0x8a5c4736, which no known ABI names', 'unverified'],
    ["contract's release of 7", 'paid', 'gamma', '7 DKD', 'error 0x8a5c4736, which no known ABI names', 'unverified'],
    ['release of 8', 'unpaid', 'delta', '8 DKD', 'no reason was given', 'unverified'],
  ] as const)('that failed says where its money is: %s', async (what, refund, chain, amount, reason, reasonVerdict) => {
    const { result } = roughMessage(what);
    expect(result.heardBySender).toBe(refund === 'paid');
    const message = await tracked(tree.gamma, what);
    expect(message).toMatchObject({
      refund,
      refundVerdict: 'verified',
      refundAmount: result.value,
      refundHolder: refund === 'paid' ? 'sender' : 'gateway',
      refundChain: idOf(chain),
      reason,
      reasonVerdict,
    });
    expect(message.summary[1]).toContain(`Its ${amount} was ${refund === 'paid' ? '' : 'not '}paid back`);
    expect(message.returnedVerdict ?? 'verified').toBe(reasonVerdict);
    expect(message.summary.at(-1)!.startsWith('[unverified] Why')).toBe(reasonVerdict === 'unverified');
  });

  it('is verified in full where it called the gateway itself, also in a shared block and as a twin', async () => {
    for (const what of ["ada's gas", '250.5', 'twin deposit 1', 'twin deposit 2', 'deposit of 17', 'release of 5'])
      expect([what, (await tracked(tree.gamma, what)).verdict]).toEqual([what, 'verified']);
  });

  it('is verified where only an event tells why it failed, and says so of that reason', async () => {
    expect(await tracked(tree.gamma, 'release of 6')).toMatchObject({
      verdict: 'verified',
      reasonVerdict: 'unverified',
    });
    const { journeys } = await new Tracker(tree.gamma).search({ hash: parseHex(roughMessage('release of 6').tx) });
    expect(journeys[0]!.returned).toMatchObject({ reason: 'reason-from-event' });
  });

  it('reads the same from the bottom of the tree as from its middle', async () => {
    for (const what of ['up to the root', 'down to delta', 'release of 8', 'deposit of 17'])
      expect(await tracked(tree.delta, what)).toEqual(await tracked(tree.gamma, what));
  });

  it('is followed as far as there are sources, and its coin is then not called FIL', async () => {
    const message = await tracked({ ...tree.delta, relatives: undefined }, 'up to the root');
    expect(message).toMatchObject({ doubt: 'chain-out-of-reach', state: 'lost', outcome: undefined });
    expect(message.hops.at(-2)).toMatchObject({ chain: idOf('gamma'), height: 57 });
    expect((await tracked({ ...tree.delta, relatives: undefined }, 'release of 8')).summary[1]).toContain(
      '8,000,000 units',
    );
  });

  it('is listed under its address, twins as two', async () => {
    const address = parseAddress(roughMessage('twin deposit 1').to.address);
    const { value } = summarise(await new Tracker(tree.gamma).search({ address }));
    const deposits = value.messages.filter(({ kind }) => kind === 'transfer');
    expect(deposits.map(({ transaction }) => transaction)).toEqual(
      ['twin deposit 2', 'twin deposit 1', '250.5'].map((what) => roughMessage(what).tx),
    );
    expect(value.missing).toBeUndefined();
  });
});

describe('a refund on its way', () => {
  it('is pending, and an account is told that it will not come', async () => {
    const { gamma } = await roughTree({}, ['gamma', 82]);
    const [lost, coming] = [await tracked(gamma, 'release of 6'), await tracked(gamma, "contract's release of 7")];
    for (const message of [lost, coming])
      expect(message).toMatchObject({
        state: 'returning',
        refund: 'pending',
        refundHolder: 'result',
        refundChain: idOf('root'),
      });
    expect([lost.status, coming.status]).toEqual(['Failed, not refundable', 'Failed, refund pending']);
    expect(lost.summary[1]).toContain('The gateway will keep it');
    expect(coming.summary[1]).not.toContain('will keep');
  });
});
