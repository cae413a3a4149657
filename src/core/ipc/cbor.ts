/**
 * Reads any CBOR, within limits. Fendermint's serde output is not DAG-CBOR (maps keep declaration
 * order), and a transaction of an unknown variant may hold anything.
 */
import { Tokenizer, Type } from 'cborg';
import { CID } from 'multiformats/cid';
import { bigIntToBytes, bytesToBigInt, concatBytes, ethHex, NO_BYTES } from '../bytes.ts';

/** Every integer is a `bigint`, so a `number` is a float. */
export type Cbor =
  | bigint
  | number
  | string
  | boolean
  | null
  | Uint8Array
  | CID
  | readonly Cbor[]
  | Map<Cbor, Cbor>
  | { readonly tag: bigint; readonly value: Cbor };

export const MAX_CBOR_BYTES = 8 * 2 ** 20;
const MAX_DEPTH = 64;
const MAX_ITEMS = 500_000;
const MAX_AMOUNT_BYTES = 128;
const CID_TAG = 42;
const BREAK = Symbol('break');

/** Throws a plain `Error` that says what is wrong: only the caller knows whose fault that is. */
export function decodeCbor(bytes: Uint8Array): Cbor {
  if (bytes.length > MAX_CBOR_BYTES) throw new Error('it is larger than 8 MiB');
  const tokens = new Tokenizer(bytes, { allowBigInt: true, allowIndefinite: true, allowUndefined: true });
  let items = 0;

  function required(depth: number): Cbor {
    const value = next(depth);
    if (value === BREAK) throw new Error('it has a stray break');
    return value;
  }

  function* members(count: number, depth: number): Generator<Cbor> {
    for (let i = 0; i < count; i++) {
      const value = count === Number.POSITIVE_INFINITY ? next(depth) : required(depth);
      if (value === BREAK) return;
      yield value;
    }
  }

  function next(depth: number): Cbor | typeof BREAK {
    if (depth > MAX_DEPTH) throw new Error(`it is nested deeper than ${MAX_DEPTH} levels`);
    if (++items > MAX_ITEMS) throw new Error(`it has more than ${MAX_ITEMS} items`);
    if (tokens.done()) throw new Error('it is cut off');
    const { type, value } = tokens.next();
    if (type === Type.uint || type === Type.negint) return BigInt(value);
    if (type === Type.break) return BREAK;
    if (type === Type.array) return [...members(Number(value), depth + 1)];
    if (type === Type.map) {
      const map = new Map<Cbor, Cbor>();
      for (const key of members(Number(value), depth + 1)) {
        if (map.has(key)) throw new Error('it repeats a map key');
        map.set(key, required(depth + 1));
      }
      return map;
    }
    if (type !== Type.tag) return value ?? null;
    const content = required(depth + 1);
    const link = value === CID_TAG && content instanceof Uint8Array && content[0] === 0;
    return link ? CID.decode(content.subarray(1)) : { tag: BigInt(value), value: content };
  }

  const value = required(0);
  if (!tokens.done()) throw new Error('it has bytes after its end');
  return value;
}

/** `decodeCbor` for callers that only care whether it worked. */
export function tryDecodeCbor(bytes: Uint8Array): Cbor | undefined {
  try {
    return decodeCbor(bytes);
  } catch {
    return undefined;
  }
}

export const isList = (value: Cbor | undefined): value is readonly Cbor[] => Array.isArray(value);

/** Serde writes an enum as a map with one entry. */
export function variantOf(value: Cbor | undefined): readonly [name: string, content: Cbor] | undefined {
  const [name, content] = (value instanceof Map && value.size === 1 && [...value][0]) || [];
  return typeof name === 'string' ? [name, content as Cbor] : undefined;
}

/** Filecoin's big integer: no bytes for zero, else a sign byte and the magnitude. */
export function amountOf(value: Cbor | undefined): bigint | undefined {
  if (!(value instanceof Uint8Array) || value.length > MAX_AMOUNT_BYTES || (value[0] ?? 0) > 1) return undefined;
  return (value[0] ? -1n : 1n) * bytesToBigInt(value.subarray(1));
}

export function encodeAmount(amount: bigint): Uint8Array {
  if (amount === 0n) return NO_BYTES;
  return concatBytes(Uint8Array.of(amount < 0n ? 1 : 0), bigIntToBytes(amount < 0n ? -amount : amount));
}

/** Serde writes a plain `Vec<u8>` as an array of integers. A byte string is accepted too. */
export function byteListOf(value: Cbor | undefined): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const valid = isList(value) && value.every((byte) => typeof byte === 'bigint' && byte >= 0n && byte < 256n);
  return valid ? Uint8Array.from(value, Number) : undefined;
}

/** The diagnostic notation of RFC 8949, on one line. */
export function formatCbor(value: Cbor): string {
  if (value instanceof Uint8Array) return `h'${ethHex(value).slice(2)}'`;
  if (value instanceof CID) return `42(${value})`;
  if (isList(value)) return `[${value.map(formatCbor).join(', ')}]`;
  if (value instanceof Map) {
    return `{${[...value].map(([key, entry]) => `${formatCbor(key)}: ${formatCbor(entry)}`).join(', ')}}`;
  }
  if (typeof value === 'string') return JSON.stringify(value);
  return value && typeof value === 'object' ? `${value.tag}(${formatCbor(value.value)})` : String(value);
}
