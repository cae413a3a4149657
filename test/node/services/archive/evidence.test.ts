import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Checked, InputError, settle } from '../../../../src/core/verdict.ts';
import type { Source } from '../../../../src/node/client/sources/source.ts';
import { parseTrust } from '../../../../src/node/client/trust.ts';
import type { Question } from '../../../../src/node/prove/claims/claim.ts';
import { Fleet } from '../../../../src/node/prove/fleet.ts';
import { readBlock } from '../../../../src/node/prove/reads/block.ts';
import { readArchive, writeArchive } from '../../../../src/node/services/archive/archive.ts';
import { checkEvidence, exportFromFleet, openEvidence } from '../../../../src/node/services/archive/evidence.ts';
import { record } from '../../../../src/node/services/archive/recorder.ts';
import { openRecording, recordingSource } from '../../../../src/node/services/archive/recording.ts';
import { DEMO_NOW, demoInfo, demoNode, demoSource, testChecker } from '../../../support/demo.ts';
import { churn, generateChain } from '../../../support/generator.ts';
import { nodeOn } from '../../../support/node.ts';
import { flipped, tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const TOKEN = '0xc056bebe80def745f4263e9b07db5bf25358966a';
const options = {
  trust: { subnet: parseTrust(demoInfo('alpha').trust) },
  checker: testChecker,
  now: () => Date.parse(DEMO_NOW),
};
const fleetOn = (sources: Source[], changes = {}) =>
  new Fleet({ ...options, sources: async () => sources, ...changes });
const exported = async (question: Question) => exportFromFleet(fleetOn([await demoSource('alpha')]), question);
const check = async (file: Uint8Array, changes = {}) =>
  settle(checkEvidence(await openEvidence(file), { ...options, ...changes }));

/** Undefined where the file cannot be read at all. */
const checkDamaged = (file: Uint8Array): Promise<Checked<unknown> | undefined> =>
  check(file).catch((error) => void expect(error).toBeInstanceOf(InputError));

describe.each([
  [{ kind: 'header', args: {} }, 5000],
  [{ kind: 'header', args: { height: '1' } }, 5000],
  [{ kind: 'block', args: { height: '57' } }, 20_000],
  [{ kind: 'checkpoint', args: { height: '60' } }, 20_000],
  [{ kind: 'account', args: { address: TOKEN, height: '73', slot: '2' } }, 60_000],
])('evidence for %j', (question, maxBytes) => {
  test(`checks offline, in under ${maxBytes} bytes`, async () => {
    const { file, result } = await exported(question);
    expect(file.length).toBeLessThan(maxBytes);
    expect(await check(file)).toEqual(result);
  });

  test('with an answer changed and the file hashed anew, never gives another claim', async () => {
    const { file, result } = await exported(question);
    const archive = await readArchive(file, 'evidence', 'It');
    const transcript = archive.chains.get('subnet')!;
    let refusals = 0;
    for (const line of transcript.lines().filter(({ kind }) => kind !== 'ipld' && kind !== 'status')) {
      const stride = Math.ceil(line.reply.length / 60);
      for (let at = 0; at < line.reply.length; at += stride) {
        transcript.addLine({ ...line, reply: flipped(line.reply, at) });
        const outcome = await checkDamaged(writeArchive('evidence', archive));
        if (outcome?.verdict === 'verified') expect(outcome.value).toEqual(result.value);
        else refusals++;
      }
      transcript.addLine(line);
    }
    expect(refusals).toBeGreaterThan(100);
  });
});

test('no changed byte of a file gives another claim, and no cut-off file gives any', async () => {
  const { file, result } = await exported({ kind: 'checkpoint', args: { height: '10' } });
  for (let at = 0; at < file.length; at++) {
    const outcome = await checkDamaged(flipped(file, at));
    if (outcome?.verdict === 'verified') expect(outcome.value).toEqual(result.value);
    if (at % 50 === 0) expect(await checkDamaged(file.subarray(0, at))).toBeUndefined();
  }
});

test("the file's own trust root is not believed, nor one that has expired", async () => {
  const { file } = await exported({ kind: 'block', args: { height: '57' } });
  expect((await openEvidence(file)).statedTrust.subnet).toEqual(options.trust.subnet);
  expect(await check(file, { trust: { subnet: parseTrust(demoInfo('beta').trust) } })).toMatchObject({
    verdict: 'refuted',
    reason: 'trust-hash-mismatch',
  });
  expect(await check(file, { now: () => Date.parse('2027-02-01') })).toMatchObject({
    verdict: 'unverified',
    reason: 'trust-expired',
  });
  await expect(check(file, { trust: {} })).rejects.toThrow('trust root is needed');
});

test('what a lying source gave stays out of the file', async () => {
  const honest = await demoSource('alpha');
  const liar = tampered(honest, { transactions: (all) => all.slice(1) }, 'liar');
  const { file, result } = await exportFromFleet(fleetOn([liar, honest]), { kind: 'block', args: { height: '57' } });
  expect(await check(file)).toEqual(result);
});

test('a node whose first root has expired exports from a header that it still trusts', async () => {
  const chain = generateChain({ height: 10, intervalMs: 86_400_000 });
  const fleet = fleetOn([chain.source()], { trust: { subnet: chain.trust() }, now: chain.now });
  const node = await fleet.chain();
  await node.tip();
  chain.tip = 20;
  await node.refresh();
  const { file } = await exportFromFleet(fleet, { kind: 'block', args: { height: '15' } });
  expect((await openEvidence(file)).statedTrust.subnet).toEqual(chain.trust(15));
  expect((await check(file, { trust: { subnet: chain.trust(15) }, now: chain.now })).verdict).toBe('verified');
});

test('a file of format version 1 opens', async () => {
  const file = readFileSync(new URL('../../../fixtures/evidence-v1.car', import.meta.url));
  expect(await check(file)).toMatchObject({ verdict: 'verified', value: { height: 60 } });
  const recording = await openRecording(
    readFileSync(new URL('../../../fixtures/recording-v1.recording', import.meta.url)),
  );
  const node = await demoNode('alpha', { sources: [recordingSource(recording)] });
  expect((await readBlock(node, 4)).value.transactions).toHaveLength(1);
});

test.each([
  ['nothing', new Uint8Array(), 'is empty'],
  ['text', Buffer.from('{"hello": "world"}'), 'is damaged, or is not a Sextant evidence file'],
  [
    'a recording',
    readFileSync(new URL('../../../../public/demo/beta.recording', import.meta.url)),
    'not a Sextant evidence file',
  ],
])('%s is refused with the cause', (_, file, cause) => expect(openEvidence(file)).rejects.toThrow(cause));

test('a recording plays as its clock advances', async () => {
  const chain = generateChain({
    height: 40,
    validators: churn(3, 7),
    transactions: (height) => [Uint8Array.of(height)],
  });
  const { file } = await record(nodeOn(chain), { from: 5, to: 30, state: false });
  let now = chain.timeOf(12);
  const source = recordingSource(await openRecording(file), { now: () => now });
  const node = nodeOn(chain, { trust: chain.trust(5), sources: [source] });
  expect((await node.tip()).value.header.height).toBe(12);
  expect((await failureFrom(readBlock(node, 13))).reason).toBe('height-not-reached');
  expect((await failureFrom(readBlock(node, 4))).reason).toBe('height-pruned');
  now = chain.timeOf(99);
  expect((await readBlock(node, 30)).value.transactions).toEqual([Uint8Array.of(30)]);
  expect(await source.get('findBlock', { hash: chain.hash(20) })).toBe(20);
});
