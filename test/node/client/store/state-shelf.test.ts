import { CID } from 'multiformats/cid';
import { create } from 'multiformats/hashes/digest';
import { expect, test } from 'vitest';
import { addShelf } from '../../../../src/node/client/shelves.ts';
import { sourceFrom } from '../../../../src/node/client/sources/source.ts';
import { memoryBackend } from '../../../../src/node/client/store/backend.ts';
import { Database } from '../../../../src/node/client/store/database.ts';
import { stateShelf } from '../../../../src/node/client/store/state-shelf.ts';
import { realTimer } from '../../../../src/node/platform/clock.ts';
import { readSubnet } from '../../../../src/node/prove/finality/subnet.ts';
import { demoNode, demoSource } from '../../../support/demo.ts';
import { counted, flipped } from '../../../support/sources.ts';

const cidOf = (n: number) => CID.createV1(0x55, create(0, Uint8Array.of(n)));
const open = () => Database.open(async () => memoryBackend());

/** Reads the gateway with a new node, and gives the number of blocks that it had to fetch. */
async function visit(database: Database, height: number) {
  const { get } = await demoSource('alpha');
  const noPaths = sourceFrom('node', {}).get;
  const source = counted({ name: 'node', get: (kind, params) => (kind === 'statePath' ? noPaths : get)(kind, params) });
  const shelf = stateShelf(database);
  const remove = addShelf(shelf);
  const { value } = await readSubnet(await demoNode('alpha', { sources: [source] }), height).finally(remove);
  await shelf.close();
  expect(value.checkpointed).toBe(250);
  return source.asked.filter(({ kind }) => kind === 'ipld').length;
}

test('a later visit fetches only the state that has changed, or that was damaged', async () => {
  const database = await open();
  const cold = await visit(database, 255);
  expect(await visit(database, 255)).toBe(0);
  expect(await visit(database, 256)).toBeLessThan(cold * 0.7);
  await database.putValue('state blocks', flipped((await database.getValue('state blocks'))!));
  expect(await visit(database, 256)).toBe(1);
  expect(await visit(database, 256)).toBe(0);
  await database.putValue('state blocks', Uint8Array.of(9));
  expect(await visit(database, 255)).toBe(cold);
});

test('a long visit keeps what it read first and last, within half a MiB', async () => {
  const database = await open();
  const shelf = stateShelf(database);
  for (let n = 0; n < 200; n++) shelf.offer!(cidOf(n), new Uint8Array(10_000));
  await shelf.close();
  expect((await database.getValue('state blocks'))!.length).toBeLessThan(2 ** 19);
  const next = stateShelf(database);
  const kept = await Promise.all([0, 100, 199].map(async (n) => !!(await next.get(cidOf(n)))));
  expect(kept).toEqual([true, false, true]);
  await next.close();
});

test('what a visit reads first is saved after a second, and the rest after a minute', async () => {
  const due: [ms: number, save: () => void][] = [];
  const after = (ms: number, save: () => void) => {
    due.push([ms, save]);
    return () => {};
  };
  const shelf = stateShelf(await open(), { ...realTimer, after });
  for (let n = 0; n < 10; n++) {
    shelf.offer!(cidOf(n), new Uint8Array(30_000));
    due[n][1]();
  }
  await shelf.close();
  expect(due.map(([ms]) => ms)).toEqual([...Array(8).fill(1000), 60_000, 60_000]);
});
