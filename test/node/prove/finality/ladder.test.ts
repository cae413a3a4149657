import { beforeAll, describe, expect, it } from 'vitest';
import { ethHex } from '../../../../src/core/bytes.ts';
import { checkCertificate, decodeSubmission, type Submission } from '../../../../src/core/ipc/certificate.ts';
import { type ConfirmedSet, readConfirmedSet } from '../../../../src/core/ipc/validator-storage.ts';
import { unproven } from '../../../../src/core/reading.ts';
import { proven } from '../../../../src/core/verdict.ts';
import type { LightNode } from '../../../../src/node/client/light-node.ts';
import { ANCHOR_CHECK, type Parent } from '../../../../src/node/client/parent.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { readCheckpointLadder, readLadder, readParentFinalHeight } from '../../../../src/node/prove/finality/ladder.ts';
import { readLink } from '../../../../src/node/prove/finality/link.ts';
import { readOnParent, subnetActorOf } from '../../../../src/node/prove/finality/on-parent.ts';
import { readPendingChanges } from '../../../../src/node/prove/finality/pending-changes.ts';
import { readPowerHistory } from '../../../../src/node/prove/finality/power-history.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { firstHeight } from '../../../../src/node/prove/finality/search.ts';
import { readSubmission } from '../../../../src/node/prove/finality/submission.ts';
import { readCovered, readTopDown } from '../../../../src/node/prove/finality/top-down.ts';
import { listSubnets } from '../../../../src/node/prove/finality/tree.ts';
import { demoNode, demoSource } from '../../../support/demo.ts';
import { alteredParent, briefly, idOf, pairAt, trustFromSources } from '../../../support/finality.ts';
import { flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

let chain: LightNode;
let parent: Parent;
beforeAll(async () => {
  chain = await demoNode('alpha');
  parent = fendermintParent(await demoNode('root'));
});

const otherParent = (change: (word: bigint, slot: bigint) => bigint) => alteredParent(parent, change);

describe('the ladder', () => {
  it('names the block of each rung', async () => {
    expect(briefly(await readLadder(chain, parent, 51))).toEqual([
      'committed verified 51',
      'checkpointed verified 60',
      'submitted verified 211',
      'parent-final verified 211',
    ]);
    expect(briefly(await readCheckpointLadder(chain, parent, 60)).slice(2)).toEqual([
      'submitted verified 211',
      'recorded verified 213',
      'executed verified 215',
      'parent-final verified 215',
    ]);
  });

  it('stops where the block has come', async () => {
    expect(briefly(await readLadder(chain, parent, 230)).at(-1)).toBe('parent-final verified 481');
    expect(briefly(await readLadder(chain, parent, 231)).slice(1)).toEqual([
      'checkpointed verified 240',
      'submitted waiting',
      'parent-final waiting',
    ]);
    expect(briefly(await readLadder(chain, parent, 261))[1]).toBe('checkpointed waiting');
    expect((await readParentFinalHeight(chain, parent)).value).toBe(230);
  });

  it('tells a recorded checkpoint from an executed one', async () => {
    const then = await pairAt('alpha', 67);
    expect(briefly(await readCheckpointLadder(then.chain, then.parent, 60)).slice(3)).toEqual([
      'recorded verified 213',
      'executed waiting',
      'parent-final waiting',
    ]);
  });

  it('says what it cannot know without a parent, and has one rung on a root chain', async () => {
    expect(briefly(await readLadder(chain, undefined, 51)).slice(1)).toEqual([
      'checkpointed verified 60',
      'submitted unavailable',
      'parent-final unavailable',
    ]);
    expect(briefly(await readLadder(await demoNode('root'), undefined, 51))).toEqual(['committed verified 51']);
  });

  it('is not parent-final above the height that is final on the parent', async () => {
    const lagging = { ...parent, finalHeight: async () => ({ ...(await parent.finalHeight()), value: 210 }) };
    expect(briefly(await readLadder(chain, lagging, 51)).slice(2)).toEqual([
      'submitted verified 211',
      'parent-final waiting',
    ]);
    expect((await readParentFinalHeight(chain, lagging)).value).toBe(50);
  });

  it('shows a submission that F3 has not finalised as unverified', async () => {
    const stateAfter = async (height: number) => {
      const state = await parent.stateAfter(height);
      return height > 210 ? unproven(state.value, 'parent-not-final', 'It may be reorganised.') : state;
    };
    const finalHeight = async () => ({ ...(await parent.finalHeight()), value: 210 });
    const f3: Parent = { ...parent, kind: 'f3', stateAfter, finalHeight, newestState: () => stateAfter(210) };
    expect(briefly(await readLadder(chain, f3, 51)).slice(2)).toEqual([
      'submitted unverified 211',
      'parent-final waiting',
    ]);
    expect(briefly(await readLadder(chain, f3, 50)).slice(2)).toEqual([
      'submitted verified 199',
      'parent-final verified 199',
    ]);
  });

  it('marks the rungs of a parent that proves nothing', async () => {
    const told = async (reading: ReturnType<Parent['newestState']>) =>
      unproven((await reading).value, 'parent-unverifiable', 'It said so.');
    const hearsay = {
      ...parent,
      newestState: () => told(parent.newestState()),
      stateAfter: (height: number) => told(parent.stateAfter(height)),
    };
    expect(briefly(await readLadder(chain, hearsay, 51)).slice(1)).toEqual([
      'checkpointed verified 60',
      'submitted unverified 211',
      'parent-final unverified 211',
    ]);
    expect((await failureFrom(trustFromSources(hearsay, idOf('alpha'), [await demoSource('alpha')]))).verdict).toBe(
      'unverified',
    );
  });
});

describe('a parent of another network', () => {
  it('is refused if it does not know the subnet', async () => {
    expect((await failureFrom(readLink(chain, fendermintParent(await demoNode('beta'))))).reason).toBe(
      'subnet-not-on-parent',
    );
  });

  it('is refused if it knows it by another period or chain id', async () => {
    for (const target of [2n, 27n]) {
      const other = otherParent((word, slot) => (slot === target ? word ^ (target === 2n ? 2n : 1n << 248n) : word));
      expect((await failureFrom(readLink(chain, other))).reason).toBe('parent-mismatch');
    }
  });

  it('raises an alarm if it holds another app hash', async () => {
    const held = BigInt(ethHex((await chain.header(231)).value.header.appHash));
    const other = otherParent((word) => (word === held ? word ^ 1n : word));
    expect(await failureFrom(readLink(chain, other))).toMatchObject({
      verdict: 'refuted',
      reason: 'app-hash-conflict',
    });
    expect((await readReport({ chain, parent: other })).diagnoses.map(({ code }) => code)).toEqual([
      'app-hash-conflict',
    ]);
    expect(briefly(await readLadder(chain, other, 51)).slice(2)).toEqual(['submitted refuted', 'parent-final refuted']);
    expect((await failureFrom(trustFromSources(other, idOf('alpha'), [await demoSource('alpha')]))).reason).toBe(
      'app-hash-conflict',
    );
  });

  it("is not remembered from the subnet's word once the parent has a proof of its own", async () => {
    const state = await otherParent((word, slot) => (slot === 2n ? 11n : word)).stateAfter(300);
    const answers = [proven(state.value, { check: ANCHOR_CHECK, message: 'Its word.' }), await parent.stateAfter(300)];
    const changing = { ...parent, stateAfter: async () => answers.shift()! };
    for (const period of [11, 10]) expect((await readOnParent(changing, idOf('alpha'), 300)).value.period).toBe(period);
  });

  it('is caught at an old checkpoint too', async () => {
    const held = BigInt(ethHex((await chain.header(61)).value.header.appHash));
    expect(
      briefly(
        await readLadder(
          chain,
          otherParent((word) => (word === held ? 1n : word)),
          51,
        ),
      )[2],
    ).toBe('submitted refuted');
  });

  it('raises an alarm if it has another block, or none, where the subnet named one', async () => {
    for (const change of [(block: any) => ({ ...block, hash: flipped(block.hash) }), () => null]) {
      const block = async (height: number) => ({
        ...(await parent.block(height)),
        value: change((await parent.block(height)).value),
      });
      expect((await readReport({ chain, parent: { ...parent, block } })).diagnoses.map(({ code }) => code)).toEqual([
        'parent-hash-conflict',
      ]);
      expect((await failureFrom(readTopDown(chain, { ...parent, block }, 46))).reason).toBe('parent-hash-conflict');
    }
  });
});

describe('a certificate', () => {
  let good: Submission;
  let set: ConfirmedSet;
  beforeAll(async () => {
    good = decodeSubmission((await parent.calls(211)).value[0].input)!;
    set = await readConfirmedSet(subnetActorOf((await parent.stateAfter(210)).value, idOf('alpha')));
  });

  it.each([
    [60, 211, 4],
    [120, 294, 4],
    [130, 318, 5],
    [160, 425, 5],
    [230, 481, 4],
  ])('of checkpoint %i holds under the set that the parent had', async (checkpoint, parentHeight, seats) => {
    const { verdict, value } = await readSubmission(await readLink(chain, parent), checkpoint);
    expect([verdict, value.parentHeight, value.validators.length]).toEqual(['verified', parentHeight, seats]);
  });

  it.each<[string, () => Partial<Submission>, string]>([
    [
      'another app hash',
      () => ({ header: { ...good.header, appHash: flipped(good.header.appHash) } }),
      'certificate-header-mismatch',
    ],
    ['votes for another height', () => ({ vote: { ...good.vote, height: 62 } }), 'certificate-height-mismatch'],
    ['votes of another round', () => ({ vote: { ...good.vote, round: 1 } }), 'certificate-signature-invalid'],
    [
      'a changed signature',
      () => ({
        signatures: good.signatures.with(1, {
          ...good.signatures[1],
          signature: flipped(good.signatures[1].signature),
        }),
      }),
      'certificate-signature-invalid',
    ],
    [
      'signatures in another order',
      () => ({ signatures: good.signatures.toReversed() }),
      'certificate-signature-invalid',
    ],
    [
      'fewer signatures than bits',
      () => ({ signatures: good.signatures.slice(0, -1) }),
      'certificate-signature-invalid',
    ],
    ['two of four signers', () => ({ bitmap: 0b11n }), 'certificate-no-quorum'],
  ])('is refuted with %s', async (_, change, reason) => {
    expect((await failureFrom(() => checkCertificate({ ...good, ...change() }, '4101', set))).reason).toBe(reason);
  });

  it("is judged by the parent's chain id and total power, and needs more than 2/3", async () => {
    const { signedPower } = checkCertificate({ ...good, header: { ...good.header, chainId: '' } }, '4101', set);
    expect((await failureFrom(() => checkCertificate(good, '4102', set))).reason).toBe('certificate-header-mismatch');
    expect(
      (await failureFrom(() => checkCertificate(good, '4101', { ...set, totalPower: (signedPower * 3n) / 2n }))).reason,
    ).toBe('certificate-no-quorum');
  });

  it('is not found in other call data', async () => {
    const { input } = (await parent.calls(211)).value[0];
    for (const other of [flipped(input, 0), input.subarray(0, 500), new Uint8Array()])
      expect(decodeSubmission(other)).toBeUndefined();
  });
});

describe('top-down finality', () => {
  it('lists the funds and the validator changes that a step brought', async () => {
    const link = await readLink(chain, parent);
    const [funds, joining] = await Promise.all(
      [46, 119].map(async (height) => (await readTopDown(chain, parent, height)).value!),
    );
    expect(funds).toMatchObject({ previous: 179, block: { height: 182 }, nonces: { from: 0, to: 3 } });
    expect(
      (await readCovered(link, funds)).messages.map(({ envelope }) => [
        envelope.verdict,
        envelope.value.value / 10n ** 18n,
      ]),
    ).toEqual([
      ['verified', 300n],
      ['verified', 200n],
      ['verified', 500n],
    ]);
    expect((await readCovered(link, joining)).changes.value.map(({ number, kind }) => [number, kind])).toEqual([
      [1, 'key'],
      [2, 'power'],
    ]);
  });

  it('holds for the first block, and proves that a block has none', async () => {
    expect((await readTopDown(chain, parent, 1)).value).toMatchObject({ previous: 9, block: { height: 19 } });
    expect(await readTopDown(chain, parent, 60)).toMatchObject({ verdict: 'verified', value: undefined });
  });

  it('refutes a step that took another number of changes than the parent made', async () => {
    const other = otherParent((word, slot) => (slot === 20n ? word + 1n : word));
    expect(await failureFrom(readTopDown(chain, other, 46))).toMatchObject({
      verdict: 'refuted',
      reason: 'top-down-nonce-gap',
    });
  });
});

describe('one trust root for a tree', () => {
  it("lists the root's subnets", async () => {
    const { value } = await listSubnets(parent);
    expect(value.subnets.map(({ id, chainId, period }) => [id, chainId, period])).toEqual([
      [idOf('alpha'), '4101', 10],
      [idOf('beta'), '4102', 20],
    ]);
  });

  it.each([
    [5, 2],
    [123, 112],
    [127, 122],
    [264, 232],
  ])('at block %i roots alpha in block %i, also across a change of validators', async (height, root) => {
    const then = await pairAt('alpha', height);
    const { value } = await trustFromSources(then.parent, idOf('alpha'), [await demoSource('alpha')]);
    expect(value).toEqual({ height: root, hash: (await chain.header(root)).value.hash });
  });

  it('takes no root from another chain, forged votes or validators that the parent does not know', async () => {
    const source = await demoSource('alpha');
    const reasonWith = async (sources: (typeof source)[], above = parent) =>
      (await failureFrom(trustFromSources(above, idOf('alpha'), sources))).reason;
    const forged = tampered(source, {
      signedHeaders: (all) =>
        all.map((one) => ({ ...one, header: { ...one.header, appHash: flipped(one.header.appHash) } })),
    });
    expect(await reasonWith([await demoSource('beta')])).toBe('wrong-chain');
    expect(await reasonWith([forged])).toBe('header-hash-mismatch');
    const strangers = new Set([
      0xf2af7087418fc49afb8f6f6254fec0c0e78ba6b0n,
      0xf554bc0b9e6019f94d99fd744e2ec6e814c47af8n,
    ]);
    expect(
      await reasonWith(
        [source],
        otherParent((word) => (strangers.has(word) ? word + 1n : word)),
      ),
    ).toBe('parent-validators-no-quorum');
  });
});

describe('validators', () => {
  it('finds the exact block of each change of power', async () => {
    const { value } = await readPowerHistory(chain, 264, 1000);
    expect(value.map(({ from, validators }) => [from, validators.length])).toEqual([
      [1, 4],
      [122, 5],
      [162, 5],
      [222, 4],
    ]);
  });

  it('follows a change from the parent to its confirmation', async () => {
    const pair = await pairAt('alpha', 100);
    const stages = [];
    for (const height of [100, 120, 122, 130]) {
      await pair.moveTo(height);
      stages.push((await readPendingChanges(pair.chain, pair.parent)).value[0]?.stage);
    }
    expect(stages).toEqual(['parent', 'subnet', 'applied', undefined]);
  });
});

it('finds the first height at which something holds, within its lookback', async () => {
  for (let first = 6; first <= 70; first++)
    expect(await firstHeight(5, 70, async (height) => height >= first)).toBe(first);
  expect(await firstHeight(0, 10 ** 6, async (height) => height >= 3)).toBeUndefined();
});
