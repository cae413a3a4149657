/**
 * Decodes ABI data into a tree for showing. Anyone can put any bytes on a chain, so unlike the usual
 * libraries this does work linear in the input however its offsets overlap, and it refuses dirty
 * padding, so that one value is never shown for bytes that a contract would read as another.
 */
import { bytesToBigInt, ethHex, type Hex } from '../bytes.ts';
import type { Parameter } from './entries.ts';

type Content =
  | { readonly kind: 'address' | 'bytes'; readonly value: Hex }
  /** An indexed argument of a dynamic type, of which a log holds only the hash. */
  | { readonly kind: 'hash'; readonly value: Hex }
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: 'bool'; readonly value: boolean }
  | { readonly kind: 'string'; readonly value: string }
  | { readonly kind: 'tuple' | 'array'; readonly items: readonly AbiValue[] };

export type AbiValue = { readonly name: string; readonly type: string } & Content;

const WORD = 32;
const MISFIT = new Error('The data does not fit the types');

function arrayOf(parameter: Parameter): { element: Parameter; length: number | undefined } | undefined {
  if (!parameter.type.endsWith(']')) return undefined;
  const open = parameter.type.lastIndexOf('[');
  const digits = parameter.type.slice(open + 1, -1);
  return {
    element: { ...parameter, name: '', type: parameter.type.slice(0, open) },
    length: digits ? Number(digits) : undefined,
  };
}

const isDynamic = ({ type, components }: Parameter): boolean =>
  /^(string|bytes)(\[|$)|\[\]/.test(type) || !!components?.some(isDynamic);

/** The bytes that a value takes in place. */
function headSize(parameter: Parameter): number {
  if (isDynamic(parameter)) return WORD;
  const array = arrayOf(parameter);
  if (array) return (array.length as number) * headSize(array.element);
  return parameter.components?.reduce((sum, component) => sum + headSize(component), 0) ?? WORD;
}

function decodeWord(type: string, word: Uint8Array): Content {
  const number = bytesToBigInt(word);
  const size = Number(/\d+/.exec(type)?.[0]);
  if (type === 'address' && number < 2n ** 160n) return { kind: 'address', value: ethHex(word.subarray(12)) };
  if (type === 'bool' && number < 2n) return { kind: 'bool', value: number === 1n };
  if (type === 'function' || type.startsWith('bytes')) {
    const length = type === 'function' ? 24 : size;
    if (word.subarray(length).some(Boolean)) throw MISFIT;
    return { kind: 'bytes', value: ethHex(word.subarray(0, length)) };
  }
  if (!size) throw MISFIT;
  const value = type.startsWith('u') ? BigInt.asUintN(size, number) : BigInt.asIntN(size, number);
  if (BigInt.asUintN(256, value) !== number) throw MISFIT;
  return { kind: 'integer', value };
}

function decodeText(bytes: Uint8Array): Content {
  try {
    return { kind: 'string', value: decodeURIComponent(ethHex(bytes).slice(2).replace(/../g, '%$&')) };
  } catch {
    // Solidity does not make a string be UTF-8.
    return { kind: 'bytes', value: ethHex(bytes) };
  }
}

function unlessMisfit<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error === MISFIT) return undefined;
    throw error;
  }
}

/** Nothing if `data` is not of these types. Bytes after the end are ignored, as Solidity does. */
export function decodeValues(parameters: readonly Parameter[], data: Uint8Array): AbiValue[] | undefined {
  // An honest encoding has each byte read once.
  let budget = 2 * data.length;

  function read(at: number, length: number): Uint8Array {
    budget -= length;
    if (budget < 0 || at + length > data.length) throw MISFIT;
    return data.subarray(at, at + length);
  }
  const readCount = (at: number): number => Number(bytesToBigInt(read(at, WORD)));

  function sequence(members: readonly Parameter[], start: number): AbiValue[] {
    let head = start;
    return members.map((member) => {
      const at = isDynamic(member) ? start + readCount(head) : head;
      head += headSize(member);
      return { name: member.name, type: member.type, ...content(member, at) };
    });
  }

  function content(parameter: Parameter, at: number): Content {
    const array = arrayOf(parameter);
    if (array) {
      const length = array.length ?? readCount(at);
      if (length * WORD > budget) throw MISFIT;
      const start = array.length === undefined ? at + WORD : at;
      return { kind: 'array', items: sequence(new Array(length).fill(array.element), start) };
    }
    if (parameter.components) return { kind: 'tuple', items: sequence(parameter.components, at) };
    if (!isDynamic(parameter)) return decodeWord(parameter.type, read(at, WORD));
    const bytes = read(at + WORD, readCount(at));
    return parameter.type === 'string' ? decodeText(bytes) : { kind: 'bytes', value: ethHex(bytes) };
  }

  return unlessMisfit(() => sequence(parameters, 0));
}

/** An indexed argument of an event. */
export function decodeTopic(parameter: Parameter, topic: Uint8Array): AbiValue | undefined {
  const { name, type } = parameter;
  const hashed = isDynamic(parameter) || parameter.components || arrayOf(parameter);
  return unlessMisfit(() => ({
    name,
    type,
    ...(hashed ? { kind: 'hash', value: ethHex(topic) } : decodeWord(type, topic)),
  }));
}

/** One line, with strings quoted and escaped. */
function formatValue(value: AbiValue): string {
  if (!('items' in value)) return value.kind === 'string' ? JSON.stringify(value.value) : String(value.value);
  return value.kind === 'array' ? `[${formatValues(value.items)}]` : `(${formatValues(value.items)})`;
}

export const formatValues = (values: readonly AbiValue[]): string =>
  values.map((value) => (value.name ? `${value.name}: ` : '') + formatValue(value)).join(', ');
