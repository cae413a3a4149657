import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { InputError } from './verdict.ts';

export { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';

export type Hex = `0x${string}`;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** How CometBFT spells a hash. */
export const upperHex = (bytes: Uint8Array): string => bytesToHex(bytes).toUpperCase();

/** Stands for bytes as the key of a map. Unlike hex, it is made in one step, but only as far as a call takes arguments. */
export const keyOf = (bytes: Uint8Array): string =>
  bytes.length > 256 ? bytesToHex(bytes) : String.fromCharCode.apply(null, bytes as unknown as number[]);

/** How Ethereum spells a value. */
export const ethHex = (bytes: Uint8Array): Hex => `0x${bytesToHex(bytes)}`;

/** Reads hex in any case, with or without `0x` and white space. `what` names the value in errors. */
export function parseHex(text: string, what = 'The value', length?: number): Uint8Array {
  const digits = text.replace(/\s+/g, '').replace(/^0x/i, '');
  const stray = /[^0-9a-f]/i.exec(digits);
  if (stray) throw new InputError(`${what} is not hex: it holds ${JSON.stringify(stray[0])}.`);
  if (length !== undefined && digits.length !== 2 * length) {
    throw new InputError(`${what} must have ${2 * length} hex digits, but has ${digits.length}.`);
  }
  if (digits.length % 2) throw new InputError(`${what} has an odd number of hex digits.`);
  return hexToBytes(digits);
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a[i] !== b[i]) return (a[i] as number) - (b[i] as number);
  }
  return a.length - b.length;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && compareBytes(a, b) === 0;
}

/** Reads a big-endian unsigned integer. No bytes are zero. */
export function bytesToBigInt(bytes: Uint8Array): bigint {
  return bytes.length ? BigInt(ethHex(bytes)) : 0n;
}

/** Writes a big-endian unsigned integer in `length` bytes, or in as few as it needs. */
export function bigIntToBytes(value: bigint, length?: number): Uint8Array {
  const digits = value === 0n ? '' : value.toString(16);
  const size = length ?? Math.ceil(digits.length / 2);
  if (value < 0n || digits.length > 2 * size) throw new RangeError(`${value} does not fit ${size} bytes`);
  return hexToBytes(digits.padStart(2 * size, '0'));
}
