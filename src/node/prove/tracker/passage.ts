/** What a gateway did with a message that was meant for another chain. */
import { type Envelope, tracingId } from '../../../core/ipc/envelope.ts';
import { batchHeightOf, OWN_GATEWAY, readChild } from '../../../core/ipc/gateway.ts';
import { type Refusal, refusalOf, type Turn } from '../../../core/ipc/route.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { unavailable, unverified } from '../../../core/verdict.ts';
import { gatewayAddressOf, readOnParent, storageOf } from '../finality/on-parent.ts';
import { queuedIn } from '../finality/sent.ts';
import type { Ascent, Landing } from './crossing.ts';
import type { Territory } from './territory.ts';

export function heightOf({ height }: Landing): number {
  if (height !== undefined) return height;
  throw unavailable('height-pruned', 'No source has the old states that tell in which block it was executed.');
}

export const gatewayAt = ({ link, departure }: Landing): Uint8Array =>
  departure.direction === 'up' ? gatewayAddressOf(link.onParent.value) : OWN_GATEWAY;

/** Why the gateway refused to pass it on, if it did. */
export async function readRefusal(landing: Landing, turn: Turn): Promise<Reading<Refusal | undefined>> {
  const { here, host, link, departure } = landing;
  const at = heightOf(landing);
  const state = await host.stateAfter(at);
  const record =
    turn.way === 'down' ? await readChild(storageOf(state.value, gatewayAt(landing)), turn.into) : undefined;
  if (record?.genesisEpoch === at) {
    throw unverified(
      'registered-in-block',
      `Its subnet was registered in parent block ${at} itself, and no state tells which came first.`,
    );
  }
  const refusal = refusalOf({
    here,
    way: turn.way === 'down' ? 'down' : 'up',
    from: departure.direction === 'up' ? link.onParent.value.supplySource : undefined,
    into: record && (await readOnParent(host, record.id, at)).value.supplySource,
  });
  const found = refusal
    ? 'did not exist, or had another coin, so the gateway refused the message'
    : 'had the same coin, so the gateway passed the message on';
  return derive(refusal, [state, link.onParent], {
    check: 'forwarding-rule',
    message: `In block ${at} of ${formatSubnetId(here)} the next chain on its way ${found}.`,
  });
}

/** A subnet that passes a message up queues it for its own next checkpoint. */
export async function passUp(territory: Territory, landing: Landing, envelope: Envelope): Promise<Ascent> {
  const at = heightOf(landing);
  const { chain, subnet } = await territory.link(landing.here);
  const queued = await queuedIn(chain, at);
  const id = tracingId(envelope);
  const found = queued.value.findLast((one) => tracingId(one) === id);
  if (!found) {
    throw unverified(
      'message-rejected',
      `Block ${at} of ${formatSubnetId(landing.here)} did not pass it on, against the rules of the gateway that Sextant knows.`,
    );
  }
  return {
    direction: 'up',
    subnet: landing.here,
    checkpoint: batchHeightOf(at, subnet.value.period),
    envelope: derive(found, [landing.evidence, queued]),
  };
}
