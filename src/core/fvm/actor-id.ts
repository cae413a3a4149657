import { bytesToBigInt } from '../bytes.ts';
import { InputError } from '../verdict.ts';

/** Protocol 4, the Ethereum address manager (10), then `ff` and eleven zeros. */
const MASKED_ID_PREFIX = 0x040aff0000000000000000000000n;

/** The binary ID address: 00, then the ID as a varint. */
export function idAddress(id: bigint): Uint8Array {
  const bytes = [0];
  let rest = id;
  for (; rest >= 0x80n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Uint8Array.of(...bytes, Number(rest));
}

/** The ID that a binary address spells out, if it is an ID address or an Ethereum address that masks one. */
export function spelledId(address: Uint8Array): bigint | undefined {
  if (address.length === 22 && bytesToBigInt(address.subarray(0, 14)) === MASKED_ID_PREFIX) {
    return bytesToBigInt(address.subarray(14));
  }
  if (address[0] !== 0) return undefined;
  const digits = address.subarray(1);
  const endsOnce = digits.findIndex((byte) => byte < 0x80) === digits.length - 1;
  if (!digits.length || digits.length > 10 || !endsOnce) throw new InputError('An ID address does not hold a number.');
  return digits.reduceRight((id, byte) => (id << 7n) | BigInt(byte & 0x7f), 0n);
}
