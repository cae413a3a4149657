import { expect, test } from 'vitest';
import { compareFigures } from '../../../../src/node/services/metrics/compare.ts';
import { Metrics } from '../../../../src/node/services/metrics/metrics.ts';
import { parseScrape } from '../../../../src/node/services/metrics/scrape.ts';
import { reasonOf } from '../../../support/verdicts.ts';

test("metrics that are not Fendermint's, or are another subnet's, are not compared", async () => {
  const metrics = Object.assign(new Metrics({}), { subnetId: '/r1' });
  const compare = (text: string) => reasonOf(() => compareFigures(parseScrape(Buffer.from(text), 'The file'), metrics));
  expect(await compare('go_goroutines 7\n')).toBe('metrics-not-fendermint');
  expect(await compare('ipc_bottomup_checkpoint_created_height{subnet_id="/r2"} 7\n')).toBe('metrics-other-subnet');
});
