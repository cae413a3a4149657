/** Names a fork and writes its evidence, as `spec/light-client/attacks` and `types/evidence.go` define them. */
import { compareBytes, equalBytes } from '../bytes.ts';
import { formatTime } from './time.ts';
import { signedHeaderJson, validatorJson } from './to-json.ts';
import type { LightBlock, Validator } from './types.ts';
import { totalPower } from './validators.ts';
import { signersAmong } from './verify.ts';

export type Attack = 'lunatic' | 'equivocation' | 'amnesia';

/** What the state machine derives from the block before. Honest validators never differ on these. */
const DERIVED = ['validatorsHash', 'nextValidatorsHash', 'consensusHash', 'appHash', 'lastResultsHash'] as const;

export function classifyAttack(a: LightBlock, b: LightBlock): Attack {
  const sameState =
    a.header.height === b.header.height && DERIVED.every((name) => equalBytes(a.header[name], b.header[name]));
  if (!sameState) return 'lunatic';
  return a.commit.round === b.commit.round ? 'equivocation' : 'amnesia';
}

export function signersOfBoth(a: LightBlock, b: LightBlock): Validator[] {
  return signersAmong(signersAmong(a.validators, a), b);
}

/** A `LightClientAttackEvidence` against `conflicting`, for a node that holds `other`. */
export function attackEvidenceJson(conflicting: LightBlock, other: LightBlock, common: LightBlock): string {
  const attack = classifyAttack(conflicting, other);
  const base = attack === 'lunatic' ? common : other;
  // Signing in two rounds is no fault by itself, and CometBFT expects amnesia evidence to name nobody. But a node that
  // takes such evidence then rejects its own blocks for good. With the signers listed, it refuses the evidence instead.
  const culprits =
    attack === 'lunatic' ? signersAmong(common.validators, conflicting) : signersOfBoth(conflicting, other);
  const { validators, header } = conflicting;
  const proposer =
    validators.find(({ address }) => equalBytes(address, header.proposerAddress)) ?? (validators[0] as Validator);
  const value = {
    ConflictingBlock: {
      signed_header: signedHeaderJson(conflicting, validators),
      validator_set: { validators: validators.map(validatorJson), proposer: validatorJson(proposer) },
    },
    CommonHeight: String(base.header.height),
    ByzantineValidators: culprits
      .toSorted((a, b) => Number(b.power - a.power) || compareBytes(a.address, b.address))
      .map(validatorJson),
    TotalVotingPower: String(totalPower(base.validators)),
    Timestamp: formatTime(base.header.time),
  };
  // CometBFT 1.0 renamed these fields to snake case. Every version skips the names that it does not know.
  const renamed = Object.entries(value).map(([name, field]) => [name.replace(/\B[A-Z]/g, '_$&').toLowerCase(), field]);
  return JSON.stringify({
    type: 'tendermint/LightClientAttackEvidence',
    value: { ...value, ...Object.fromEntries(renamed) },
  });
}
