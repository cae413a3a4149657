import { isInteger, isSafeNumber, parse } from 'lossless-json';
import { InputError, messageOf } from '../../core/verdict.ts';
import { wrongFile } from './file-kinds.ts';
import { decodeText, withoutAsides } from './text.ts';

export const MAX_FILE_BYTES = 32 * 2 ** 20;

function withPlace(message: string, text: string, start: number): string {
  return message.replace(/at position (\d+)/, (_, offset: string) => {
    const lines = text.slice(0, start + Number(offset)).split('\n');
    return `at line ${lines.length}, column ${(lines.at(-1) as string).length + 1}`;
  });
}

function textOf(content: Uint8Array | string, what: string, wanted: string | undefined): string {
  if (content.length > MAX_FILE_BYTES) throw new InputError(`${what} is larger than the limit of 32 MiB.`);
  const text = withoutAsides(
    typeof content === 'string' ? content.replace(/^\uFEFF/, '') : decodeText(content, what, wanted ?? 'JSON'),
  );
  if (!text.trim()) throw new InputError(`${what} is empty.`);
  if (wanted && !/^\s*[[{]/.test(text)) throw wrongFile(what, 'is not JSON', wanted);
  return text;
}

function parsePart(text: string, start: number, end: number, what: string): unknown {
  try {
    return parse(text.slice(start, end), null, (digits) =>
      isInteger(digits) && !isSafeNumber(digits) ? BigInt(digits) : Number(digits),
    );
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`${what} is nested too deeply.`);
    throw new InputError(`${what} is not valid JSON: ${withPlace(messageOf(error), text, start)}.`);
  }
}

/**
 * Reads JSON that a user brought. An integer that a double would round becomes a `bigint`. `wanted` names
 * the object or list that the file should hold, for the error about a file of another kind.
 */
export function parseJsonFile(content: Uint8Array | string, what: string, wanted?: string): unknown {
  const text = textOf(content, what, wanted);
  return parsePart(text, 0, text.length, what);
}

/** Reads objects or lists that follow each other, as a command prints them in a loop. */
export function parseJsonValues(content: Uint8Array | string, what: string, wanted: string): unknown[] {
  const text = textOf(content, what, wanted).trimEnd();
  const values: unknown[] = [];
  let [start, depth, quoted] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') quoted = !quoted;
    else if (quoted) at += char === '\\' ? 1 : 0;
    else if (char === '{' || char === '[') depth++;
    else if ((char === '}' || char === ']') && --depth <= 0) {
      values.push(parsePart(text, start, at + 1, what));
      start = at + 1;
    }
  }
  return start < text.length ? [...values, parsePart(text, start, text.length, what)] : values;
}
