import { expect, it } from 'vitest';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { readOutlook } from '../../../../src/node/prove/health/outlook.ts';
import { watchedAt } from '../../../support/health.ts';

// The recorded validators ran with a range of 12, and delays of 2 and 2, to which polling the parent adds a block.
it.each([
  ['alpha', 8, { maxRange: 12 }, 99],
  ['beta', 15, { maxRange: 12 }, 134],
  ['alpha', 200, { headDelay: 3 }, 428],
  ['beta', 200, { headDelay: 3 }, 465],
] as const)('the settings of %s are learnt at block %i', async (name, height, learnt, next) => {
  const { link, parentHead, pace }: any = await readReport(await watchedAt(name, height));
  const outlook = await readOutlook(link, { head: parentHead.value, parentMs: pace.parentMs });
  expect([outlook.learnt, outlook.proposal.height]).toEqual([learnt, next]);
});
