import { createReadStream } from 'node:fs';
import { rename, rm, stat, writeFile } from 'node:fs/promises';
import { InputError, messageOf } from '../core/verdict.ts';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

export function fileError(verb: 'read' | 'written', path: string, error: unknown): InputError {
  return new InputError(
    `${path} cannot be ${verb}: ${CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}.`,
  );
}

/** A file that the user named. Reading stops at the limit, so a pipe or device cannot fill the memory. */
export async function readUserFile(path: string, maxBytes: number = 32 * 2 ** 20): Promise<Uint8Array> {
  const chunks: Buffer[] = await createReadStream(path, { end: maxBytes, highWaterMark: 2 ** 20 })
    .toArray()
    .catch((error) => Promise.reject(fileError('read', path, error)));
  const { buffer, byteOffset, length } = Buffer.concat(chunks);
  if (length > maxBytes) throw new InputError(`${path} is larger than the limit of ${maxBytes / 2 ** 20} MiB.`);
  return new Uint8Array(buffer, byteOffset, length);
}

/** Replaces the file only once the new content is whole. */
export async function writeUserFile(path: string, content: Uint8Array | string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // Renaming over a pipe or device would replace it, instead of writing to it.
  const draft = existing && !existing.isFile() ? path : `${path}.${process.pid}.part`;
  try {
    await writeFile(draft, content);
    if (draft !== path) await rename(draft, path);
  } catch (error) {
    if (draft !== path) await rm(draft, { force: true }).catch(() => {});
    throw fileError('written', path, error);
  }
}
