import { expect, test } from 'vitest';
import { logsOf } from '../../../../src/core/ipc/logs.ts';
import { recipientsIn } from '../../../../src/node/prove/finality/deliveries.ts';
import { readEvents } from '../../../../src/node/prove/reads/block.ts';
import { effectsIn, mayMatch } from '../../../../src/node/prove/replay/effects.ts';
import { hexLog } from '../../../../src/node/prove/replay/replay.ts';
import { demoNode } from '../../../support/demo.ts';
import { roughNode } from '../../../support/rough.ts';

const [alpha, gamma] = await Promise.all([demoNode('alpha'), roughNode('gamma')]);
const noParent = async () => undefined;
const span = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, at) => from + at);

test.for([
  ['alpha', alpha, [...span(42, 73), 117, 122, 128, 136, 162, 263]],
  ['gamma', gamma, [...span(34, 52), 61, 78, 87, 90]],
] as const)('no log that %s recorded is ruled out', async ([, chain, heights]) => {
  let bounded = 0;
  for (const height of heights) {
    const [effects, events] = await Promise.all([effectsIn(chain, height, noParent), readEvents(chain, height)]);
    for (const [index, effect] of effects.entries()) {
      for (const { address, topics } of logsOf(events.value.transactions[index].events).map(hexLog)) {
        expect(mayMatch(effect, { addresses: [address], topics: [[topics[0]]] }), `${height}.${index}`).toBe(true);
        if (effect) bounded++;
      }
    }
  }
  expect(bounded).toBeGreaterThan(8);
});

test("a gateway's results name the recipients, unless a child could have queued them", async () => {
  expect(await recipientsIn(alpha, 46, noParent)).toHaveLength(3);
  expect(await recipientsIn(gamma, 41, noParent)).toBeUndefined();
});
