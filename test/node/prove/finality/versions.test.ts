import { decode, encode } from 'cborg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { concatBytes } from '../../../../src/core/bytes.ts';
import { tipsetHash } from '../../../../src/core/filecoin/header.ts';
import { decodeChainMessage, encodeChainMessage, type SignedMessage } from '../../../../src/core/ipc/chain-message.ts';
import { FIL } from '../../../../src/core/ipc/coin.ts';
import { ethTransactionOf } from '../../../../src/core/ipc/eth-transaction.ts';
import { checkSender } from '../../../../src/core/ipc/sender.ts';
import { formatSubnetId } from '../../../../src/core/ipc/subnet-id.ts';
import { versionOf } from '../../../../src/core/ipc/version.ts';
import { cidOf } from '../../../../src/core/ipld.ts';
import type { Chain } from '../../../../src/node/client/chain.ts';
import type { Parent } from '../../../../src/node/client/parent.ts';
import { finalityClaim } from '../../../../src/node/prove/claims/finality.ts';
import { infoClaim } from '../../../../src/node/prove/claims/info.ts';
import { readTransactions } from '../../../../src/node/prove/explorer/transactions.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { readLadder } from '../../../../src/node/prove/finality/ladder.ts';
import { readLegacyLink, readLegacyOnParent } from '../../../../src/node/prove/finality/legacy.ts';
import { topDownExecIn } from '../../../../src/node/prove/finality/top-down.ts';
import { readVersion } from '../../../../src/node/prove/finality/version.ts';
import { demoNode } from '../../../support/demo.ts';
import { alteredParent, briefly, idOf, trustFromSources } from '../../../support/finality.ts';
import { generateChain } from '../../../support/generator.ts';
import { LEGACY_ID, legacyChain, legacyParent, RELEASES } from '../../../support/legacy.ts';
import { nodeOn } from '../../../support/node.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const generated = legacyChain();
const contextOf = (chain: Chain, parent: Parent, subnetId: string | null = formatSubnetId(LEGACY_ID)): any => ({
  subnetId: subnetId ?? undefined,
  chain: async () => chain,
  parent: async () => parent,
  parentIfAny: async () => parent,
  relatives: { chain: async () => undefined, parent: async () => undefined },
});
const ladderOf = async (height: number, parent: Parent, chain: Chain = nodeOn(generated)) =>
  briefly(await readLadder(chain, parent, height, { subnetId: LEGACY_ID })).slice(1);

/** One real transaction of each origin. Until axon-r07, the same bytes were signed, and the origin was not sent. */
const alpha = await demoNode('alpha');
const real = new Map<string, Uint8Array>();
for (let height = 46; height <= 264 && !(real.has('Fvm') && real.has('EthereumEIP1559')); height++) {
  for (const { decoded, bytes } of (await readTransactions(alpha, height)).value)
    if (decoded.kind === 'signed') real.set(decoded.origin, bytes);
}
const withoutOrigin = (bytes: Uint8Array) => encode({ Signed: decode(bytes).Signed.slice(1) });

describe('a signed message of two elements', () => {
  it.each(['Fvm', 'EthereumEIP1559'])('is read and checked as the %s one that it was', (origin) => {
    const bytes = withoutOrigin(real.get(origin)!);
    const [old, today] = [bytes, real.get(origin)!].map(decodeChainMessage) as SignedMessage[];
    expect(old).toEqual({ ...today, originImplied: true });
    expect(encodeChainMessage(old)).toEqual(bytes);
    expect(checkSender(old, '4101')).toEqual(checkSender(today, '4101'));
    expect(ethTransactionOf(old, '4101')).toEqual(ethTransactionOf(today, '4101'));
    expect(() => checkSender({ ...old, message: { ...old.message, nonce: 999n } }, '4101')).toThrow('signature');
  });
});

describe('a top-down message with an F3 certificate', () => {
  const blocks = (epoch: number) => [0, 1].map((miner) => cidOf(encode([epoch, miner])));
  const keyOf = (epoch: number) => concatBytes(...blocks(epoch).map(({ bytes }) => bytes));
  const zeros = Array(32).fill(0);
  const certified = (
    variant: string,
    height = 71,
    key = (epoch: number): unknown[] => [...keyOf(epoch)].map(String),
  ) => {
    const table = cidOf(encode('table')).toString();
    const FilecoinF3 = {
      gpbft_instance: 12,
      ec_chain: [70, 71, 73].map((epoch) => ({ epoch, key: key(epoch), power_table: table, commitments: zeros })),
      supplemental_data: { power_table: table, commitments: zeros },
      signers: [0, 2, 3],
      signature: Array(96).fill(7),
      power_table_delta: [{ participant_id: 4, power_delta: '-5', signing_key: [] }],
    };
    // Serde writes a struct's fields in the order of their declaration.
    return encode({ Ipc: { [variant]: { height, certificate: { FilecoinF3 } } } }, { mapSorter: () => 0 });
  };
  const STEP = {
    kind: 'top-down',
    height: 71,
    blockHash: tipsetHash(keyOf(71)),
    certificate: { instance: 12, signers: 3 },
  };
  const chainWith = (bytes: Uint8Array) =>
    nodeOn(generateChain({ height: 3, validators: 1, transactions: (height) => (height === 2 ? [bytes] : []) }));

  it.each(['GeneralisedTopDown', 'ParentFinalityWithCert'])('is a step under the name %s', async (variant) => {
    expect(await topDownExecIn(chainWith(certified(variant)), 2)).toMatchObject({ verdict: 'verified', value: STEP });
    expect(decodeChainMessage(certified(variant, 71, (epoch) => blocks(epoch).map(String)))).toEqual(STEP);
    const messages = [decodeChainMessage(certified(variant))];
    expect(versionOf({ appHash: 'keccak', hasGateway: true, messages }).topDown).toBe('f3');
  });

  it.each([
    ['an unknown variant', certified('FinalityOfTomorrow')],
    ['an epoch that its certificate lacks', certified('ParentFinalityWithCert', 72)],
    ['a key that is no bytes', certified('ParentFinalityWithCert', 71, () => ['256'])],
    ['an empty key', certified('ParentFinalityWithCert', 71, () => [])],
    ['a variant without content', encode({ Ipc: 'Tick' })],
  ])('is never a verified "no step" with %s', async (_, bytes) => {
    expect(await failureFrom(topDownExecIn(chainWith(bytes), 2))).toMatchObject({
      verdict: 'unverified',
      reason: 'top-down-unknown',
    });
  });

  it('never throws, whatever byte is changed', () => {
    const good = certified('ParentFinalityWithCert');
    const changed = fc.tuple(fc.nat(good.length - 1), fc.nat(255)).map(([at, byte]) => good.with(at, byte));
    fc.assert(
      fc.property(changed, (bytes) => ['top-down', 'unknown'].includes(decodeChainMessage(bytes).kind)),
      { seed: 1, numRuns: 200 },
    );
  });
});

describe('the IPC version', () => {
  it("is today's on the recording, and none on a chain with another app hash", async () => {
    expect((await readVersion(alpha)).value).toMatchObject({ generation: 'current', topDown: 'votes' });
    const other = generateChain({ height: 3, validators: 1, override: () => ({ appHash: new Uint8Array(8) }) });
    expect((await readVersion(nodeOn(other))).value.generation).toBe('unknown');
  });

  it('is not taken from an app hash of 32 bytes alone', async () => {
    const failure = await failureFrom(readVersion(nodeOn(generateChain({ height: 3, validators: 1 }))));
    expect(failure.verdict).toBe('unavailable');
  });

  it.each([
    [[], 'a tagged release, or main until October 2025'],
    [[withoutOrigin(real.get('Fvm')!)], 'axon-r01 to axon-r07'],
    [[real.get('Fvm')!], 'axon-r08, axon-r09, or main until October 2025'],
  ])('of a legacy chain is narrowed by its transactions (%#)', async (sent, node) => {
    const chain = nodeOn(legacyChain({ transactions: (height) => (height === 30 ? sent : []) }));
    expect(await readVersion(chain)).toMatchObject({ verdict: 'verified', value: { generation: 'legacy', node } });
  });
});

describe('a subnet of a tagged release', () => {
  const parent = legacyParent(generated, 'axon-r09');

  it.each(Object.keys(RELEASES))('climbs by the checkpoints that contracts of %s hold', async (release: any) => {
    const above = legacyParent(generated, release, { supplySource: 0xd0_01n });
    expect(await ladderOf(33, above)).toEqual([
      'checkpointed verified 40',
      'submitted verified 140',
      'parent-final verified 140',
    ]);
    expect((await readLegacyOnParent(above, LEGACY_ID)).value).toMatchObject({ period: 10, supplySource: 0xd0_01n });
    expect((await trustFromSources(above, LEGACY_ID, [])).value).toEqual(generated.trust(50));
  });

  it('calls no checkpoint verified before the parent holds it, nor final before the parent is', async () => {
    expect(await ladderOf(51, parent)).toEqual([
      'checkpointed unverified 60',
      'submitted waiting',
      'parent-final waiting',
    ]);
    expect((await ladderOf(61, parent))[0]).toBe('checkpointed waiting');
    expect((await ladderOf(33, legacyParent(generated, 'axon-r09', { final: 139 })))[2]).toBe('parent-final waiting');
  });

  it('takes an early checkpoint, and a parent that is ahead of its own source', async () => {
    const early = legacyParent(generated, 'axon-r09', { checkpoints: [10, 14] });
    expect((await ladderOf(12, early))[0]).toBe('checkpointed verified 14');
    expect((await ladderOf(15, early))[1]).toBe('submitted waiting');
    const behind = nodeOn(legacyChain({ height: 35 }));
    expect((await ladderOf(30, parent, behind))[2]).toBe('parent-final verified 130');
    expect((await ladderOf(31, parent, behind))[0]).toBe('checkpointed waiting');
  });

  it('gives its figures, and no count that would need its state', async () => {
    const answer = await finalityClaim.prove(contextOf(nodeOn(generated), parent), {});
    expect(answer.verdict).toBe('verified');
    expect(answer.value).toMatchObject({
      ...{ committed: 65, checkpointed: 50, checkpointDue: 60, submitted: 50, parentFinal: 50, parentFinality: 190 },
      coin: FIL,
      version: { generation: 'legacy', contracts: expect.stringContaining('axon-r09'), topDown: 'votes' },
      checks: { 'batch-too-large': 'unknown' },
    });
    expect(answer.value).not.toHaveProperty('pendingMessages');
    const info = await infoClaim.prove(contextOf(nodeOn(generated), parent), {});
    expect(infoClaim.describe(info.value)).toContain('in circulation   2.5 FIL');
  });

  it('must be named', async () => {
    expect(await finalityClaim.prove(contextOf(nodeOn(generated), parent, null), {})).toMatchObject({
      reason: 'subnet-not-named',
      value: { committed: 65, version: { generation: 'legacy' } },
    });
    expect(briefly(await readLadder(nodeOn(generated), parent, 33))[1]).toBe('checkpointed unverified');
  });

  it('is refuted where the parent holds another block, at the newest checkpoint or an older one', async () => {
    const forkedAt = (height: number) => legacyParent(generated.fork(height, 'equivocation'), 'axon-r09');
    expect(await failureFrom(readLegacyLink(nodeOn(generated), forkedAt(45), LEGACY_ID))).toMatchObject({
      verdict: 'refuted',
      reason: 'checkpoint-hash-conflict',
    });
    const old = BigInt(`0x${Buffer.from(generated.hash(20)).toString('hex')}`);
    const changed = alteredParent(parent, (word) => (word === old ? word + 1n : word));
    expect((await ladderOf(15, changed))[1]).toBe('submitted refuted');
    const gap = legacyParent(generated, 'axon-r09', { checkpoints: [10, 30] });
    const { rungs } = await readLadder(nodeOn(generated), gap, 15, { subnetId: LEGACY_ID });
    expect(rungs[2]).toMatchObject({ state: 'unknown', evidence: { reason: 'checkpoint-not-held' } });
  });

  it("is not taken for another subnet, nor today's contracts for old ones", async () => {
    const stranger = legacyChain({ chainId: '7' });
    expect((await failureFrom(readLegacyLink(nodeOn(stranger), parent, LEGACY_ID))).reason).toBe('parent-mismatch');
    const young = legacyParent(generated, 'axon-r09', { checkpoints: [] });
    expect((await readLegacyLink(nodeOn(generated), young, LEGACY_ID)).onParent.verdict).toBe('verified');
    expect((await readLegacyLink(nodeOn(stranger), young, LEGACY_ID)).onParent.verdict).toBe('unverified');
    expect((await failureFrom(trustFromSources(young, LEGACY_ID, []))).reason).toBe('not-submitted');
    const today = fendermintParent(await demoNode('root'));
    expect((await failureFrom(readLegacyOnParent(today, idOf('alpha')))).reason).toBe('subnet-not-on-parent');
  });

  it("is unverified where no source keeps the checkpoint's block", async () => {
    const pruned = legacyChain();
    pruned.earliest = 55;
    const { onParent } = await readLegacyLink(nodeOn(pruned, { trust: pruned.trust(60) }), parent, LEGACY_ID);
    expect(onParent).toMatchObject({ verdict: 'unverified', reason: 'parent-not-compared', value: { submitted: 50 } });
  });
});
