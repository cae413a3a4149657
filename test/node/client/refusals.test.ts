import { expect, test } from 'vitest';
import { generateChain } from '../../support/generator.ts';
import { nodeOn } from '../../support/node.ts';
import { hanging } from '../../support/sources.ts';
import { failureFrom, reasonOf } from '../../support/verdicts.ts';

const chain = generateChain({ height: 40 });

test('a node without sources says so', async () => {
  expect(await reasonOf(nodeOn(chain, { sources: [] }).tip())).toBe('no-sources');
});

test('a source that another overtakes is only slow', async () => {
  const node = nodeOn(chain, { sources: [hanging(), chain.source()], patience: { hedgeMs: 20, deadlineMs: 60_000 } });
  await node.header(1);
  expect(node.status().sources[0].problem?.reason).toBe('source-slow');
});

test('evidence of an amnesia attack is sent to nobody', async () => {
  const node = nodeOn(chain, { sources: [chain.fork(20, 'amnesia').source('primary'), chain.source('witness')] });
  await failureFrom(node.tip());
  expect((await node.broadcastEvidence()).map(({ failure }) => failure?.reason)).toEqual([
    'evidence-unusable',
    'evidence-unusable',
  ]);
});
