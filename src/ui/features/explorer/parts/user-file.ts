import { InputError } from '../../../../core/verdict.ts';

const MAX_FILE_BYTES = 32 * 2 ** 20;

/** The size is checked first, so that a wrong file of gigabytes is never read. */
export async function readDropped(file: File): Promise<Uint8Array> {
  if (file.size > MAX_FILE_BYTES) throw new InputError(`${file.name} is larger than the limit of 32 MiB.`);
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new InputError(`${file.name} cannot be read. Is it a folder?`);
  }
}
