import { isInteger, isSafeNumber, parse } from 'lossless-json';
import { InputError, messageOf } from '../../core/verdict.ts';
import { decodeText } from './text.ts';

export const MAX_FILE_BYTES = 32 * 2 ** 20;

function withPlace(message: string, text: string): string {
  return message.replace(/at position (\d+)/, (_, offset: string) => {
    const lines = text.slice(0, Number(offset)).split('\n');
    return `at line ${lines.length}, column ${(lines.at(-1) as string).length + 1}`;
  });
}

/** Reads JSON that a user brought. An integer that a double would round becomes a `bigint`. */
export function parseJsonFile(content: Uint8Array | string, what: string): unknown {
  if (content.length > MAX_FILE_BYTES) throw new InputError(`${what} is larger than the limit of 32 MiB.`);
  const text = typeof content === 'string' ? content.replace(/^\uFEFF/, '') : decodeText(content, what);
  if (!text.trim()) throw new InputError(`${what} is empty.`);
  try {
    return parse(text, null, (digits) =>
      isInteger(digits) && !isSafeNumber(digits) ? BigInt(digits) : Number(digits),
    );
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`${what} is nested too deeply.`);
    throw new InputError(`${what} is not valid JSON: ${withPlace(messageOf(error), text)}.`);
  }
}
