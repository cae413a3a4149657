import { generateKeyPair } from '@libp2p/crypto/keys';
import type { PrivateKey } from '@libp2p/interface';
import { peerIdFromPrivateKey } from '@libp2p/peer-id';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ethHex, parseHex, upperHex } from '../../../../src/core/bytes.ts';
import { validatorAddress } from '../../../../src/core/cometbft/hashes.ts';
import { sealEnvelope } from '../../../../src/node/client/p2p/records/envelope.ts';
import { openMembership, openVote, VOTE_RECORD } from '../../../../src/node/client/p2p/records/fendermint.ts';
import { ProviderCache } from '../../../../src/node/client/p2p/records/provider-cache.ts';
import { openProviderRecord, sealProviderRecord } from '../../../../src/node/client/p2p/records/provider-record.ts';
import { VoteTally } from '../../../../src/node/client/p2p/records/tally.ts';
import { demoInfo, demoSource } from '../../../support/demo.ts';
import { capturedMemberships, capturedVotes, signVote, VOTING_HEIGHT } from '../../../support/p2p/peers.ts';
import { flipped } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const ALPHA = demoInfo('alpha').subnetId;
const hashOf = (byte: number) => new Uint8Array(32).fill(byte);

async function tallyOfCaptured(height: number) {
  const tally = new VoteTally(ALPHA);
  tally.setValidators(await (await demoSource('alpha')).get('validators', { height }));
  const outcomes = [];
  for (const { data } of capturedVotes) outcomes.push(tally.add(await openVote(parseHex(data))));
  return { outcomes, ...tally.report() };
}

describe("the records of alpha's own swarm", () => {
  test('all verify', async () => {
    expect([capturedMemberships.length, capturedVotes.length]).toEqual([6, 60]);
    for (const { data, from } of capturedMemberships) {
      expect(await openMembership(parseHex(data))).toMatchObject({ peer: from, subnets: [ALPHA] });
    }
  });

  test('are tallied by the validators of that time', async () => {
    const { outcomes, quorum, candidates, threshold, totalPower } = await tallyOfCaptured(VOTING_HEIGHT);
    expect(outcomes).toEqual(Array(60).fill('counted'));
    expect([totalPower, threshold]).toEqual([150_000n, 100_001n]);
    expect(quorum).toMatchObject({ height: 419, power: 150_000n });
    expect(candidates[0]).toMatchObject({ height: 420, power: 65_000n, support: 65_000n });
  });

  test("name the root's real blocks", async () => {
    const vote = await openVote(parseHex(capturedVotes[0].data));
    const [signed] = await (await demoSource('root')).get('signedHeaders', { from: vote.height, count: 1 });
    expect(ethHex(vote.blockHash)).toBe(ethHex(signed!.commit.blockId.hash));
  });

  test('of a validator that has left do not count', async () => {
    const { outcomes, voters } = await tallyOfCaptured(264);
    expect(outcomes.filter((outcome) => outcome === 'no-power')).toHaveLength(12);
    expect(voters).toHaveLength(4);
  });

  test('are refused when any byte is altered', async () => {
    for (const [open, { data }] of [
      [openVote, capturedVotes[0]],
      [openMembership, capturedMemberships[0]],
    ] as const) {
      const bytes = parseHex(data);
      for (let at = 0; at < bytes.length; at += at < 64 || at > bytes.length - 76 ? 1 : 7) {
        expect((await failureFrom(open(flipped(bytes, at)))).verdict, `byte ${at}`).toBe('refuted');
      }
      expect((await failureFrom(open(flipped(bytes, 100)))).reason).toBe('envelope-signature-invalid');
    }
    expect((await failureFrom(openVote(parseHex(capturedMemberships[0].data)))).reason).toBe('record-malformed');
  });
});

describe('an envelope', () => {
  test('cannot speak for another key', async () => {
    const [signer, victim] = [await generateKeyPair('secp256k1'), await generateKeyPair('secp256k1')];
    const vote = await signVote(signer, ALPHA, 5, hashOf(1), victim);
    expect((await failureFrom(openVote(vote))).reason).toBe('record-signer-mismatch');
  });

  test('with random contents is refused, and never crashes', async () => {
    const key = await generateKeyPair('Ed25519');
    await fc.assert(
      fc.asyncProperty(fc.uint8Array({ maxLength: 80 }), async (bytes) => {
        for (const data of [bytes, await sealEnvelope(VOTE_RECORD, bytes, key)]) {
          for (const open of [openVote, openMembership, openProviderRecord]) {
            expect((await failureFrom(open(data))).reason).toBe('record-malformed');
          }
        }
      }),
      { seed: 6, numRuns: 100 },
    );
  });

  test('of a provider names its signer, and cannot be altered', async () => {
    const key = await generateKeyPair('Ed25519');
    const record = { subnets: ['4101'], addresses: ['/ip4/127.0.0.1/tcp/1/ws'], time: 5 };
    const sealed = await sealProviderRecord(record, key);
    expect(await openProviderRecord(sealed)).toEqual({ ...record, peer: String(peerIdFromPrivateKey(key)) });
    expect((await failureFrom(openProviderRecord(flipped(sealed, 80)))).reason).toBe('envelope-signature-invalid');
  });
});

describe('the tally', async () => {
  const keys = await Promise.all([0, 1, 2].map(() => generateKeyPair('secp256k1')));
  const [a, b, c] = keys as [PrivateKey, PrivateKey, PrivateKey];
  const validators = keys.map(({ publicKey }) => {
    const key = { type: 'secp256k1', bytes: publicKey.raw } as const;
    return { key, address: validatorAddress(key), power: 10n };
  });
  function start() {
    const tally = new VoteTally(ALPHA);
    tally.setValidators(validators);
    const cast = async (key: PrivateKey, height: number, byte = height, subnet = ALPHA) =>
      tally.add(await openVote(await signVote(key, subnet, height, hashOf(byte))));
    return { tally, cast };
  }

  test('needs more than two thirds, counts later votes, and shows who lags', async () => {
    const { tally, cast } = start();
    await cast(a, 12);
    await cast(b, 11);
    expect(tally.report().quorum).toBeUndefined();
    await cast(c, 7);
    const { quorum, voters } = tally.report();
    expect(quorum).toMatchObject({ height: 7, power: 10n, support: 30n });
    expect(voters.map(({ behind }) => behind)).toEqual([0, 0, 4]);
  });

  test('counts a double vote once, and names the validator', async () => {
    const { tally, cast } = start();
    const outcomes = [await cast(a, 5), await cast(a, 5), await cast(a, 5, 9), await cast(b, 5), await cast(c, 5, 9)];
    expect(outcomes).toEqual(['counted', 'known', 'double-vote', 'counted', 'counted']);
    const { quorum, candidates, voters } = tally.report();
    expect([quorum, ...candidates.map(({ support }) => support)]).toEqual([undefined, 20n, 10n]);
    expect(voters.filter(({ doubleVotes }) => doubleVotes.length)).toMatchObject([
      {
        address: upperHex(validators[0]!.address),
        doubleVotes: [{ height: 5, hashes: [hashOf(5), hashOf(9)].map(ethHex) }],
      },
    ]);
  });

  test("takes no vote of another subnet or a stranger, and one validator cannot push out the others'", async () => {
    const { tally, cast } = start();
    expect(await cast(a, 5, 5, demoInfo('beta').subnetId)).toBe('other-subnet');
    expect(await cast(await generateKeyPair('secp256k1'), 5)).toBe('no-power');
    await cast(b, 5);
    const vote = await openVote(await signVote(a, ALPHA, 6, hashOf(6)));
    for (let height = 6; height < 1000; height++) tally.add({ ...vote, height });
    const { candidates } = tally.report();
    expect([candidates.length, candidates.at(-1)!.height]).toEqual([65, 5]);
  });
});

describe('the provider cache', () => {
  function start() {
    const clock = { now: 1000 };
    const cache = new ProviderCache({ maxSubnets: 3, maxProviders: 2, maxAgeMs: 100 }, () => clock.now);
    const add = (peer: string, subnets: string[], time = clock.now) =>
      cache.add({ peer, subnets, addresses: [], time });
    return { clock, cache, add, peersOf: (subnet: string) => cache.providersOf(subnet).map(({ peer }) => peer) };
  }

  test('is bounded, and never evicts a pinned subnet', () => {
    const { cache, add, peersOf } = start();
    cache.pin('mine');
    add('friend', ['mine']);
    for (let index = 0; index < 50; index++) add(`stranger${index}`, ['popular', `made-up${index}`]);
    expect(cache.subnets()).toEqual(['mine', 'popular', 'made-up49']);
    expect([peersOf('mine'), peersOf('popular')]).toEqual([['friend'], ['stranger49', 'stranger48']]);
  });

  test('takes only newer records, each in place of the last, and lets them expire', () => {
    const { clock, cache, add, peersOf } = start();
    expect([add('p', ['x']), add('p', ['y'], 999), add('q', ['x'], 800), add('q', ['x'], 1200)]).toEqual([
      true,
      false,
      false,
      false,
    ]);
    add('p', ['y'], 1050);
    cache.hint('y', 'p', ['/ip4/127.0.0.1/tcp/1/ws']);
    expect([peersOf('x'), cache.providersOf('y')]).toMatchObject([[], [{ peer: 'p', via: 'gossip', addresses: [] }]]);
    clock.now += 101;
    expect([peersOf('y'), cache.subnets()]).toEqual([[], []]);
  });
});
