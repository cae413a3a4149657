/** Reads the parameters of Ethereum's JSON-RPC. */
import { parseHex } from '../../core/bytes.ts';
import { type Address, parseAddress } from '../../core/fvm/address.ts';
import { InputError } from '../../core/verdict.ts';

const MAX_HEX_LENGTH = 2 + 2 * 2 ** 20;

export const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null;

export function textParam(value: unknown, what: string): string {
  if (typeof value !== 'string')
    throw new InputError(`${what} ${isAbsent(value) ? 'is missing' : 'must be a string'}.`);
  if (value.length > MAX_HEX_LENGTH) throw new InputError(`${what} is larger than the limit of 1 MiB.`);
  return value;
}

export const bytesParam = (value: unknown, what: string, length?: number): Uint8Array =>
  parseHex(textParam(value, what), what, length);

/** Filecoin's spellings work too. */
export const addressParam = (value: unknown, what = 'The address'): Address =>
  parseAddress(textParam(value, what), what);

/** A number of up to 256 bits: hex as the standard has it, or decimal, or a JSON number. */
export function quantityParam(value: unknown, what: string): bigint {
  const text = Number.isSafeInteger(value) || typeof value === 'bigint' ? String(value) : textParam(value, what).trim();
  if (/^(0x[0-9a-f]{1,64}|\d{1,77})$/i.test(text)) return BigInt(text);
  throw new InputError(`${what} must be a whole number such as "0x1a", not ${JSON.stringify(text.slice(0, 40))}.`);
}

export function objectParam(value: unknown, what: string): Readonly<Record<string, unknown>> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new InputError(`${what} must be an object.`);
}

export function listParam(value: unknown, what: string, most: number): readonly unknown[] {
  if (!Array.isArray(value)) throw new InputError(`${what} must be a list.`);
  if (value.length > most) throw new InputError(`${what} may have at most ${most} entries.`);
  return value;
}
