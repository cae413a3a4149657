import { bigIntToBytes, bytesToBigInt } from '../../bytes.ts';

export const toLittleEndian = (value: bigint | number, length: number): Uint8Array =>
  bigIntToBytes(BigInt(value), length).reverse();

export const fromLittleEndian = (bytes: Uint8Array): bigint => bytesToBigInt(Uint8Array.from(bytes).reverse());
