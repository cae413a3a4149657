import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { parseJsonFile } from '../node/facade/basics.ts';
import {
  type BackendOpener,
  Database,
  type DatabaseOptions,
  FORMAT_VERSION,
  StorageError,
  type StorageProblem,
  type StoreBackend,
} from '../node/facade/storage.ts';

const FORMAT_FILE = 'format.json';
const UNFINISHED = '.unfinished';
/** A younger unfinished file may belong to a process that is still writing it. */
const ABANDONED_AFTER_MS = 60_000;

type Report = (problem: StorageProblem) => void;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function explain(error: unknown, folder: string): unknown {
  const code = codeOf(error);
  switch (code) {
    case 'ENOSPC':
    case 'EDQUOT':
      return new StorageError('storage-full', `The disk that holds ${folder} is full, so less history is kept.`);
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return new StorageError('storage-denied', `Sextant may not use ${folder} (${code}), so nothing is saved.`);
    case 'EEXIST':
    case 'ENOTDIR':
      return new StorageError('storage-denied', `${folder} is not a folder, so nothing is saved.`);
    default:
      return error;
  }
}

function unlessMissing(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
  return undefined;
}

/** The file gets its name only once its bytes are on the disk. */
async function writeWhole(store: string, name: string, content: Uint8Array | string): Promise<void> {
  const draft = join(store, randomUUID() + UNFINISHED);
  try {
    const file = await open(draft, 'wx', 0o600);
    try {
      await file.writeFile(content);
      await file.datasync();
    } finally {
      await file.close();
    }
    await rename(draft, join(store, name));
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

function versionIn(content: Uint8Array): number | undefined {
  try {
    const version = Number((parseJsonFile(content, FORMAT_FILE) as { version: unknown }).version);
    return Number.isInteger(version) && version > 0 ? version : undefined;
  } catch {
    return undefined;
  }
}

async function checkFormat(store: string, report: Report): Promise<void> {
  await mkdir(store, { recursive: true, mode: 0o700 });
  const path = join(store, FORMAT_FILE);
  const content = await readFile(path).catch(unlessMissing);
  const version = content && versionIn(content);
  if (version === FORMAT_VERSION) return;
  if (version) {
    throw new StorageError(
      'storage-newer',
      `${store} has format ${version}, from a newer Sextant, and this one reads ${FORMAT_VERSION}. It is left as it is, and nothing is saved: upgrade, or use another folder.`,
    );
  }
  // Every record's checksum covers the version, so nothing can be misread after this.
  await writeWhole(store, FORMAT_FILE, `${JSON.stringify({ format: 'sextant-store', version: FORMAT_VERSION })}\n`);
  if (content) report({ reason: 'storage-damaged', message: `${path} was damaged, and was written anew.` });
}

async function sweep(store: string, report: Report): Promise<void> {
  for (const name of await readdir(store)) {
    if (!name.endsWith(UNFINISHED)) continue;
    const file = await stat(join(store, name)).catch(unlessMissing);
    if (!file || Date.now() - file.mtimeMs < ABANDONED_AFTER_MS) continue;
    await rm(join(store, name), { force: true });
    const message = `A write to ${store} was cut short, and has been discarded. All that was saved before it is intact.`;
    report({ reason: 'storage-interrupted', message });
  }
}

/** Keeps one file for each blob in `folder`/store, and touches nothing else in `folder`. */
export function folderBackend(folder: string): BackendOpener {
  const store = resolve(folder, 'store');
  const explained = <T>(work: Promise<T>): Promise<T> =>
    work.catch((error) => Promise.reject(explain(error, resolve(folder))));

  async function commit(add: ReadonlyMap<string, Uint8Array>, remove: readonly string[]): Promise<void> {
    for (const [key, bytes] of add) await writeWhole(store, key, bytes);
    for (const key of remove) await rm(join(store, key), { force: true });
  }

  return async (report): Promise<StoreBackend> => {
    await explained(checkFormat(store, report));
    // A folder that is only readable still gives what it holds.
    await sweep(store, report).catch(() => undefined);
    return {
      place: store,
      async list(prefix) {
        const names = await explained(readdir(store).catch(unlessMissing));
        return (names ?? []).filter((name) => name.startsWith(prefix));
      },
      async read(key) {
        const file = await explained(readFile(join(store, key)).catch(unlessMissing));
        // Not a Buffer, whose `slice` would not copy.
        return file && new Uint8Array(file.buffer, file.byteOffset, file.length);
      },
      commit: (add, remove) =>
        explained(
          commit(add, remove).catch(async (error) => {
            unlessMissing(error);
            // The folder was deleted while in use.
            await checkFormat(store, report);
            await commit(add, remove);
          }),
        ),
      close: () => undefined,
    };
  };
}

/** The database of `--data-dir`. Several processes may have it open at once. */
export function openDataFolder(folder: string, options?: DatabaseOptions): Promise<Database> {
  return Database.open(folderBackend(folder), options);
}
