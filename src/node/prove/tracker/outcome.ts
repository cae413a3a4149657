/** What a parent did with a bottom-up message. It stores nothing of that, so it is deduced from the gateway's rules. */
import { type Envelope, type Outcome, outcomeOf, tracingId } from '../../../core/ipc/envelope.ts';
import { readChild } from '../../../core/ipc/gateway.ts';
import { topDownHint } from '../../../core/ipc/gateway-calls.ts';
import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, ifAvailable, type Reading, unproven } from '../../../core/reading.ts';
import { unverified } from '../../../core/verdict.ts';
import type { ParentLink } from '../finality/link.ts';
import { gatewayAddressOf, readOnParent, storageOf } from '../finality/on-parent.ts';
import { readCheckpoint } from '../reads/checkpoint.ts';

/**
 * A failed message gets its value back in the result, and the subnet's circulating supply counts
 * all value that leaves or enters. So if less came down in that block than this message carried, it
 * succeeded. The sum needs every message of the block, hence only where one batch was finished in it.
 */
async function provenByValue(
  link: ParentLink,
  checkpoint: number,
  at: number,
  envelope: Reading<Envelope>,
): Promise<Reading<'ok'> | undefined> {
  const { id } = link.onParent.value;
  const [before, after, batch] = await Promise.all([
    readOnParent(link.parent, id, at - 1),
    readOnParent(link.parent, id, at),
    readCheckpoint(link.chain, checkpoint),
  ]);
  const envelopes = batch.value.messages.map((message) => message.envelope);
  const onlyThisBatch =
    before.value.recorded === after.value.recorded &&
    before.value.unexecuted.join() === `${checkpoint}` &&
    envelopes.at(-1)?.localNonce === BigInt(after.value.appliedUp - 1);
  const left = envelopes.reduce(
    (sum, { localNonce, value }) => (localNonce >= before.value.appliedUp ? sum + value : sum),
    0n,
  );
  const cameDown = after.value.circulating - before.value.circulating + left;
  if (!onlyThisBatch || cameDown >= envelope.value.value) return undefined;
  return derive('ok' as const, [envelope, batch, before, after], {
    check: 'no-refund',
    message: `By the subnet's circulating supply, parent block ${at} sent less value back than this message carried, so it was not refunded.`,
    facts: { sentBack: `${cameDown}` },
  });
}

/** How a bottom-up message fared when the parent's block `at` executed it, if anything tells. */
export async function outcomeOnParent(
  link: ParentLink,
  checkpoint: number,
  at: number,
  envelope: Reading<Envelope>,
): Promise<Reading<Outcome['outcome']> | undefined> {
  const certain = envelope.value.value ? await ifAvailable(provenByValue(link, checkpoint, at, envelope)) : undefined;
  if (certain) return certain;
  const own = tracingId(envelope.value);
  const told = ((await ifAvailable(link.parent.logs(at))) ?? [])
    .flatMap((log) => topDownHint(log, link.onParent.value.id) ?? [])
    .map(outcomeOf)
    .find((outcome) => outcome?.id === own);
  return (
    told &&
    unproven(
      told.outcome,
      'outcome-from-event',
      'The parent keeps a result in no storage: only an event tells the outcome, and no hash covers events.',
    )
  );
}

/** Whether the parent's block `at` passed a message on to `sibling`: it does if that is registered, with the same coin. */
export async function passesOn(
  { parent, onParent }: ParentLink,
  sibling: SubnetId,
  at: number,
): Promise<Reading<boolean>> {
  const state = await parent.stateAfter(at);
  const record = await readChild(storageOf(state.value, gatewayAddressOf(onParent.value)), sibling);
  if (record?.genesisEpoch === at) {
    throw unverified(
      'registered-in-block',
      `Its subnet was registered in parent block ${at} itself, and no state tells which came first.`,
    );
  }
  const target = record && (await readOnParent(parent, sibling, at));
  const passes = target?.value.supplySource === onParent.value.supplySource;
  return derive(passes, [state, onParent], {
    check: 'forwarding-rule',
    message: passes
      ? `In parent block ${at} the destination was registered with the same coin, so the gateway passed the message on.`
      : `In parent block ${at} the destination was not registered, or had another coin, so the gateway refused the message.`,
  });
}
