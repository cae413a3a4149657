import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { ethHex, parseHex } from '../../../../src/core/bytes.ts';
import { abiCodec, hexBytes } from '../../../../src/core/ipc/abi.ts';
import { appHashOf, NO_COMMITMENTS } from '../../../../src/core/ipc/app-hash.ts';
import {
  type AppStateInput,
  activityRoot,
  batchOf,
  checkAppState,
  checkCheckpoint,
} from '../../../../src/core/ipc/checkpoint.ts';
import { ENVELOPE_TYPE, envelopeLeaf } from '../../../../src/core/ipc/envelope.ts';
import { foldProof, leafHash, merkleTree } from '../../../../src/core/ipc/merkle.ts';
import { cidOf } from '../../../../src/core/ipld.ts';
import { failureOf } from '../../../../src/core/verdict.ts';
import { checkpointAt, readCheckpoint } from '../../../../src/node/prove/reads/checkpoint.ts';
import { stateAfter } from '../../../../src/node/prove/reads/state.ts';
import { demoNode, demoSource } from '../../../support/demo.ts';
import { lyingNode, TOPICS, withData, withWord } from '../../../support/finality.ts';
import { lacksShared, sharedJson } from '../../../support/shared.ts';
import { flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

async function inputAt(height: number): Promise<AppStateInput> {
  const { get } = await demoSource('alpha');
  const [[next], stateRoot, { events }] = await Promise.all([
    get('headers', { from: height + 1, count: 1 }),
    get('stateRoot', { height }),
    get('results', { height }),
  ]);
  return { height, appHash: next.appHash, stateRoot, events };
}

const dataOf = ({ events }: AppStateInput, topic: string) => {
  let data = '';
  withData(events, topic, (hex) => (data = hex));
  return data;
};

const BATCH = abiCodec<[bigint, any[]]>(`uint64, ${ENVELOPE_TYPE}[]`);

describe('a checkpoint', () => {
  let good: AppStateInput;
  beforeAll(async () => {
    good = await inputAt(130);
  });
  const changed = (topic: string, change: (hex: string) => string, input = good) => ({
    ...input,
    events: withData(input.events, topic, change),
  });
  const withBatch = (change: (envelopes: any[]) => any[]) =>
    changed(TOPICS.batch, (hex) => ethHex(BATCH.encode([130n, change(BATCH.decode(parseHex(hex))![1])])).slice(2));
  const refusal = async (input: AppStateInput) => {
    const { verdict, reason } = await failureFrom(() => checkCheckpoint(input));
    return `${verdict} ${reason}`;
  };

  it('gives each message a proof that leads to the committed root', () => {
    const { messages, commitments } = checkCheckpoint(good)!;
    expect(messages.map(({ envelope }) => envelope.localNonce)).toEqual([6n, 7n, 8n]);
    for (const { envelope, proof } of messages) {
      expect(ethHex(foldProof(envelopeLeaf(envelope), proof.map(hexBytes)))).toBe(commitments.messagesRoot);
    }
  });

  it('does not take the order of messages from the source', () => {
    expect(checkCheckpoint(withBatch((envelopes) => envelopes.toReversed()))).toEqual(checkCheckpoint(good));
  });

  const otherAddress = (party: any) => ({
    root: { ...party, subnetId: { ...party.subnetId, root: 1n } },
    route: { ...party, subnetId: { ...party.subnetId, route: [...party.subnetId.route, `0x${'11'.repeat(20)}`] } },
    type: { ...party, rawAddress: { ...party.rawAddress, addrType: 1 } },
    payload: { ...party, rawAddress: { ...party.rawAddress, payload: `${party.rawAddress.payload}00` } },
  });
  it.each([
    ['kind', () => ({ kind: 0 })],
    ['local nonce', () => ({ localNonce: 5n })],
    ['original nonce', () => ({ originalNonce: 5n })],
    ['value', (one: any) => ({ value: one.value + 1n })],
    ['message', () => ({ message: '0x00' })],
    ...['to', 'from'].flatMap((end) =>
      (['root', 'route', 'type', 'payload'] as const).map(
        (part) => [`${end} ${part}`, (one: any) => ({ [end]: otherAddress(one[end])[part] })] as const,
      ),
    ),
  ] as const)('refutes a batched message with another %s', async (_, change) => {
    expect(await refusal(withBatch(([first, ...rest]) => [{ ...first, ...change(first) }, ...rest]))).toBe(
      'refuted message-batch-mismatch',
    );
  });

  it('refutes a dropped and a repeated message', async () => {
    expect(await refusal(withBatch((envelopes) => envelopes.slice(1)))).toBe('refuted message-count-mismatch');
    expect(await refusal(withBatch((envelopes) => [...envelopes, envelopes[0]]))).toBe(
      'refuted message-count-mismatch',
    );
    expect(await refusal(withBatch(([first, , third]) => [first, first, third]))).toBe(
      'refuted message-batch-mismatch',
    );
  });

  it.each([
    ['message count', 3, 'message-commitment-mismatch'],
    ['message root', 4, 'message-commitment-mismatch'],
    ['configuration number', 5, 'configuration-number-mismatch'],
    ['number of active validators', 6, 'activity-commitment-mismatch'],
    ['number of blocks', 7, 'activity-commitment-mismatch'],
    ['activity root', 8, 'activity-commitment-mismatch'],
  ])('names an altered %s in the breakdown', async (_, word, reason) => {
    expect(await refusal(changed(TOPICS.breakdown, (hex) => withWord(hex, word, (value) => value ^ 1n)))).toBe(
      `refuted ${reason}`,
    );
  });

  it('says which configuration number is the true one', async () => {
    const input = changed(TOPICS.breakdown, (hex) => withWord(hex, 5, () => 2n ** 60n), await inputAt(160));
    expect((await failureFrom(() => checkCheckpoint(input))).facts).toMatchObject({ expected: '4' });
  });

  it('refutes any altered total, validator or count of the activity', async () => {
    const words = dataOf(good, TOPICS.activity).length / 64;
    for (const word of [3, 4, ...Array.from({ length: words - 7 }, (_, i) => 7 + i)]) {
      expect(await refusal(changed(TOPICS.activity, (hex) => withWord(hex, word, (value) => value ^ 1n)))).toBe(
        'refuted activity-mismatch',
      );
    }
  });

  it('refutes another state root', async () => {
    expect(await refusal({ ...good, stateRoot: flipped(good.stateRoot) })).toBe('refuted state-root-mismatch');
  });

  it('is not invented for an ordinary block by events', async () => {
    expect(checkCheckpoint({ ...(await inputAt(131)), events: good.events })).toBeUndefined();
  });

  it('is unavailable without its lists, whose state root still holds', async () => {
    for (const left of [1, 2]) {
      const input = { ...good, events: good.events.toSpliced(left, 1) };
      expect(await refusal(input)).toBe('unavailable checkpoint-events-missing');
      expect(checkAppState(input)?.totalMessages).toBe(3n);
    }
  });

  it('is unverified under a legacy or an unknown app hash', async () => {
    expect(await refusal({ ...good, appHash: cidOf(good.stateRoot).bytes })).toBe('unverified legacy-app-hash');
    expect(await refusal({ ...good, appHash: new Uint8Array(8) })).toBe('unverified app-hash-unknown');
  });

  it('comes out the same or is refused, whatever happens to its events', () => {
    const truth = checkCheckpoint(good);
    const mutation = fc.tuple(
      fc.constantFrom(TOPICS.batch, TOPICS.activity),
      fc.nat(),
      fc.constantFrom('00', '20', '7f', 'ff', 'zz', ''),
      fc.boolean(),
    );
    fc.assert(
      fc.property(mutation, ([topic, place, byte, cut]) => {
        const input = changed(topic, (hex) => {
          const at = 2 * (place % (hex.length / 2));
          return hex.slice(0, at) + byte + (cut ? '' : hex.slice(at + 2));
        });
        let found;
        try {
          found = checkCheckpoint(input);
        } catch (error) {
          return void failureOf(error);
        }
        expect(found).toEqual(truth);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  it('may hold a thousand messages', () => {
    const [first] = checkCheckpoint(good)!.messages;
    const envelopes = Array.from({ length: 1000 }, (_, i) => ({ ...first.envelope, localNonce: BigInt(i) }));
    const { root } = batchOf(envelopes);
    const commitments = { ...checkAppState(good)!, totalMessages: 1000n, messagesRoot: root };
    const input = changed(
      TOPICS.breakdown,
      (hex) =>
        withWord(
          withWord(hex, 3, () => 1000n),
          4,
          () => BigInt(root),
        ),
      withBatch(() => envelopes),
    );
    expect(checkCheckpoint({ ...input, appHash: appHashOf(good.stateRoot, commitments) })!.messages).toHaveLength(1000);
  });
});

describe('the Merkle tree', () => {
  it('proves every leaf, and binds no order', () => {
    fc.assert(
      fc.property(fc.array(fc.uint8Array(), { minLength: 1, maxLength: 20 }), (values) => {
        const leaves = values.map(leafHash);
        const tree = merkleTree(leaves);
        for (const [index, leaf] of leaves.entries()) expect(foldProof(leaf, tree.proof(index))).toEqual(tree.root);
        expect(merkleTree(leaves.toReversed()).root).toEqual(tree.root);
      }),
      { seed: 1, numRuns: 25 },
    );
  });
});

describe.skipIf(lacksShared('data/ipc-golden'))("IPC's own vectors", () => {
  it('give the same app hashes', () => {
    for (const { stateRoot, activityCommitment: activity, appHash } of sharedJson('data/ipc-golden/vectors.json')
      .appHash) {
      const commitments = {
        ...NO_COMMITMENTS,
        activeValidators: BigInt(activity.totalActiveValidators),
        blocksCommitted: BigInt(activity.totalNumBlocksCommitted),
        activityRoot: activity.dataRootCommitment,
      };
      expect(ethHex(appHashOf(parseHex(stateRoot), commitments))).toBe(appHash);
    }
  });

  it('give the same roots', () => {
    for (const { leaves, root } of sharedJson('data/ipc-golden/vectors.json').merkleRoots) {
      expect(activityRoot(leaves.map(([address, count]: string[]) => [address, BigInt(count)]))).toBe(root);
    }
  });
});

describe('reading a checkpoint', () => {
  const hidden = { results: (reply: any) => ({ ...reply, events: [] }) };

  it('says in one sentence that a height is none', async () => {
    const chain = await demoNode('alpha');
    expect(await failureFrom(readCheckpoint(chain, 61))).toMatchObject({
      verdict: 'unavailable',
      reason: 'not-a-checkpoint',
    });
    expect(await checkpointAt(await demoNode('root'), 60)).toMatchObject({ verdict: 'verified', value: undefined });
    expect((await failureFrom(readCheckpoint(chain, 264))).reason).toBe('height-not-reached');
  });

  it('never takes one whose events are hidden for an ordinary block', async () => {
    const chain = await lyingNode('alpha', hidden);
    expect((await failureFrom(checkpointAt(chain, 60))).reason).toBe('checkpoint-events-missing');
    expect((await failureFrom(stateAfter(chain, 60))).reason).toBe('checkpoint-events-missing');
  });

  it("leaves an older subnet's unverified, without asking any source", async () => {
    const { value, ...rest } = await (await demoNode('alpha')).header(61);
    const header = { ...value.header, appHash: cidOf(value.header.appHash).bytes };
    const older = { header: async () => ({ ...rest, value: { ...value, header } }) } as any;
    expect(await failureFrom(readCheckpoint(older, 60))).toMatchObject({
      verdict: 'unverified',
      reason: 'legacy-app-hash',
    });
  });

  it('goes on to an honest source', async () => {
    const source = await demoSource('alpha');
    const chain = await demoNode('alpha', { sources: [tampered(source, hidden, 'hider'), source] });
    expect((await readCheckpoint(chain, 60)).value.messages).toHaveLength(3);
  });

  it.each([60, 61])('refutes the state of another height given for %i, and names the source', async (height) => {
    const { get } = await demoSource('alpha');
    const chain = await lyingNode('alpha', { stateRoot: () => get('stateRoot', { height: 70 }) });
    expect(await failureFrom(stateAfter(chain, height))).toMatchObject({
      verdict: 'refuted',
      reason: 'state-root-mismatch',
      source: 'alpha',
    });
  });

  it.each([60, 61, 262])('calls no node a liar that answers for %i from its latest state', async (height) => {
    const { get } = await demoSource('alpha');
    const oneState = await lyingNode('alpha', { stateRoot: () => get('stateRoot', { height: 263 }) });
    let newest = 200;
    const movingOn = await lyingNode('alpha', { stateRoot: () => get('stateRoot', { height: newest++ }) });
    for (const chain of [oneState, movingOn]) {
      for (const read of [stateAfter, readCheckpoint])
        expect(await failureFrom(read(chain, height))).toMatchObject({
          verdict: 'unavailable',
          reason: 'height-pruned',
        });
      expect(chain.status().sources.map(({ state }) => state)).not.toContain('refuted');
    }
    expect((await stateAfter(oneState, 263)).verdict).toBe('verified');
  });
});
