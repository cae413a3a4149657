import { equalBytes, upperHex } from '../bytes.ts';
import { refuted } from '../verdict.ts';
import { validatorAddress, validatorsHash } from './hashes.ts';
import type { Validator } from './types.ts';

/** CometBFT's `MaxTotalVotingPower`. */
const MAX_TOTAL_POWER = (2n ** 63n - 1n) / 8n;

export function totalPower(validators: readonly Validator[]): bigint {
  return validators.reduce((sum, { power }) => sum + power, 0n);
}

/** More than two thirds. */
export const isQuorum = (signed: bigint, total: bigint): boolean => 3n * signed > 2n * total;

/**
 * Checks what a set can show about itself, and returns its hash. The hash covers keys and powers
 * only, so the addresses are derived again here.
 */
export function checkValidatorSet(validators: readonly Validator[]): Uint8Array {
  const seen = new Set<string>();
  for (const { address, key, power } of validators) {
    const validator = upperHex(address);
    if (!equalBytes(address, validatorAddress(key))) {
      throw refuted('validator-address-mismatch', `Validator ${validator} is not the address of its key.`, {
        validator,
      });
    }
    if (seen.has(validator)) {
      throw refuted('validator-repeated', `Validator ${validator} is listed twice in one set.`, { validator });
    }
    if (power < 0n) {
      throw refuted('validator-power-invalid', `Validator ${validator} has a negative power.`, { validator });
    }
    seen.add(validator);
  }
  if (totalPower(validators) > MAX_TOTAL_POWER) {
    throw refuted('validator-power-invalid', 'The validator set holds more power than CometBFT allows.');
  }
  return validatorsHash(validators);
}

/** Requires that a set with the hash `given` is the one that block `height` names. */
export function requireValidatorsHash(given: Uint8Array, named: Uint8Array, height: number): void {
  if (equalBytes(given, named)) return;
  throw refuted(
    'validator-set-mismatch',
    `The validator set given for block ${height} is not the one its header names.`,
    {
      height,
      expected: upperHex(named),
      actual: upperHex(given),
    },
  );
}
