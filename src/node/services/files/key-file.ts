import { parseHex } from '../../../core/bytes.ts';
import { bytesAt, fieldsAt } from '../../../core/filecoin/json-fields.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../platform/json-file.ts';
import { decodeText } from '../../platform/text.ts';

/** A key in hex, with room for white space, in UTF-16. */
export const MAX_KEY_FILE_BYTES = 16 * 2 ** 20;

function textOf(file: Uint8Array): string | undefined {
  try {
    return decodeText(file, 'The key').trim();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return undefined;
  }
}

/** The bytes of a verifying key: a `.vk` file, the same in hex, or JSON with a field `verifyingKey`. */
export function readKeyFile(file: Uint8Array, name: string): Uint8Array {
  const text = textOf(file);
  if (text?.startsWith('{')) {
    const field = fieldsAt(parseJsonFile(text, name), name);
    return bytesAt(field('verifyingKey', 'verifyingKeyCompressed'), `The verifyingKey of ${name}`);
  }
  return text && /^(0x)?[0-9a-f\s]+$/i.test(text) ? parseHex(text, name) : file;
}
