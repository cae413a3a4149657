import { expect, test } from 'vitest';
import { encodeCbor } from '../../../src/core/cbor.ts';
import { loadCbor } from '../../../src/core/fvm/blocks.ts';
import { DecodedBlocks } from '../../../src/core/fvm/decoded.ts';
import { cidOf } from '../../../src/core/ipld.ts';
import { DEFAULT_MEMORY_BUDGET, memoryReport, setMemoryBudget } from '../../../src/node/platform/caches.ts';
import { fendermintParent } from '../../../src/node/prove/finality/fendermint-parent.ts';
import { readLink } from '../../../src/node/prove/finality/link.ts';
import { stateAfter } from '../../../src/node/prove/reads/state.ts';
import { changingPair } from '../../support/changing.ts';
import { nodeOn } from '../../support/node.ts';
import { failureFrom } from '../../support/verdicts.ts';

function blockOf(seed: number) {
  const value = Array.from({ length: 32 }, (_, at) => cidOf(Uint8Array.of(seed, at)));
  const bytes = encodeCbor(value);
  return { value, bytes, cid: cidOf(bytes) };
}

test('decoded blocks stay within their limit while their bytes live on, and one that is read often stays', () => {
  const decoded = new DecodedBlocks();
  decoded.resize(200_000);
  const blocks = Array.from({ length: 50 }, (_, seed) => blockOf(seed));
  for (const { bytes, cid, value } of blocks) {
    decoded.set(bytes, cid, value);
    expect(decoded.get(blocks[0].bytes, blocks[0].cid)).toBe(blocks[0].value);
    expect(decoded.bytes).toBeLessThanOrEqual(200_000);
  }
  // A link takes some 700 bytes, so eight such blocks fill the limit.
  expect(blocks.filter(({ bytes, cid }) => decoded.get(bytes, cid)).length).toBeLessThanOrEqual(8);
  expect(decoded.entries).toBeGreaterThan(3);
  decoded.resize(1000);
  expect(decoded.bytes).toBe(0);
});

test('a decoded block vouches for no other bytes and no other CID', async () => {
  const [one, other] = [blockOf(1), blockOf(2)];
  await loadCbor(async () => one.bytes, one.cid);
  expect((await failureFrom(loadCbor(async () => other.bytes, one.cid))).reason).toBe('ipld-block-mismatch');
  expect((await failureFrom(loadCbor(async () => one.bytes, other.cid))).reason).toBe('ipld-block-mismatch');
});

test('reading a state that changes is counted, and follows the budget', async () => {
  const pair = await changingPair(14, { height: 14, validators: 1 });
  const [chain, parent] = [pair.subnet, pair.parent].map(({ chain, source }) => nodeOn(chain, { sources: [source] }));
  expect((await readLink(chain, fendermintParent(parent))).onParent.verdict).toBe('verified');
  const [before, after] = [await stateAfter(chain, 12), await stateAfter(chain, 13)];
  expect(after.value.root.equals(before.value.root)).toBe(false);
  const counted = () => memoryReport().find(({ name }) => name === 'decoded state')!.bytes;
  expect(counted()).toBeGreaterThan(100_000);
  setMemoryBudget(100_000);
  expect(counted()).toBe(0);
  setMemoryBudget(DEFAULT_MEMORY_BUDGET);
});
