/** The checks of an F3 certificate, in the order of go-f3's `ValidateFinalityCertificates`. */

import { equalBytes } from '../../bytes.ts';
import type { Reason } from '../../verdict.ts';
import { type Failure, failureOf, refuted } from '../../verdict.ts';
import { isSignature, loadBls } from '../bls.ts';
import { aggregateKey } from './bdn.ts';
import { signedPayload } from './payload.ts';
import { applyDeltas, powerTableCid, scaledPowers } from './power-table.ts';
import { type Certificate, type Decision, type F3State, MAX_CHAIN_TIPSETS, type Tipset } from './types.ts';

const MAX_KEY_BYTES = 760;
const MAX_CID_BYTES = 38;

/** How far a run of certificates held. What came before a failure stands. */
export interface F3Progress {
  readonly state: F3State;
  readonly decisions: readonly Decision[];
  readonly failure?: Failure;
}

/** `checkCertificates`, on this thread or in a worker. */
export type F3Checker = (state: F3State, certificates: readonly Certificate[]) => Promise<F3Progress>;

const refuse = ({ instance }: Certificate, reason: Reason, cause: string, facts?: Record<string, number>): Error =>
  refuted(reason, `F3 certificate ${instance} ${cause}.`, { instance, ...facts });

const sameTipset = (a: Tipset, b: Tipset): boolean =>
  a.epoch === b.epoch &&
  equalBytes(a.key, b.key) &&
  equalBytes(a.powerTable, b.powerTable) &&
  equalBytes(a.commitments, b.commitments);

function checkSequence(state: F3State, certificate: Certificate): void {
  const { chain } = certificate;
  if (certificate.instance !== state.instance) {
    throw refuse(certificate, 'f3-instance-gap', `stands where ${state.instance} must`, { expected: state.instance });
  }
  const isSound = ({ epoch, key, powerTable, commitments }: Tipset, i: number): boolean =>
    epoch > (chain[i - 1]?.epoch ?? -1) &&
    key.length > 0 &&
    key.length <= MAX_KEY_BYTES &&
    powerTable.length <= MAX_CID_BYTES &&
    commitments.length === 32;
  if (!chain[0] || chain.length > MAX_CHAIN_TIPSETS || !chain.every(isSound)) {
    throw refuse(certificate, 'f3-chain-invalid', `does not list 1 to ${MAX_CHAIN_TIPSETS} tipsets of rising epochs`);
  }
  if (state.head && !sameTipset(state.head, chain[0])) {
    throw refuse(certificate, 'f3-base-mismatch', `does not start from the final tipset of epoch ${state.head.epoch}`);
  }
}

function signerPositions(certificate: Certificate, powers: readonly number[]): number[] {
  const positions: number[] = [];
  let start = 0;
  for (const [index, length] of certificate.signers.entries()) {
    for (let position = start; index % 2 && position < start + length; position++) {
      const power = powers[position];
      if (power === undefined) throw refuse(certificate, 'f3-signer-unknown', 'names a signer beyond the power table');
      if (!power) throw refuse(certificate, 'f3-signer-powerless', 'names a signer whose scaled power is 0');
      positions.push(position);
    }
    start += length;
  }
  return positions;
}

function checkCertificate(state: F3State, certificate: Certificate): { state: F3State; decision: Decision } {
  checkSequence(state, certificate);
  const { network, instance, table } = state;
  const powers = scaledPowers(table);
  const positions = signerPositions(certificate, powers);
  const totalPower = powers.reduce((sum, power) => sum + power, 0);
  const signedPower = positions.reduce((sum, position) => sum + (powers[position] as number), 0);
  // Exactly two thirds are enough in F3, unlike in CometBFT.
  if (3 * signedPower < 2 * totalPower) {
    const cause = `is signed by ${signedPower} of ${totalPower} scaled power, which is less than two thirds`;
    throw refuse(certificate, 'f3-quorum-not-reached', cause, { signedPower, totalPower });
  }
  if (!isSignature(aggregateKey(table, positions), signedPayload(network, certificate), certificate.signature)) {
    throw refuse(certificate, 'f3-signature-invalid', `does not carry its signers' signature for network ${network}`);
  }
  const next = applyDeltas(table, certificate.deltas);
  if (!equalBytes(powerTableCid(next).bytes, certificate.nextTable)) {
    throw refuse(certificate, 'f3-delta-mismatch', 'has power changes that do not lead to the table that was signed');
  }
  const { chain, deltas } = certificate;
  return {
    state: { network, instance: instance + 1, table: next, head: chain.at(-1) },
    decision: {
      instance,
      chain,
      signers: positions.length,
      participants: table.length,
      signedPower,
      totalPower,
      powerChanges: deltas.length,
    },
  };
}

export const checkCertificates: F3Checker = async (start, certificates) => {
  await loadBls();
  const decisions: Decision[] = [];
  let state = start;
  try {
    for (const certificate of certificates) {
      const step = checkCertificate(state, certificate);
      decisions.push(step.decision);
      state = step.state;
    }
  } catch (error) {
    return { state, decisions, failure: failureOf(error) };
  }
  return { state, decisions };
};
