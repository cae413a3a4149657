import { InputError } from '../../core/verdict.ts';

/** The size is checked first, so that a wrong file of gigabytes is never read. */
export async function readWhole(file: File, maxBytes: number = 32 * 2 ** 20): Promise<Uint8Array> {
  if (file.size > maxBytes) throw new InputError(`${file.name} is larger than the limit of ${maxBytes / 2 ** 20} MiB.`);
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new InputError(`${file.name} cannot be read. Is it a folder?`);
  }
}
