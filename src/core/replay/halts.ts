import { EVMError } from '@ethereumjs/evm';
import { INSUFFICIENT_BALANCE, REVERTED } from './execution.ts';

/** Ends the current frame with an error, which is given in go-ethereum's words. */
export const halt = (message: string): EVMError => new EVMError(message as EVMError['error']);

export const INVALID_JUMP = 'invalid jump destination';
export const WRITE_PROTECTION = 'write protection';
export const RETURN_DATA_OUT_OF_BOUNDS = 'return data out of bounds';
export const ADDRESS_COLLISION = 'contract address collision';
export const CODE_STORE_OUT_OF_GAS = 'contract creation code storage out of gas';
export const CODE_TOO_LARGE = 'max code size exceeded';
export const CODE_STARTS_WITH_EF = 'invalid code: must not begin with 0xef';
export const GAS_OVERFLOW = 'gas uint64 overflow';

// Faults that only FEVM has.
export const NO_RANDOMNESS = 'PREVRANDAO failed: the chain has no beacon';
export const LOG_TOO_LARGE = 'log larger than 8 KiB';
export const HEIR_MISSING = 'self-destruct to an actor id that does not exist';
export const RECIPIENT_MISSING = 'no actor has that id';
export const PRECOMPILE_FAILED = 'precompile or built-in actor failed';

const theirs = EVMError.errorMessages;

const WORDING: ReadonlyMap<string, string> = new Map([
  [theirs.REVERT, REVERTED],
  [theirs.OUT_OF_RANGE, 'invalid input length'],
  [theirs.CODESIZE_EXCEEDS_MAXIMUM, CODE_TOO_LARGE],
  [theirs.STATIC_STATE_CHANGE, WRITE_PROTECTION],
  [theirs.CREATE_COLLISION, ADDRESS_COLLISION],
  [theirs.INSUFFICIENT_BALANCE, INSUFFICIENT_BALANCE],
  [theirs.INVALID_BYTECODE_RESULT, CODE_STARTS_WITH_EF],
  [theirs.INITCODE_SIZE_VIOLATION, 'max initcode size exceeded'],
]);

/** The interpreter's error in go-ethereum's words, which tools match on. */
export function describeHalt({ error }: EVMError): string {
  return error.startsWith(theirs.INVALID_JUMP) ? INVALID_JUMP : (WORDING.get(error) ?? error);
}

/** The FVM's exit code for each way to fail, by the start of its wording. */
const EXIT_CODES: readonly (readonly [string, number])[] = [
  [RECIPIENT_MISSING, 5],
  [INSUFFICIENT_BALANCE, 6],
  [NO_RANDOMNESS, 16],
  [LOG_TOO_LARGE, 16],
  [CODE_TOO_LARGE, 16],
  [CODE_STARTS_WITH_EF, 16],
  [ADDRESS_COLLISION, 18],
  [REVERTED, 33],
  ['invalid opcode: INVALID', 34],
  ['invalid opcode', 35],
  ['stack underflow', 36],
  ['stack limit reached', 37],
  [RETURN_DATA_OUT_OF_BOUNDS, 38],
  [INVALID_JUMP, 39],
  [HEIR_MISSING, 40],
];

/** The exit code of a transaction whose first frame ended so, where one is known. */
export const exitCodeOf = (error: string | undefined): number | undefined =>
  error === undefined ? 0 : EXIT_CODES.find(([start]) => error.startsWith(start))?.[1];
