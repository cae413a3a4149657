import { expect, it } from 'vitest';
import { encodeChainMessage } from '../../../../src/core/ipc/chain-message.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { type ChainSpec, START_TIME } from '../../../support/generator.ts';
import { troubles } from '../../../support/health.ts';
import { LEGACY_ID, legacyChain, legacyParent } from '../../../support/legacy.ts';
import { nodeOn } from '../../../support/node.ts';

const STATELESS = { 'batch-too-large': 'legacy-app-hash', 'validator-change-waiting': 'legacy-app-hash' };
const UP_TO_DATE = [10, 20, 30, 40, 50, 60];

/** A subnet of a tagged release. Its parent holds the checkpoints of the chain `held`. */
function reportOn(spec: Partial<ChainSpec>, checkpoints: number[], held: Partial<ChainSpec> = spec) {
  const chain = nodeOn(legacyChain(spec), { now: () => START_TIME + 66_000 });
  return readReport({
    chain,
    parent: legacyParent(legacyChain(held), 'axon-r09', { checkpoints }),
    subnetId: LEGACY_ID,
  });
}

it('all that needs no state is clear on a healthy subnet', async () => {
  const { checks, legacy, parentFinal } = await reportOn({}, UP_TO_DATE);
  expect(troubles(checks)).toEqual(STATELESS);
  expect([legacy?.figures.value.submitted, parentFinal]).toMatchObject([60, { verdict: 'verified', value: 60 }]);
});

it('a relayer that has stopped is found from the checkpoints that are due', async () => {
  const { checks, diagnoses } = await reportOn({}, [10, 20]);
  expect(troubles(checks)).toEqual({ ...STATELESS, 'relayer-stopped': 'raised' });
  expect(diagnoses[0].detail).toMatch(/^Checkpoint 30 has waited .* 4 checkpoints and any messages/);
});

it('top-down finality stands still where no recent block has a step', async () => {
  expect(troubles((await reportOn({ transactions: () => [] }, UP_TO_DATE)).checks)).toEqual({
    ...STATELESS,
    'top-down-stuck': 'raised',
    'parent-hash-conflict': 'not-found',
  });
});

it('either conflict is raised', async () => {
  const step = encodeChainMessage({ kind: 'top-down', height: 190, blockHash: new Uint8Array(32) });
  const codes = async (...args: Parameters<typeof reportOn>) =>
    (await reportOn(...args)).diagnoses.map(({ code }) => code);
  expect(await codes({ transactions: () => [step] }, UP_TO_DATE)).toEqual(['parent-hash-conflict']);
  expect(await codes({}, UP_TO_DATE, { transactions: () => [step] })).toEqual(['app-hash-conflict']);
});
