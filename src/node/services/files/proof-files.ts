/** The two files of a storage proof. */
import { parseHex } from '../../../core/bytes.ts';
import { bytesAt, fieldsAt, isObject } from '../../../core/json.ts';
import { InputError } from '../../../core/verdict.ts';
import { kindOfFile, wrongFile } from '../../platform/file-kinds.ts';
import { parseJsonFile } from '../../platform/json-file.ts';
import { decodeText } from '../../platform/text.ts';

/** A key in hex, with room for white space, in UTF-16. */
export const MAX_KEY_FILE_BYTES = 16 * 2 ** 20;

const KEY = 'a verifying key, such as a .vk file';
const STATEMENT = 'a statement with its proof, in JSON';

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
  if (!file.length) throw wrongFile(name, 'is empty', KEY);
  const kind = kindOfFile(file);
  if (kind) throw wrongFile(name, `is ${kind}`, KEY);
  const text = textOf(file);
  if (text && /^(0x)?[0-9a-f\s]+$/i.test(text)) return parseHex(text, name);
  if (!text) return file;
  if (!text.startsWith('{')) throw wrongFile(name, 'is text of another kind', KEY);
  const field = fieldsAt(parseJsonFile(text, name), name);
  const key = field('verifyingKey', 'verifyingKeyCompressed');
  if (key === undefined) throw wrongFile(name, 'is JSON without a verifyingKey: the two files may be swapped', KEY);
  return bytesAt(key, `The verifyingKey of ${name}`);
}

export function readStatementFile(file: Uint8Array, name: string): unknown {
  const json = parseJsonFile(file, name, STATEMENT);
  if (!isObject(json)) throw wrongFile(name, 'holds something else', STATEMENT);
  return json;
}
