import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hamtEntries } from '../../../src/core/fvm/hamt.ts';
import { hamtWrite } from '../../../src/core/fvm/hamt-writes.ts';
import { World } from '../../support/fvm/world.ts';
import { all } from './support.ts';

const write = ([key, value]: readonly [number, number | undefined]) => ({ key: Uint8Array.of(key), value });

test('a root depends on the entries alone, whatever was written and deleted on the way', async () => {
  const batch = fc.array(fc.tuple(fc.nat(255), fc.option(fc.nat(9), { nil: undefined, freq: 2 })), {
    maxLength: 400,
    size: 'max',
  });
  const property = fc.asyncProperty(fc.array(batch, { minLength: 1, maxLength: 4 }), async (batches) => {
    const blocks = new World();
    let root;
    for (const writes of batches) root = await hamtWrite(blocks, root, writes.map(write));
    const left = [...new Map(batches.flat())].filter(([, value]) => value !== undefined);
    expect(root).toEqual(await hamtWrite(blocks, undefined, left.map(write)));
    const read = (await all(hamtEntries(blocks.get, root!))).map(({ key, value }) => [key[0], value] as const);
    expect(new Map(read)).toEqual(new Map(left));
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});
