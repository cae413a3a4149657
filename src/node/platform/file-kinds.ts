import { looksLikeCar } from '../../core/filecoin/snapshot/format.ts';
import { InputError } from '../../core/verdict.ts';

const SIGNATURES: readonly (readonly [start: string, kind: string])[] = [
  ['\x89PNG', 'a PNG image'],
  ['\xff\xd8\xff', 'a JPEG image'],
  ['GIF8', 'a GIF image'],
  ['%PDF', 'a PDF document'],
  ['PK\x03\x04', 'a ZIP archive or an office document'],
  ['{\\rtf', 'rich text, not plain text'],
  ['\x1f\x8b\x08', 'compressed with gzip'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd'],
];

/** What a file is, where its first bytes say so. */
export function kindOfFile(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  const isCar = looksLikeCar(bytes) && /roots|version/.test(start);
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1] ?? (isCar ? 'a CAR file' : undefined);
}

/** `found` completes a sentence about the file, and `wanted` names what belongs in its place. */
export const wrongFile = (name: string, found: string, wanted: string): InputError =>
  new InputError(`${name} ${found}. Wanted here: ${wanted}.`);
