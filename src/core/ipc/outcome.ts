/** What the proven parts of a transaction's result, its exit code and its data, mean. */
import { NO_BYTES } from '../bytes.ts';
import { isList } from '../cbor.ts';
import { addressId, EAM_ACTOR_ID } from '../fvm/address.ts';
import type { Message } from './chain-message.ts';
import { tryDecodeCbor } from './serde.ts';

export const EXIT_OK = 0;
export const EXIT_OUT_OF_GAS = 7;

/** The FVM's and the standard actor codes, then those of the EVM actor and of Fendermint. */
const EXIT_CODES: Readonly<Record<number, string>> = {
  0: 'success',
  1: 'invalid sender',
  2: 'wrong nonce, or too little balance for the gas',
  4: 'illegal instruction',
  5: 'invalid receiver',
  6: 'insufficient funds',
  7: 'out of gas',
  9: 'illegal exit code',
  10: 'a system assertion failed',
  11: 'missing return value',
  16: 'illegal argument',
  17: 'not found',
  18: 'forbidden',
  19: 'insufficient funds',
  20: 'illegal state',
  21: 'serialisation failed',
  22: 'unhandled method',
  23: 'unspecified error',
  24: 'an assertion failed',
  25: 'change of state in a read-only call',
  26: 'not payable',
  33: 'reverted',
  34: 'invalid instruction',
  35: 'undefined instruction',
  36: 'stack underflow',
  37: 'stack overflow',
  38: 'illegal memory access',
  39: 'bad jump destination',
  40: 'self-destruct failed',
  51: 'not a readable transaction',
  52: 'invalid signature',
  53: 'not a message that a user may send',
};

export const describeExitCode = (code: number): string => EXIT_CODES[code] ?? `exit code ${code}`;

/**
 * The VM turned the message away before running it, so its nonce is not spent. A proposer can put
 * one transaction in several blocks, so this result does not say that it never ran.
 */
export const wasTurnedAway = (code: number, gasUsed: bigint): boolean => code !== EXIT_OK && gasUsed === 0n;

export const TURNED_AWAY = 'It did not run in this block. The same transaction may have run in another.';

/** What an EVM call returned or reverted with. Nothing if the data is not a CBOR byte string. */
export function returnDataOf(data: Uint8Array): Uint8Array | undefined {
  if (!data.length) return NO_BYTES;
  const value = tryDecodeCbor(data);
  return value instanceof Uint8Array ? value : undefined;
}

export interface CreatedContract {
  readonly actorId: bigint;
  /** 20 bytes. */
  readonly address: Uint8Array;
}

/** The contract that a successful message to the Ethereum address manager deployed. */
export function createdContract(
  message: Message,
  result: { readonly code: number; readonly data: Uint8Array },
): CreatedContract | undefined {
  if (result.code !== EXIT_OK || addressId(message.to) !== EAM_ACTOR_ID) return undefined;
  const fields = tryDecodeCbor(result.data);
  const [actorId, , address] = isList(fields) ? fields : [];
  const valid = Number.isSafeInteger(actorId) && address instanceof Uint8Array && address.length === 20;
  return valid ? { actorId: BigInt(actorId as number), address } : undefined;
}
