import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { deleteDB, openDB } from 'idb';
import { expect, onTestFinished, test, vi } from 'vitest';
import { decodeFrames, encodeFrames } from '../../../../src/node/client/store/frames.ts';
import { memoryStore } from '../../../../src/node/client/store/memory.ts';
import { browserPlace, folderPlace, open, record, records, root, temporaryFolder } from './places.ts';

test('a changed byte costs exactly the frame that holds it', () => {
  const payloads = fc.array(fc.uint8Array({ maxLength: 40 }), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(payloads, fc.nat(), fc.integer({ min: 1, max: 255 }), (all, place, flip) => {
      const blob = encodeFrames(
        'context',
        all.map((bytes, number) => ({ number, bytes })),
      );
      blob[place % blob.length]! ^= flip;
      const frames = decodeFrames('context', blob);
      expect(frames.size).toBe(all.length - 1);
      for (const [number, bytes] of frames) expect(bytes).toEqual(all[number]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('the memory store prunes its lowest heights, and never its highest', async () => {
  const store = memoryStore(5000);
  await store.putHeaders(records(1, 30));
  expect(store.heights()).toEqual([[21, 30]]);
  expect(store.hasRoom()).toBe(false);
  await store.putHeaders([record(40, 9000)]);
  expect(store.heights()).toEqual([[40, 40]]);
});

test('processes that are killed while writing one folder leave all that they had saved', async () => {
  const folder = temporaryFolder();
  const script = `
    import { openDataFolder } from ${JSON.stringify(new URL('../../../../src/library/folder.ts', import.meta.url))};
    const store = await (await openDataFolder(process.argv[1])).chain({ height: 1, hash: new Uint8Array(32).fill(1) });
    for (let height = 1; height < 5000; height++) {
      await store.putHeaders([{ height, bytes: new Uint8Array(500).fill(height) }]);
      if (height === 47) console.log('saved');
    }`;
  await Promise.all(
    [1, 2].map(async () => {
      const child = spawn(process.execPath, ['--input-type=module', '-e', script, folder]);
      await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
      child.kill('SIGKILL');
      await once(child, 'close');
    }),
  );
  const { database, problems } = await open(folderPlace(folder));
  const store = await database.chain(root(1));
  expect(store.heights()).toHaveLength(1);
  for (let height = 1; height <= 47; height++) {
    expect(await store.getHeader(height)).toEqual(new Uint8Array(500).fill(height));
  }
  expect(problems).not.toContain('storage-damaged');
});

test('a folder discards an abandoned write, mends its format file, and leaves other files alone', async () => {
  const folder = temporaryFolder();
  const place = folderPlace(folder);
  await (await (await open(place)).database.chain(root(1))).putHeaders(records(1, 3));
  const path = (name: string) => join(folder, 'store', name);
  for (const name of ['old.unfinished', 'live.unfinished', 'notes.txt', 'format.json']) writeFileSync(path(name), 'x');
  utimesSync(path('old.unfinished'), 1, 1);

  const { database, problems } = await open(place);
  expect(problems).toEqual(['storage-damaged', 'storage-interrupted']);
  expect(await (await database.chain(root(1))).getHeader(3)).toEqual(record(3).bytes);
  expect(readdirSync(path('')).filter((name) => /unfinished|txt/.test(name))).toEqual(['live.unfinished', 'notes.txt']);
  expect(JSON.parse(readFileSync(path('format.json'), 'utf8'))).toEqual({ format: 'sextant-store', version: 1 });
});

test('a folder or a browser database that is deleted while in use is made again', async () => {
  const folder = temporaryFolder();
  for (const [place, erase] of [
    [folderPlace(folder), async () => rmSync(folder, { recursive: true })],
    [browserPlace('erased'), () => deleteDB('erased')],
  ] as const) {
    const store = await (await open(place)).database.chain(root(1));
    await store.putHeaders(records(1, 3));
    await erase();
    await store.putHeaders(records(4, 5));
    expect(await store.getHeader(2)).toBeUndefined();
    expect((await (await open(place)).database.chain(root(1))).heights()).toEqual([[4, 5]]);
  }
});

test('a tab makes way when another upgrades the database, and says so', async () => {
  const place = browserPlace();
  const { database, problems } = await open(place);
  const store = await database.chain(root(1));
  await place.makeNewer();
  await store.putHeaders(records(1, 3));
  expect(problems).toEqual(['storage-newer']);
  expect(await store.getHeader(2)).toEqual(record(2).bytes);
});

test('a browser database without its table is made anew', async () => {
  (await openDB('tableless', 1)).close();
  const { database, problems } = await open(browserPlace('tableless'));
  expect(problems).toEqual(['storage-damaged']);
  expect(await database.putValue('a', new Uint8Array(1))).toBe(true);
});

test("the browser's quota error is named as such", async () => {
  const { database, problems } = await open(browserPlace());
  const put = vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(() => {
    throw new DOMException('', 'QuotaExceededError');
  });
  onTestFinished(() => put.mockRestore());
  expect(await database.putValue('a', new Uint8Array(1))).toBe(false);
  expect(problems).toEqual(['storage-full']);
});
