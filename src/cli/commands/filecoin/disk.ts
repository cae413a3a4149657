import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { ByteFile } from '../../../core/filecoin/snapshot/byte-file.ts';
import { isPartName, joinParts, parseManifest } from '../../../core/filecoin/snapshot/folder.ts';
import type { Snapshot } from '../../../core/filecoin/snapshot/inspect.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../../node/facade/basics.ts';
import { fileError, readUserFile } from '../../files.ts';

const MANIFEST = 'manifest.json';

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw fileError('read', path, error);
  }
}

const readJsonFile = async (path: string): Promise<unknown> => parseJsonFile(await readUserFile(path), path);

/** Holds no descriptor between reads, since a snapshot may have thousands of parts. Undefined for a pipe or folder. */
export function diskFile(path: string): ByteFile | undefined {
  const stats = reading(path, () => statSync(path));
  if (!stats.isFile()) return undefined;
  function read(offset: number, length: number, bytes: Uint8Array = new Uint8Array(length)): Uint8Array {
    if (!(offset < stats.size)) return new Uint8Array();
    const descriptor = openSync(path, 'r');
    try {
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    } finally {
      closeSync(descriptor);
    }
  }
  return {
    name: basename(path),
    size: stats.size,
    read: async (...request) => reading(path, () => read(...request)),
  };
}

/** A CAR file, or a Fendermint snapshot by its folder, its `parts` folder or its manifest. */
export async function openSnapshot(path: string): Promise<Snapshot> {
  const file = diskFile(path);
  if (file && file.name !== MANIFEST) return { file };
  if (!file && !statSync(path).isDirectory()) throw new InputError(`${path} must be a file or folder, not a pipe.`);
  const folder = file || basename(resolve(path)) === 'parts' ? dirname(resolve(path)) : path;
  const partsFolder = existsSync(join(folder, 'parts')) ? join(folder, 'parts') : folder;
  const names = reading(partsFolder, () => readdirSync(partsFolder)).filter(isPartName);
  if (!names.length) throw new InputError(`${path} is not a Fendermint snapshot: it has no parts/0.part.`);
  const manifest = existsSync(join(folder, MANIFEST))
    ? parseManifest(await readJsonFile(join(folder, MANIFEST)))
    : undefined;
  const parts = names.flatMap((name) => diskFile(join(partsFolder, name)) ?? []);
  return { file: joinParts(basename(resolve(folder)), parts, manifest), manifest };
}
