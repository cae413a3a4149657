/** Reads the fields of parsed JSON. `path` names a field in errors, such as `certificates[2].Signature`. */
import { base64nopad } from '@scure/base';
import { CID } from 'multiformats/cid';
import { NO_BYTES, parseHex } from './bytes.ts';
import { InputError } from './verdict.ts';

const MAX_CID_TEXT = 256;

export const wrongField = (path: string, value: unknown, expected: string): InputError =>
  new InputError(value === undefined ? `${path} is missing.` : `${path} must be ${expected}.`);

const plainName = (name: string): string => name.replace(/[_-]/g, '').toLowerCase();

export const isObject = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Finds the first of several names, whatever its case and whether or not its words are joined by `_`. */
export type Fields = (...names: readonly string[]) => unknown;

export function fieldsAt(value: unknown, path: string): Fields {
  if (!isObject(value)) throw wrongField(path, value, 'an object');
  const fields = new Map<string, unknown>();
  for (const [name, field] of Object.entries(value)) {
    if (fields.has(plainName(name))) throw new InputError(`${path} has the field ${JSON.stringify(name)} twice.`);
    fields.set(plainName(name), field);
  }
  return (...names) => names.map((name) => fields.get(plainName(name))).find((field) => field !== undefined);
}

export type Read<T> = (value: unknown, path: string) => T;

/** An object whose members have exact names, and which knows its place so that every error can name it. */
export class Members {
  readonly #json: Readonly<Record<string, unknown>>;
  readonly #prefix: string;

  /** `prefix` goes before a member's name in errors. */
  constructor(json: unknown, path: string, prefix = `${path}.`) {
    if (!isObject(json)) throw wrongField(path, json, 'an object');
    this.#json = json;
    this.#prefix = prefix;
  }

  /** A member that is null counts as missing. */
  #member(key: string): unknown {
    return (Object.hasOwn(this.#json, key) ? this.#json[key] : undefined) ?? undefined;
  }

  has(key: string): boolean {
    return this.#member(key) !== undefined;
  }

  get<T>(key: string, read: Read<T>): T {
    return read(this.#member(key), this.#prefix + key);
  }

  ifGiven<T>(key: string, read: Read<T>): T | undefined {
    return this.has(key) ? this.get(key, read) : undefined;
  }
}

export const membersAt: Read<Members> = (value, path) => new Members(value, path);

export function textAt(value: unknown, path: string): string {
  if (typeof value !== 'string') throw wrongField(path, value, 'text');
  return value;
}

export function listAt<T>(value: unknown, path: string, limit: number, read: Read<T>): T[] {
  if (!Array.isArray(value)) throw wrongField(path, value, 'a list');
  if (value.length > limit) throw new InputError(`${path} has more than the limit of ${limit} entries.`);
  return value.map((item, index) => read(item, `${path}[${index}]`));
}

/** A number, or its decimal or `0x` digits in quotes. */
export function integerAt(value: unknown, path: string, expected = 'a whole number'): bigint {
  if (typeof value === 'bigint') return value;
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof value === 'string' && /^\s*([+-]?\d{1,300}|0x[0-9a-f]{1,250})\s*$/i.test(value)) return BigInt(value);
  throw wrongField(path, value, expected);
}

export function integerIn(min: bigint, max: bigint, expected?: string): Read<bigint> {
  return (value, path) => {
    const integer = integerAt(value, path, expected);
    if (integer >= min && integer <= max) return integer;
    throw wrongField(path, value, expected ?? `a whole number from ${min} to ${max}`);
  };
}

export function uint64At(value: unknown, path: string): bigint {
  const integer = integerAt(value, path);
  if (integer !== BigInt.asUintN(64, integer)) throw wrongField(path, value, 'from 0 to 2^64 - 1');
  return integer;
}

export function countAt(value: unknown, path: string): number {
  const count = Number(integerAt(value, path));
  if (count < 0 || !Number.isSafeInteger(count)) throw wrongField(path, value, 'from 0 to 2^53 - 1');
  return count;
}

const isByte = (value: unknown): boolean => Number.isInteger(value) && (value as number) >>> 8 === 0;

/** Bytes as Go writes them: base64, a list of numbers for an array of fixed size, or null for none. */
export function base64At(value: unknown, path: string): Uint8Array {
  if (value === null) return NO_BYTES;
  if (Array.isArray(value) && value.every(isByte)) return Uint8Array.from(value);
  try {
    return base64nopad.decode((value as string).replace(/\s+/g, '').replace(/={1,2}$/, ''));
  } catch {
    throw wrongField(path, value, 'base64');
  }
}

/** Hex, or else Go's forms: text of hex digits alone is taken as hex. */
export function bytesAt(value: unknown, path: string, length?: number): Uint8Array {
  if (typeof value === 'string' && /^\s*(0x)?[0-9a-f\s]*$/i.test(value)) return parseHex(value, path, length);
  let bytes: Uint8Array;
  try {
    bytes = base64At(value, path);
  } catch {
    throw wrongField(path, value, 'hex or base64');
  }
  if (length !== undefined && bytes.length !== length)
    throw wrongField(path, value, `${length} bytes of hex or base64`);
  return bytes;
}

/** A CID as text, in either case, or as `{"/": text}`. */
export function cidAt(value: unknown, path: string): CID {
  if (value instanceof CID) return value;
  const text = isObject(value) ? value['/'] : value;
  if (typeof text === 'string' && text.length <= MAX_CID_TEXT) {
    try {
      return CID.parse(text.trim().replace(/^B.*/, (upper) => upper.toLowerCase()));
    } catch {
      // The message below says more than the library's.
    }
  }
  throw wrongField(path, value, 'a CID');
}
