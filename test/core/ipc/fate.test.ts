import { describe, expect, it } from 'vitest';
import { failureText, returnedFor } from '../../../src/core/abi/message-failure.ts';
import { AbiRegistry } from '../../../src/core/abi/registry.ts';
import { ethHex } from '../../../src/core/bytes.ts';
import { abiCodec } from '../../../src/core/ipc/abi.ts';
import { type Envelope, fvmAddressOf, RESULT, TRANSFER, tracingId } from '../../../src/core/ipc/envelope.ts';
import { holdsBack, judgeFate } from '../../../src/core/ipc/fate.ts';
import { judgePayout, mostKept } from '../../../src/core/ipc/refund.ts';
import { outcomeByValue, resultsFor } from '../../../src/core/ipc/results.ts';
import { refusalOf, turnAt } from '../../../src/core/ipc/route.ts';
import { parseSubnetId } from '../../../src/core/ipc/subnet-id.ts';
import { unproven } from '../../../src/core/reading.ts';
import { proven } from '../../../src/core/verdict.ts';

const known = <T>(value: T) => proven(value, { check: 'test', message: 'Given.' });
const id = (route: string) => parseSubnetId(`/r1${route}`);
const party = (...route: `0x${string}`[]) => ({
  subnetId: { root: 1n, route },
  rawAddress: fvmAddressOf(new Uint8Array(20)),
});
const deposit = (value: bigint): Envelope => ({
  kind: TRANSFER,
  localNonce: 0n,
  originalNonce: 0n,
  value,
  from: party(),
  to: party(`0x${'11'.repeat(20)}`),
  message: '0x',
});
const resultOf = (message: Envelope, nonce: number): Envelope => ({
  ...message,
  kind: RESULT,
  localNonce: BigInt(nonce),
  from: message.to,
  to: message.from,
  message: ethHex(abiCodec('(bytes32, uint8, bytes)').encode([[tracingId(message), 0, '0x']])),
});

describe('a route', () => {
  it.each([
    ['/f01', '/f01', { way: 'deliver' }],
    ['/f01', '', { way: 'up' }],
    ['/f01', '/f02/f01', { way: 'up' }],
    ['', '/f01/f02', { way: 'down', into: id('/f01') }],
    ['/f01', '/f01/f02/f03', { way: 'down', into: id('/f01/f02') }],
  ])('from %s to %s', (here, to, turn) => expect(turnAt(id(here), id(to))).toEqual(turn));

  const [TOKEN, OTHER] = [0x101n, 0x201n];
  it.each<any>([
    [{ way: 'up', from: 0n }, undefined],
    [{ way: 'up', from: TOKEN }, 'IncompatibleSupplySource'],
    [{ way: 'up', from: 0n, here: id('') }, 'NoRoute'],
    [{ way: 'down', into: 0n }, undefined],
    [{ way: 'down', into: TOKEN }, 'IncompatibleSupplySource'],
    [{ way: 'down', from: TOKEN, into: TOKEN }, undefined],
    [{ way: 'down', from: TOKEN, into: OTHER }, 'IncompatibleSupplySource'],
    [{ way: 'down', from: 0n }, 'DstSubnet'],
  ])('is refused as the contract does: %o', (passage, refusal) =>
    expect(refusalOf({ here: id('/f01'), ...passage })).toBe(refusal),
  );
});

describe("twins' results", () => {
  const [twin, other] = [deposit(10n), deposit(3n)];
  const queued = [resultOf(twin, 0), resultOf(other, 1), resultOf(twin, 2)];
  const nonces = (step: number, from: number, to = from + 1) =>
    resultsFor(twin, queued, { from: 5, to: 5 + step }, { from, to }).map(({ localNonce }) => Number(localNonce));

  it('are told apart by order', () => expect([5, 6, 7].map((nonce) => nonces(3, nonce))).toEqual([[0], [], [2]]));
  it('stay both where the order leaves room', () => {
    expect(nonces(3, 5, 8)).toEqual([0, 2]);
    expect(nonces(5, 7)).toEqual([0, 2]);
  });
});

describe('an outcome by value', () => {
  it('is never wrong, whichever messages fail and whatever is deposited beside them', () => {
    let settled = 0;
    for (let n = 0; n < 4 ** 4; n++) {
      const [own, a, b, beside] = [0, 2, 4, 6].map((shift) => BigInt((n >> shift) & 3));
      for (let failing = 0; failing < 8; failing++) {
        const value = [own + 1n, a, b].reduce((sum, one, i) => sum + ((failing >> i) & 1 ? one : 0n), beside + 2n);
        const outcome = outcomeByValue(own + 1n, {
          delivered: [a, b],
          refused: [2n],
          sent: { count: beside ? 5 : 4, value },
        });
        if (outcome) expect(outcome).toBe(failing & 1 ? 'actor-error' : 'ok');
        if (outcome === 'actor-error') settled++;
      }
    }
    expect(settled).toBeGreaterThan(50);
  });

  it('gives up on figures that fit nothing, and on too many sums', () => {
    expect(outcomeByValue(5n, { delivered: [7n], refused: [], sent: { count: 2, value: 6n } })).toBeUndefined();
    const delivered = Array.from({ length: 60 }, (_, i) => 2n ** BigInt(i + 1));
    expect(outcomeByValue(1n, { delivered, refused: [], sent: { count: 61, value: 2n ** 60n + 1n } })).toBeUndefined();
  });
});

describe('a payout', () => {
  const books = (fields: object) => ({ balance: 0n, subnets: [], failed: 0n, burnt: 0n, ...fields });
  const contract = known(true);

  it.each([
    [{ balance: 6n }, 6n],
    [{ balance: 9n, failed: 3n }, 6n],
    [{ burnt: 6n }, 6n],
    [{ balance: 4n, subnets: [{ supply: 4n, stake: 0n, sameAsset: true }] }, 0n],
    [{ balance: 4n, subnets: [{ supply: 4n, stake: 4n, sameAsset: false }] }, 4n],
    [{ subnets: [{ supply: -2n, stake: -3n, sameAsset: false }] }, 5n],
  ])('leaves room for all that the gateway may have kept: %o', (fields, most) =>
    expect(mostKept(books(fields))).toBe(most),
  );

  it('is proven paid only if the gateway kept less', () => {
    const kept = (balance: bigint, senderReceived?: boolean) =>
      judgePayout(7n, { senderHasCode: contract, books: known(books({ balance })), senderReceived });
    expect(kept(6n)).toMatchObject({ verdict: 'verified', value: 'paid' });
    expect(kept(7n, false)).toMatchObject({ reason: 'refund-unproven', value: 'unpaid' });
    expect(kept(7n, true)).toMatchObject({ reason: 'refund-unproven', value: 'paid' });
    expect(kept(7n)).toMatchObject({ verdict: 'unavailable', reason: 'refund-unknown' });
  });

  it('to an account is unpaid, unless the books say that the rule does not hold', () => {
    expect(judgePayout(7n, { senderHasCode: known(false) })).toMatchObject({ verdict: 'verified', value: 'unpaid' });
    expect(judgePayout(7n, { senderHasCode: known(false), books: known(books({})) })).toMatchObject({
      reason: 'refund-unknown',
    });
  });
});

describe('a fate', () => {
  const stop = (refused = false) => known({ chain: id('/f01'), height: 1, refused });
  const failed = { envelope: known(deposit(5n)), end: stop(), answer: { outcome: known('actor-error' as const) } };

  it('leaves the value with a gateway that would not pass the result on', () =>
    expect(judgeFate({ ...failed, back: stop(true) }).refund).toMatchObject({
      value: { state: 'unpaid', holder: 'gateway' },
    }));

  it('knows no refund once the result is out of sight, and owes none for no value', () => {
    const lost = { verdict: 'unavailable', reason: 'chain-out-of-reach', message: '' } as const;
    expect(judgeFate({ ...failed, lost })).toMatchObject({ state: 'arrived', refund: lost });
    expect(judgeFate({ ...failed, envelope: known(deposit(0n)), back: stop() }).refund).toBeUndefined();
  });

  it('is no surer than the message itself', () => {
    const fate = judgeFate({
      ...failed,
      envelope: unproven(deposit(5n), 'message-from-event', ''),
      waiting: known(id('')),
    });
    expect([fate.arrived, fate.outcome, fate.refund].map((one) => one?.verdict)).toEqual(Array(3).fill('unverified'));
  });

  it('is held only by a check on its way', () => {
    expect(holdsBack('relayer-stopped', ['checkpointed', 'submitted'])).toBe(true);
    expect(holdsBack('relayer-stopped', ['applied'])).toBe(false);
    expect(holdsBack('chain-halted', ['submitted', 'executed'])).toBe(false);
    expect(holdsBack('signing-power-low', ['checkpointed', 'applied'])).toBe(false);
  });
});

describe("a failure's reason", () => {
  const abis = new AbiRegistry();
  const reverted = (text: string) => `0x08c379a0${ethHex(abiCodec('string').encode([text])).slice(2, 250)}` as const;

  it('survives being cut to 128 bytes', () => {
    expect(failureText(reverted('a'.repeat(40)), abis)).toBe('a'.repeat(40));
    expect(failureText(reverted('a'.repeat(90)), abis)).toBe(`${'a'.repeat(59)}…`);
    expect(failureText(reverted(`a${'é'.repeat(40)}`), abis)).toBe(`a${'é'.repeat(29)}…`);
  });

  it("names a gateway's refusal, and takes any bytes", () => {
    expect(failureText(returnedFor('Nonce'), abis)).toContain('out of order');
    expect(failureText(`0x08c379a0${'ff'.repeat(124)}`, abis)).toMatch(/^Error\(reason: 0xff/);
    expect(failureText('0x01', abis)).toBe('error 0x01, which no known ABI names');
  });
});
