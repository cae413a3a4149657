/** The shapes that Rust's serde gives to Fendermint's types in CBOR. */
import { ethHex } from '../bytes.ts';
import { type Cbor, decodeCbor, isCid, isList, isMap, unknownFormat } from '../cbor.ts';
import { type Address, isAddress } from '../fvm/address.ts';
import { failureOf } from '../verdict.ts';

/** For callers that only care whether the bytes are CBOR. */
export function tryDecodeCbor(bytes: Uint8Array): Cbor | undefined {
  try {
    return decodeCbor(bytes, 'The value');
  } catch (error) {
    failureOf(error);
    return undefined;
  }
}

/** An enum is a map with one entry. */
export function variantOf(value: Cbor | undefined): readonly [name: string, content: Cbor] | undefined {
  const entries = isMap(value) ? Object.entries(value) : [];
  return entries.length === 1 ? entries[0] : undefined;
}

/** A plain `Vec<u8>` is an array of integers. A byte string is accepted too. */
export function asByteList(value: Cbor | undefined, what: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const isByte = (item: Cbor): boolean => typeof item === 'number' && item === (item & 0xff);
  if (isList(value) && value.every(isByte)) return Uint8Array.from(value, Number);
  throw unknownFormat(what, 'a list of bytes');
}

export function asAddress(value: Cbor | undefined, what: string): Address {
  if (isAddress(value)) return value;
  throw unknownFormat(what, 'a Filecoin address');
}

/** The diagnostic notation of RFC 8949, on one line. */
export function formatCbor(value: Cbor): string {
  if (value instanceof Uint8Array) return `h'${ethHex(value).slice(2)}'`;
  if (isCid(value)) return `42(${value})`;
  if (isList(value)) return `[${value.map(formatCbor).join(', ')}]`;
  if (isMap(value)) {
    const entries = Object.entries(value).map(([key, entry]) => `${JSON.stringify(key)}: ${formatCbor(entry)}`);
    return `{${entries.join(', ')}}`;
  }
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}
