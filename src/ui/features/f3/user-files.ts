import { InputError } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../../node/platform/json-file.ts';

/** Refuses by its size a file that would not fit the page's memory. */
export async function readWhole(file: File, maxBytes: number = 32 * 2 ** 20): Promise<Uint8Array> {
  if (file.size > maxBytes) throw new InputError(`${file.name} is larger than the limit of ${maxBytes / 2 ** 20} MiB.`);
  return new Uint8Array(await file.arrayBuffer());
}

export const readJson = async (file: File): Promise<unknown> => parseJsonFile(await readWhole(file), file.name);
