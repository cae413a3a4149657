import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDB } from 'idb';
import { onTestFinished, vi } from 'vitest';
import { folderBackend } from '../../../../src/library/folder.ts';
import type { BackendOpener } from '../../../../src/node/client/store/backend.ts';
import { Database } from '../../../../src/node/client/store/database.ts';
import { indexedDbBackend } from '../../../../src/node/client/store/indexed-db.ts';
import { EventBus } from '../../../../src/node/platform/events.ts';

/** Somewhere to keep a database, with the means to do to it what the world does. */
export interface Place {
  opener: BackendOpener;
  blobs(): Promise<Map<string, Uint8Array>>;
  setBlob(key: string, bytes: Uint8Array): Promise<void>;
  makeNewer(): Promise<void>;
  deny(): void;
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function folderPlace(folder = temporaryFolder()): Place {
  const store = join(folder, 'store');
  mkdirSync(store, { recursive: true });
  return {
    opener: folderBackend(folder),
    blobs: async () =>
      new Map(
        readdirSync(store)
          .filter((name) => name !== 'format.json')
          .map((name) => [name, new Uint8Array(readFileSync(join(store, name)))]),
      ),
    setBlob: async (key, bytes) => writeFileSync(join(store, key), bytes),
    makeNewer: async () => writeFileSync(join(store, 'format.json'), '{"version":2}'),
    deny() {
      rmSync(store, { recursive: true });
      writeFileSync(store, 'a file in the way');
    },
  };
}

export function browserPlace(name: string = randomUUID()): Place {
  async function raw<T>(work: (database: any) => Promise<T>): Promise<T> {
    const database = await openDB(name, undefined, { upgrade: (fresh) => void fresh.createObjectStore('blobs') });
    return work(database).finally(() => database.close());
  }
  return {
    opener: indexedDbBackend(name),
    blobs: () =>
      raw(async (database) => {
        const values = await database.getAll('blobs');
        return new Map((await database.getAllKeys('blobs')).map((key: string, i: number) => [key, values[i]]));
      }),
    setBlob: (key, bytes) => raw((database) => database.put('blobs', bytes, key)),
    makeNewer: async () => (await openDB(name, 2)).close(),
    deny() {
      const spy = vi.spyOn(indexedDB, 'open').mockImplementation(() => {
        throw new DOMException('Access is denied for this document.', 'SecurityError');
      });
      onTestFinished(() => spy.mockRestore());
    },
  };
}

export async function open({ opener }: Pick<Place, 'opener'>, budgetBytes?: number) {
  const events = new EventBus();
  const problems: string[] = [];
  const messages: string[] = [];
  events.on('storage.problem', ({ data, message }) => {
    problems.push(data.reason);
    messages.push(message);
  });
  const database = await Database.open(opener, { events, budgetBytes });
  onTestFinished(() => database.close());
  return { database, problems, messages };
}

export const root = (n: number) => ({ height: n, hash: new Uint8Array(32).fill(n) });

export function record(height: number, size = 300) {
  const bytes = new Uint8Array(size).fill(height % 251);
  new DataView(bytes.buffer).setUint32(0, height);
  return { height, bytes };
}

export const records = (from: number, to: number, size?: number) =>
  Array.from({ length: to - from + 1 }, (_, i) => record(from + i, size));
