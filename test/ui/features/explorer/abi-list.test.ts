import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSignatures } from '../../../../src/core/abi/parse.ts';
import { withAbis } from '../../../../src/ui/features/explorer/parts/abi-list.ts';

const abi = (name: string, does: string) => ({ name, entries: parseSignatures([`function ${does}()`], name) });

test('two ABIs of one name are both kept, and one that is there is not added again', () => {
  const [first, second] = [abi('Pasted ABI', 'a'), abi('Pasted ABI', 'b')];
  const { abis, names } = withAbis([first], [second, first, second, abi('ERC-20', 'c')], ['ERC-20']);
  expect(names).toEqual(['Pasted ABI (2)', 'Pasted ABI', 'Pasted ABI (2)', 'ERC-20 (added)']);
  expect(abis.map(({ entries }) => entries[0].name)).toEqual(['a', 'b', 'c']);
});

test('whatever is added, every earlier ABI stays as it was', () => {
  const one = fc.tuple(fc.constantFrom('A', 'A (2)', 'A (added)', 'B'), fc.constantFrom('f', 'g', 'h'));
  const adding = fc.property(fc.array(fc.array(one, { maxLength: 3 })), (batches) => {
    let before = [];
    for (const batch of batches) {
      const added = batch.map((pair) => abi(...pair));
      const { abis, names } = withAbis(before, added, ['A']);
      expect(abis.slice(0, before.length)).toEqual(before);
      expect(names.map((name) => abis.find((kept) => kept.name === name)?.entries)).toEqual(
        added.map(({ entries }) => entries),
      );
      before = abis;
    }
  });
  fc.assert(adding, { seed: 22, numRuns: 50 });
});
