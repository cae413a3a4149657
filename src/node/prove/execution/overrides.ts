/** Reads go-ethereum's overrides. Those of the state are an object by address, with `balance`, `nonce`, `code`, and `state` or `stateDiff`. */
import type { StateOverride } from '../../../core/execution/overrides.ts';
import { InputError } from '../../../core/verdict.ts';
import { addressParam, bytesParam, isAbsent, listParam, objectParam, quantityParam } from '../../platform/params.ts';

const MAX_ACCOUNTS = 100;
const MAX_SLOTS = 1000;

function wordParam(value: unknown, what: string, bits = 256): bigint {
  const word = quantityParam(value, what);
  if (word >> BigInt(bits)) throw new InputError(`${what} does not fit ${bits} bits.`);
  return word;
}

function parseOverride(address: string, value: unknown): StateOverride {
  const what = `the override of ${address.slice(0, 90)}`;
  const { balance, nonce, code, state, stateDiff, ...others } = objectParam(value, `The value of ${what}`);
  const [unknown] = Object.keys(others);
  if (unknown)
    throw new InputError(`Sextant does not know the field ${JSON.stringify(unknown.slice(0, 40))} in ${what}.`);
  if (!isAbsent(state) && !isAbsent(stateDiff)) throw new InputError(`Give state or stateDiff in ${what}, not both.`);
  const slots = Object.entries(objectParam(state ?? stateDiff ?? {}, `The storage in ${what}`));
  listParam(slots, `The storage in ${what}`, MAX_SLOTS);
  return {
    address: addressParam(address, 'The address of an override'),
    balance: isAbsent(balance) ? undefined : wordParam(balance, `The balance in ${what}`, 128),
    nonce: isAbsent(nonce) ? undefined : wordParam(nonce, `The nonce in ${what}`, 63),
    code: isAbsent(code) ? undefined : bytesParam(code, `The code in ${what}`),
    slots: slots.map(([slot, word]) => [wordParam(slot, `A slot in ${what}`), wordParam(word, `A word in ${what}`)]),
    clearsStorage: !isAbsent(state),
  };
}

/** What a call may be told of its block in place of the truth. */
export interface BlockOverrides {
  readonly height?: number;
  readonly seconds?: bigint;
  readonly baseFee?: bigint;
}

/** go-ethereum's block overrides. FEVM gives constants for the other fields. */
export function parseBlockOverrides(value: unknown): BlockOverrides {
  const given = objectParam(value ?? {}, 'The block overrides');
  // Older versions of go-ethereum say `baseFee`.
  const { number, time, baseFee, baseFeePerGas = baseFee, ...others } = given;
  const unknown = Object.keys(others).find((name) => !isAbsent(others[name]));
  if (unknown) {
    throw new InputError(
      `The block overrides may set number, time and baseFeePerGas, but not ${JSON.stringify(unknown.slice(0, 40))}.`,
    );
  }
  return {
    ...(!isAbsent(number) && { height: Number(wordParam(number, "The block's number", 52)) }),
    ...(!isAbsent(time) && { seconds: wordParam(time, "The block's time", 63) }),
    ...(!isAbsent(baseFeePerGas) && { baseFee: wordParam(baseFeePerGas, "The block's base fee", 128) }),
  };
}

export function parseOverrides(value: unknown): StateOverride[] {
  const entries = Object.entries(objectParam(value ?? {}, 'The overrides'));
  listParam(entries, 'The overrides', MAX_ACCOUNTS);
  return entries.map(([address, override]) => parseOverride(address, override));
}
