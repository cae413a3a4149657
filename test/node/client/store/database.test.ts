import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { utf8ToBytes } from '../../../../src/core/bytes.ts';
import { type BackendOpener, StorageError } from '../../../../src/node/client/store/backend.ts';
import type { ChainStore } from '../../../../src/node/client/store/chain-store.ts';
import { countHeights } from '../../../../src/node/platform/ranges.ts';
import { browserPlace, folderPlace, open, type Place, record, records, root } from './places.ts';

const MIB = 2 ** 20;
const text = utf8ToBytes;

afterEach(() => void vi.useRealTimers());

function later(minutes: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + minutes * 60_000 });
}

async function fill(store: ChainStore, from: number, to: number, size = 2000) {
  for (let start = from; start <= to; start += 32) {
    await store.putHeaders(records(start, Math.min(to, start + 31), size));
  }
}

async function expectReadable(store: ChainStore, size?: number) {
  for (const [from, to] of store.heights()) {
    for (let height = from; height <= to; height++) {
      expect(Buffer.compare((await store.getHeader(height))!, record(height, size).bytes)).toBe(0);
    }
  }
}

const bytesIn = async (place: Place) => [...(await place.blobs()).values()].reduce((sum, b) => sum + b.length, 0);

/** The same place, where `commit` is called in place of the backend's own. */
function intercepted(place: Place, commit: (real: any, add: any, remove: any) => Promise<void>) {
  const opener: BackendOpener = async (report) => {
    const backend = await place.opener(report);
    return { ...backend, commit: (add, remove) => commit(backend.commit, add, remove) };
  };
  return { opener };
}

describe.each([
  ['a data folder', folderPlace],
  ['IndexedDB', browserPlace],
])('%s', (_, newPlace) => {
  test('resumes from the keys alone, without reading a blob', async () => {
    const place = newPlace();
    const first = await (await open(place)).database.chain(root(1));
    await first.putHeaders([...records(5, 132), record(900), record(902)]);

    const read = vi.fn();
    const { database, problems } = await open({
      opener: async (report) => ({ ...(await place.opener(report)), read }),
    });
    expect((await database.chain(root(1))).heights()).toEqual([
      [5, 132],
      [900, 900],
      [902, 902],
    ]);
    expect(read).not.toHaveBeenCalled();
    expect(problems).toEqual([]);

    await first.putMeta('fork', text('none'));
    const again = await (await open(place)).database.chain(root(1));
    await expectReadable(again);
    expect(await again.getHeader(901)).toBeUndefined();
    expect(await again.getMeta('fork')).toEqual(text('none'));
  });

  test('never gives what was verified from one root under another, even if the blobs are renamed', async () => {
    const place = newPlace();
    const { database } = await open(place);
    const honest = await database.chain(root(1));
    await honest.putHeaders(records(1, 4));
    await honest.putMeta('fork', text('x'));
    const other = { height: 1, hash: root(2).hash };
    expect((await database.chain(other)).heights()).toEqual([]);

    for (const [key, bytes] of await place.blobs()) {
      await place.setBlob(key.replace('01'.repeat(32), '02'.repeat(32)), bytes);
      await place.setBlob(key.replace('.1-4.', '.11-14.'), bytes);
    }
    const reopened = (await open(place)).database;
    const renamed = await reopened.chain(other);
    expect(await renamed.getHeader(2)).toBeUndefined();
    expect(await renamed.getMeta('fork')).toBeUndefined();
    expect(await (await reopened.chain(root(1))).getHeader(12)).toBeUndefined();
  });

  test('lists the roots that verified something, the latest first, and forgets one', async () => {
    const { database } = await open(newPlace());
    await (await database.chain(root(1))).putHeaders(records(1, 2));
    await (await database.chain(root(2), 'parent')).putHeaders(records(2, 3));
    await database.chain(root(3));
    expect(await database.roots()).toMatchObject([
      { ...root(2), label: 'parent' },
      { ...root(1), label: 'subnet' },
    ]);
    await database.chain(root(1));
    expect((await database.roots()).map(({ height }) => height)).toEqual([1, 2]);
    await database.forget(root(1));
    expect((await database.roots()).map(({ height }) => height)).toEqual([2]);
  });

  test('merges the segments of a followed tip, and keeps the latest record of a height', async () => {
    const place = newPlace();
    const store = await (await open(place)).database.chain(root(1));
    for (let height = 1; height <= 50; height++) {
      await store.putHeaders([record(height)]);
      if (height === 20) await store.putHeaders([record(7, 99)]);
    }
    expect((await place.blobs()).size).toBeLessThan(18);
    expect(store.heights()).toEqual([[1, 50]]);
    expect(await store.getHeader(7)).toEqual(record(7, 99).bytes);
    expect(await store.getHeader(8)).toEqual(record(8).bytes);
  });

  test('keeps its budget by pruning the lowest heights, and never a named value', async () => {
    const place = newPlace();
    const { database, problems } = await open(place, MIB);
    const store = await database.chain(root(1));
    await store.putMeta('fork', text('x'));
    await database.putValue('labels', text('y'));
    expect(store.hasRoom()).toBe(true);
    for (let from = 1; from < 1200; from += 128) {
      await store.putHeaders(records(from, from + 127, 2000));
      expect(await bytesIn(place)).toBeLessThanOrEqual(MIB);
    }
    expect(store.heights()).toHaveLength(1);
    expect(store.heights()[0]![1]).toBe(1280);
    expect(countHeights(store.heights())).toBeGreaterThan(350);
    expect(store.hasRoom()).toBe(false);
    await expectReadable(store, 2000);
    expect([await store.getMeta('fork'), await database.getValue('labels')]).toEqual([text('x'), text('y')]);
    expect(problems).toEqual([]);
    await database.setBudget(2 * MIB);
    expect(store.hasRoom()).toBe(true);
  });

  test('shrinks at once when the budget is lowered', async () => {
    const place = newPlace();
    const { database } = await open(place);
    await fill(await database.chain(root(1)), 1, 800);
    await database.setBudget(MIB);
    expect(await bytesIn(place)).toBeLessThanOrEqual(MIB);
    await expect(database.setBudget(5)).rejects.toThrow('at least 1 MiB');
  });

  test('prunes the least recently used root first, and leaves it its tip', async () => {
    const place = newPlace();
    for (const n of [1, 2]) {
      await fill(await (await open(place, MIB)).database.chain(root(n)), 1, 160);
      later(60);
    }
    const { database } = await open(place, MIB);
    const store = await database.chain(root(3));
    await fill(store, 1, 256);
    expect(store.heights()).toEqual([[1, 256]]);
    expect(store.hasRoom()).toBe(true);
    const [oldest, newer] = [await database.chain(root(1)), await database.chain(root(2))];
    expect(oldest.heights()).toEqual([[129, 160]]);
    expect(countHeights(newer.heights())).toBeGreaterThan(64);
  });

  test('keeps at most 64 roots', async () => {
    const { database } = await open(newPlace());
    for (let n = 1; n <= 67; n++) {
      await (await database.chain(root(n))).putHeaders([record(n)]);
      database.release(root(n));
    }
    const heights = (await database.roots()).map(({ height }) => height);
    expect([heights.length, heights[0], heights.at(-1)]).toEqual([64, 67, 4]);
  });

  test('loses only the header that is damaged', async () => {
    const place = newPlace();
    await (await (await open(place)).database.chain(root(1))).putHeaders(records(1, 10));
    const [key, blob] = [...(await place.blobs())].find(([name]) => name.startsWith('headers'))!;
    blob[324 * 4 + 13]! ^= 1;
    await place.setBlob(key, blob.subarray(0, blob.length - 5).slice());

    const { database, messages } = await open(place);
    const store = await database.chain(root(1));
    expect(await store.getHeader(5)).toBeUndefined();
    expect(store.heights()).toEqual([
      [1, 4],
      [6, 9],
    ]);
    await expectReadable(store);
    expect(messages).toEqual([expect.stringContaining('Damage was found in 2 of the stored headers 1 to 10.')]);
  });

  test('drops a damaged value, and names it', async () => {
    const place = newPlace();
    const { database, messages } = await open(place);
    await database.putValue('labels', text('mine'));
    for (const [key] of await place.blobs()) await place.setBlob(key, text('junk'));
    expect(await database.getValue('labels')).toBeUndefined();
    expect(messages).toEqual(['The stored value "labels" was damaged, and has been dropped.']);
  });

  test('loses nothing to a crash between any two steps of a write', async () => {
    const place = newPlace();
    const snapshots: Map<string, Uint8Array>[] = [];
    const stepwise = intercepted(place, async (real, add, remove) => {
      await real(add, []);
      if (remove.length) snapshots.push(await place.blobs());
      await real(new Map(), remove.slice(0, 3));
      if (remove.length > 3) snapshots.push(await place.blobs());
      await real(new Map(), remove);
    });
    const store = await (await open(stepwise)).database.chain(root(1));
    await store.putMeta('tip', text('old'));
    for (let height = 1; height <= 16; height++) await store.putHeaders([record(height)]);
    await store.putMeta('tip', text('new'));

    expect(snapshots).toHaveLength(3);
    for (const [index, snapshot] of snapshots.entries()) {
      const crashed = newPlace();
      for (const [key, bytes] of snapshot) await crashed.setBlob(key, bytes);
      const resumed = await (await open(crashed)).database.chain(root(1));
      expect(resumed.heights()).toEqual([[1, 16]]);
      await expectReadable(resumed);
      expect(await resumed.getMeta('tip')).toEqual(text(index === 2 ? 'new' : 'old'));
    }
  });

  test('gives up history once when the device is full, then goes on in memory', async () => {
    const place = newPlace();
    let quota = 600_000;
    const limited = intercepted(place, async (real, add, remove) => {
      const incoming = [...add.values()].reduce((sum, bytes) => sum + bytes.length, 0);
      if (incoming && (await bytesIn(place)) + incoming > quota) throw new StorageError('storage-full', 'Full.');
      await real(add, remove);
    });
    const { database, problems } = await open(limited);
    const store = await database.chain(root(1));
    await database.putValue('labels', text('kept'));
    await fill(store, 1, 400);
    expect(problems).toEqual(['storage-full']);
    expect((await (await open(place)).database.chain(root(1))).heights().at(-1)![1]).toBe(400);

    quota = 0;
    await fill(store, 401, 600);
    expect(store.heights().at(-1)![1]).toBe(600);
    await expectReadable(store, 2000);
    expect(await database.putValue('labels', text('lost'))).toBe(false);
    expect(await database.getValue('labels')).toEqual(text('kept'));
    expect((await (await open(place)).database.chain(root(1))).heights().at(-1)![1]).toBe(400);
  });

  test('never gives headers whose record of a fork was damaged, or could not be written', async () => {
    const place = newPlace();
    const reopened = async (at: Pick<Place, 'opener'> = place) => (await open(at)).database.chain(root(1));
    const refusing = (deletes: boolean) =>
      intercepted(place, (real, add, remove) => (deletes && !add.size ? real(add, remove) : Promise.reject('no')));
    const store = await reopened();
    await store.putHeaders(records(1, 3));
    await store.putMeta('fork', text('x'));
    await place.setBlob([...(await place.blobs()).keys()].find((key) => key.startsWith('meta'))!, text('junk'));
    expect(await store.getMeta('fork')).toBeUndefined();
    expect((await reopened(refusing(false))).heights()).toEqual([]);
    expect((await reopened()).heights()).toEqual([]);

    await (await reopened()).putHeaders(records(1, 3));
    const full = await reopened(refusing(true));
    await full.putMeta('fork', text('x'));
    expect(await full.getMeta('fork')).toEqual(text('x'));
    expect((await reopened()).heights()).toEqual([]);
  });

  test('works in memory where storage is denied', async () => {
    const place = newPlace();
    place.deny();
    const { database, problems, messages } = await open(place);
    const store = await database.chain(root(1));
    await store.putHeaders(records(1, 3));
    expect(await store.getHeader(2)).toEqual(record(2).bytes);
    expect(await database.putValue('labels', text('x'))).toBe(false);
    expect(problems).toEqual(['storage-denied']);
    expect(messages[0]).toContain('nothing is saved');
    expect(database.usage()).toMatchObject({ durable: false, budgetBytes: 8 * MIB });
  });

  test('leaves a newer database as it is', async () => {
    const place = newPlace();
    await (await (await open(place)).database.chain(root(1))).putHeaders(records(1, 3));
    await place.makeNewer();
    const before = await place.blobs();
    const { database, problems } = await open(place);
    const store = await database.chain(root(1));
    expect(store.heights()).toEqual([]);
    await store.putHeaders(records(4, 6));
    expect(problems).toEqual(['storage-newer']);
    expect(await place.blobs()).toEqual(before);
  });

  test('is shared by writers that merge and prune under each other', async () => {
    const place = newPlace();
    const tabs = await Promise.all([1, 2, 3].map(() => open(place, MIB)));
    const stores = await Promise.all(tabs.map(({ database }, index) => database.chain(root(index ? 1 : 2))));
    await Promise.all(
      stores.map(async (store) => {
        await fill(store, 1, 400);
        for (let height = 401; height <= 440; height++) {
          await store.putHeaders([record(height, 2000)]);
          expect(await store.getHeader(height - 1)).toEqual(record(height - 1, 2000).bytes);
        }
      }),
    );
    expect(tabs.flatMap(({ problems }) => problems)).toEqual([]);
    expect(await bytesIn(place)).toBeLessThanOrEqual(MIB);
    for (const n of [1, 2]) {
      const store = await (await open(place, MIB)).database.chain(root(n));
      expect(store.heights().at(-1)![1]).toBe(440);
      await expectReadable(store, 2000);
    }
  });

  test('shares named values, deletes them, and bounds them', async () => {
    const place = newPlace();
    const [a, b] = [await open(place, MIB), await open(place, MIB)];
    const name = '../abi/Ünï <b>'.repeat(40);
    expect(await a.database.putValue(name, text('1'))).toBe(true);
    await b.database.putValue(name, text('2'));
    expect(await a.database.getValue(name)).toEqual(text('2'));
    expect(await a.database.putValue(name, new Uint8Array(MIB / 2))).toBe(false);
    expect(a.messages[0]).toContain('a quarter of the storage budget');
    expect(await b.database.getValue(name)).toEqual(text('2'));
    await a.database.putValue(name, undefined);
    expect(await b.database.getValue(name)).toBeUndefined();
  });

  test('opens what version 1 wrote', async () => {
    const place = newPlace();
    const fixture = new URL('../../../fixtures/store-v1/store/', import.meta.url);
    for (const name of readdirSync(fixture)) {
      await place.setBlob(name, new Uint8Array(readFileSync(new URL(name, fixture))));
    }
    const { database, problems } = await open(place);
    expect(await database.roots()).toMatchObject([{ ...root(7), label: 'subnet' }]);
    const store = await database.chain(root(7));
    expect(store.heights()).toEqual([[7, 9]]);
    await expectReadable(store, 16);
    expect(await store.getMeta('note')).toEqual(text('meta'));
    expect(await database.getValue('note')).toEqual(text('value'));
    expect(await database.logPages()).toHaveLength(1);
    expect(problems).toEqual([]);
  });
});
