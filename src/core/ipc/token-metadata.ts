/** ERC-20's three optional getters. Their answers are whatever the token's author wants. */
import { bytesToBigInt } from '../bytes.ts';
import { abiCodec, hexBytes } from './abi.ts';

export const GETTERS = {
  name: hexBytes('0x06fdde03'),
  symbol: hexBytes('0x95d89b41'),
  decimals: hexBytes('0x313ce567'),
};

const MAX_TEXT_LENGTH = 48;
const MAX_OUTPUT_BYTES = 4096;
/** A word has 78 digits. */
const MAX_DECIMALS = 77n;

const STRING = abiCodec<[string]>('string');

/** A `string`, or the `bytes32` of early tokens, as one short line with nothing invisible in it. */
export function textOf(output: Uint8Array | undefined): string | undefined {
  if (!output || output.length > MAX_OUTPUT_BYTES) return undefined;
  const text = output.length === 32 ? String.fromCharCode(...output) : STRING.decode(output)?.[0];
  const line = text?.replace(/[\p{C}\p{Z}]+/gu, ' ').trim() ?? '';
  return [...line].slice(0, MAX_TEXT_LENGTH).join('') || undefined;
}

export function decimalsOf(output: Uint8Array | undefined): number | undefined {
  const decimals = output?.length === 32 ? bytesToBigInt(output) : undefined;
  return decimals !== undefined && decimals <= MAX_DECIMALS ? Number(decimals) : undefined;
}
