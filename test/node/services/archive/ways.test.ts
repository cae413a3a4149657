import { expect, test } from 'vitest';
import { fileSource } from '../../../../src/node/services/archive/file-source.ts';
import { Transcript } from '../../../../src/node/services/archive/transcript.ts';
import { churn, generateChain } from '../../../support/generator.ts';
import { nodeOn } from '../../../support/node.ts';

const chain = generateChain({ height: 200, validators: churn(4, 50) });

test.each([[[110, 100, 120]], [[60, 70, 80, 160]], [[160, 150, 125, 55, 140]]])(
  'the headers %j that a transcript holds verify in the opposite order too',
  async (heights) => {
    const transcript = new Transcript();
    const online = nodeOn(chain, { tap: (exchange) => transcript.add(exchange) });
    await online.tip();
    for (const height of heights) await online.header(height);
    const offline = nodeOn(chain, { sources: [fileSource(transcript)] });
    await offline.tip();
    for (const height of heights.toReversed())
      expect((await offline.header(height)).value.hash).toEqual(chain.hash(height));
  },
);
