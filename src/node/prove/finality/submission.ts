import { equalBytes, type Hex, upperHex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { type Certificate, checkCertificate, decodeSubmission } from '../../../core/ipc/certificate.ts';
import { readConfirmedSet } from '../../../core/ipc/validator-storage.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { refuted, unavailable, unverified } from '../../../core/verdict.ts';
import type { ParentLink } from './link.ts';
import { hasReached, parentHeightOf } from './milestones.ts';
import { readOnParent, subnetActorOf } from './on-parent.ts';

export interface SubmittedCheckpoint extends Certificate {
  readonly parentHeight: number;
  readonly transaction: Hex;
  readonly relayer: Address;
  readonly round: number;
}

/** Finds the call that submitted a checkpoint, and checks its certificate as the parent's contract did. */
export async function readSubmission(link: ParentLink, checkpoint: number): Promise<Reading<SubmittedCheckpoint>> {
  const { chain, parent, onParent } = link;
  const { id, chainId } = onParent.value;
  if (!hasReached(link, 'submitted', checkpoint)) {
    throw unavailable('not-submitted', `Checkpoint ${checkpoint} has not been submitted to the parent yet.`);
  }
  const at = await parentHeightOf(link, 'submitted', checkpoint);
  if (at === undefined) {
    throw unavailable(
      'height-pruned',
      `No source has the parent states that tell when checkpoint ${checkpoint} was submitted.`,
    );
  }
  const [calls, before, after, own] = await Promise.all([
    parent.calls(at),
    readOnParent(parent, id, at - 1),
    readOnParent(parent, id, at),
    chain.header(checkpoint + 1),
  ]);
  const found = calls.value
    .filter((call) => call.succeeded && equalBytes(call.to, id.route.at(-1) as Address))
    .map((call) => ({ call, submission: decodeSubmission(call.input) }))
    .find(({ submission }) => submission?.header.height === checkpoint + 1);
  if (!found?.submission) {
    throw unavailable(
      'submission-indirect',
      `Checkpoint ${checkpoint} reached the parent in block ${at} by no direct call, so its certificate is in no transaction's own data.`,
    );
  }
  // A relayer that catches up may confirm new validators earlier in the same block.
  const confirmedFirst =
    before.value.changes.start !== after.value.changes.start &&
    before.value.recorded < checkpoint - before.value.period;
  const state = await parent.stateAfter(confirmedFirst ? at : at - 1);
  const set = await readConfirmedSet(subnetActorOf(state.value, id));
  let certificate: Certificate;
  try {
    certificate = checkCertificate(found.submission, chainId, set);
  } catch (error) {
    if (!confirmedFirst) throw error;
    throw unverified(
      'validators-changed-in-block',
      `The parent's validator set changed within block ${at}, and no state shows it as it was for this call.`,
    );
  }
  if (!equalBytes(certificate.hash, own.value.hash)) {
    throw refuted(
      'app-hash-conflict',
      `The header submitted for checkpoint ${checkpoint} is not the subnet's own header ${checkpoint + 1}.`,
      {
        height: checkpoint,
        expected: upperHex(own.value.hash),
        actual: upperHex(certificate.hash),
      },
    );
  }
  const { hash: transaction, from: relayer } = found.call;
  return derive(
    { ...certificate, parentHeight: at, transaction, relayer, round: found.submission.vote.round },
    [own, calls, state],
    {
      check: 'certificate',
      message: `The call carries the subnet's own header ${checkpoint + 1}, signed by more than 2/3 of the power that the parent had confirmed.`,
      facts: { signedPower: `${certificate.signedPower}`, totalPower: `${certificate.totalPower}` },
    },
  );
}
