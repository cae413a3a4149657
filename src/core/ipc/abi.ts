import { keccak_256 } from '@noble/hashes/sha3.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import * as AbiParameters from 'ox/AbiParameters';
import type { Hex } from '../bytes.ts';
import { utf8ToBytes } from '../bytes.ts';

/** The bytes of hex that is known to be well formed. */
export const hexBytes = (hex: Hex): Uint8Array => hexToBytes(hex.slice(2));

export interface AbiCodec<Values> {
  encode(values: Values): Uint8Array;
  /** `undefined` for bytes that are not of this type. What it gives can always be encoded again. */
  decode(bytes: Uint8Array): Values | undefined;
  /** Keccak-256 of `name(types)`: an event's topic. A function's selector is its first four bytes. */
  signatureHash(name: string): Uint8Array;
}

function canonicalType(parameter: AbiParameters.Parameter): string {
  if (!('components' in parameter)) return parameter.type;
  return `(${parameter.components.map(canonicalType).join()})${parameter.type.slice('tuple'.length)}`;
}

/** A codec for a parameter list in Solidity's notation. `Values` must mirror `types`. */
export function abiCodec<Values extends readonly unknown[]>(types: string): AbiCodec<Values> {
  const parameters: AbiParameters.AbiParameters = AbiParameters.from(types);
  const encode = (values: Values): Uint8Array => hexBytes(AbiParameters.encode(parameters, values));
  return {
    encode,
    decode(bytes) {
      try {
        const values = AbiParameters.decode(parameters, bytes) as Values;
        // Decoding lets a number pass that is too large for its type, and encoding does not.
        encode(values);
        return values;
      } catch {
        return undefined;
      }
    },
    signatureHash: (name) => keccak_256(utf8ToBytes(`${name}(${parameters.map(canonicalType).join()})`)),
  };
}
