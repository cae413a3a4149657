/** A contract's interface, in the shape of Solidity's JSON ABI, so that any ABI library takes it too. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { ethHex, type Hex, utf8ToBytes } from '../bytes.ts';

export interface Parameter {
  readonly name: string;
  readonly type: string;
  readonly components?: readonly Parameter[];
  readonly indexed?: boolean;
}

export interface AbiEntry {
  readonly type: 'function' | 'event' | 'error';
  readonly name: string;
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly Parameter[];
  readonly stateMutability: 'pure' | 'view' | 'nonpayable' | 'payable';
  readonly anonymous?: boolean;
}

export interface ContractAbi {
  readonly name: string;
  readonly entries: readonly AbiEntry[];
  /** The contracts, in lower case, for which this ABI is tried before any other. */
  readonly addresses?: readonly Hex[];
}

function canonicalType({ type, components }: Parameter): string {
  return components ? `(${components.map(canonicalType).join()})${type.slice('tuple'.length)}` : type;
}

/** Such as `transfer(address,uint256)`. */
export const signatureOf = (entry: AbiEntry): string => `${entry.name}(${entry.inputs.map(canonicalType).join()})`;

/** An event's topic, or the four bytes that select a function or an error. */
export function selectorOf(entry: AbiEntry): Hex {
  return ethHex(keccak_256(utf8ToBytes(signatureOf(entry))).subarray(0, entry.type === 'event' ? 32 : 4));
}

export const isReadFunction = (entry: AbiEntry): boolean =>
  entry.type === 'function' && (entry.stateMutability === 'view' || entry.stateMutability === 'pure');
