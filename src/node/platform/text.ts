import { InputError } from '../../core/verdict.ts';
import { kindOfFile, wrongFile } from './file-kinds.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: no text holds these
const BINARY = /[\0-\x08\x0e-\x19]/;

function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

/**
 * The text of a file that a person saved: UTF-8 or UTF-16, with or without a BOM, with any line ends.
 * `wanted` tells someone who brought a file of another kind what to bring.
 */
export function decodeText(bytes: Uint8Array, what: string, wanted = 'a text file'): string {
  const encoding = encodingOf(bytes);
  const isBinary = BINARY.test(new TextDecoder(encoding).decode(bytes.subarray(0, 4096)));
  const kind = kindOfFile(bytes) ?? (isBinary ? 'a binary file' : undefined);
  if (kind) throw wrongFile(what, `is ${kind}`, wanted);
  try {
    return new TextDecoder(encoding, { fatal: true })
      .decode(bytes)
      .replace(/^\uFEFF+/, '')
      .replace(/\r\n?/g, '\n');
  } catch {
    throw new InputError(`${what} is not valid ${encoding.toUpperCase()} text: save it as UTF-8.`);
  }
}

/** Empties the lines that people put around JSON: `//` comments, and the fences of a chat message. Line numbers stay. */
export const withoutAsides = (text: string): string => text.replace(/^[ \t]*(\/\/|```).*$/gm, '');
