import { expect, test } from 'vitest';
import { entriesFromJson } from '../../../../src/core/filecoin/f3/json.ts';
import { parseF3Trust } from '../../../../src/core/filecoin/f3/presets.ts';
import { skipToTrust } from '../../../../src/core/filecoin/snapshot/f3-data.ts';
import { inspectSnapshot } from '../../../../src/core/filecoin/snapshot/inspect.ts';
import { NO_COMMITMENTS } from '../../../../src/core/ipc/app-hash.ts';
import { cidOf } from '../../../../src/core/ipld.ts';
import { anchorSnapshot, reportContents } from '../../../../src/node/prove/snapshot/report.ts';
import { anchorSubnet } from '../../../../src/node/prove/snapshot/subnet.ts';
import { loadWasmHasher } from '../../../../src/workers/hashing/wasm-hasher.ts';
import { demoNode } from '../../../support/demo.ts';
import { memoryFile, snapshotV2 } from '../../../support/filecoin/cars.ts';
import { lacksShared, sharedJson } from '../../../support/shared.ts';
import { failureFrom } from '../../../support/verdicts.ts';

test("a sound snapshot's contents are verified only by an anchor", async () => {
  const { car, trust } = snapshotV2();
  const file = memoryFile(car);
  const inspection = await inspectSnapshot({ file }, await loadWasmHasher());
  const alone = await reportContents(file, inspection, undefined, undefined);
  expect(alone).toMatchObject({ verdict: 'unverified', reason: 'snapshot-unanchored', value: { height: 6 } });
  const anchored = await anchorSnapshot(file, inspection.value, { f3: trust });
  expect(await reportContents(file, inspection, anchored, undefined)).toMatchObject({
    verdict: 'verified',
    value: alone.value,
  });
  await expect(anchorSnapshot(file, inspection.value, {})).rejects.toThrow('no check');
});

test.each([
  ['4101', 100, { verdict: 'refuted', reason: 'snapshot-state-mismatch' }],
  [undefined, 100, { verdict: 'refuted', reason: 'snapshot-state-mismatch' }],
  [
    '4102',
    100,
    { verdict: 'unverified', reason: 'snapshot-of-another-chain', facts: { statedChainId: '4102', chainId: '4101' } },
  ],
  ['4102', 9000, { reason: 'snapshot-of-another-chain' }],
])('a state that is not alpha’s, and says it is of chain %s at block %d', async (statedChainId, height, expected) => {
  const contents = {
    kind: 'fendermint',
    height,
    stateRoot: `${cidOf(Uint8Array.of(1))}`,
    commitments: NO_COMMITMENTS,
    statedChainId,
  };
  expect(await failureFrom(anchorSubnet(await demoNode('alpha'), contents))).toMatchObject(expected);
});

test.skipIf(lacksShared('data/filecoin/f3'))("mainnet's snapshot under calibration's root names mainnet", async () => {
  const table = entriesFromJson(sharedJson('data/filecoin/f3/mainnet/initial-power-table.json'));
  expect(await failureFrom(skipToTrust({ first: 0, last: 9, table }, parseF3Trust('calibration')))).toMatchObject({
    reason: 'snapshot-of-another-chain',
    facts: { network: 'mainnet' },
  });
});
