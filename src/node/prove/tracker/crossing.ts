/**
 * The way of a message over one link of a tree. Nonces prove it: a gateway executes messages
 * strictly in order, so a counter that has passed a message has executed it.
 */
import type { Pace } from '../../../core/ipc/diagnosis.ts';
import type { Envelope } from '../../../core/ipc/envelope.ts';
import type { Span } from '../../../core/ipc/results.ts';
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, orFailure, type Reading } from '../../../core/reading.ts';
import { failureOf, unverified, VerdictError } from '../../../core/verdict.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { checkpointedRung, parentNameOf, parentRungs, type Rung } from '../finality/ladder.ts';
import { compareFinality, type ParentLink } from '../finality/link.ts';
import { subnetHeightOf } from '../finality/milestones.ts';
import { readOnParent } from '../finality/on-parent.ts';
import { readPace, timeOf } from '../finality/pace.ts';
import { noncesDown } from '../finality/sent.ts';
import { readSubnet } from '../finality/subnet.ts';
import type { Territory } from './territory.ts';

export interface Ascent {
  readonly direction: 'up';
  readonly subnet: SubnetId;
  /** Whose batch holds it. */
  readonly checkpoint: number;
  /** As the subnet's gateway stores it. */
  readonly envelope: Reading<Envelope>;
}

export interface Descent {
  readonly direction: 'down';
  readonly subnet: SubnetId;
  /** Of the parent block that sent it. */
  readonly height: number;
  /** That it was among what that block sent. */
  readonly sent: readonly Reading<unknown>[];
  /** Where its nonce lies, if that is known more closely than from the block. */
  readonly nonces?: Span;
  /** No earlier hop has shown whether that block is final. */
  readonly first?: boolean;
}

export type Departure = Ascent | Descent;

/** A gateway has executed it. */
export interface Landing {
  readonly link: ParentLink;
  readonly departure: Departure;
  readonly here: SubnetId;
  readonly host: Parent;
  /** None where the states that would tell are gone. */
  readonly height?: number;
  readonly evidence: Reading<unknown>;
  /** Going down: where its nonce lies, and the nonces that the subnet's block applied. */
  readonly nonces?: Span;
  readonly step?: Span;
}

/** It has not got over this link yet. */
export interface Waiting {
  readonly waitsOn: ParentLink;
}

/** Hops are added to it as they are found, so that a failure leaves the earlier ones. */
type Hops = Rung[];

const paceOf = (link: ParentLink): Promise<Pace> => readPace(link.chain, link.subnet.value.period, link.parent);

async function crossUp(territory: Territory, departure: Ascent, hops: Hops): Promise<Landing | Waiting> {
  const { subnet, checkpoint, envelope } = departure;
  const link = await territory.link(subnet);
  const pace = await paceOf(link);
  const nonce = Number(envelope.value.localNonce);
  const made = await checkpointedRung(link.chain, link.subnet, checkpoint, pace);
  hops.push(made);
  const { recorded, unexecuted, appliedUp, parentId } = link.onParent.value;
  if (recorded >= checkpoint && !unexecuted.includes(checkpoint) && appliedUp <= nonce) {
    throw unverified(
      'message-rejected',
      'The parent took its batch without counting this message, as it does when a relayer delivers messages out of order.',
    );
  }
  const steps = [
    { milestone: 'submitted', of: checkpoint },
    { milestone: 'delivered', of: nonce },
  ] as const;
  const rungs = await parentRungs(link, checkpoint, steps, made, pace);
  hops.push(...rungs);
  const executed = rungs[1];
  if (executed?.state === 'unknown') throw new VerdictError(executed.evidence);
  if (executed?.state !== 'reached') return { waitsOn: link };
  const evidence = derive(undefined, [envelope, executed.evidence]);
  return { link, departure, here: parentId, host: link.parent, height: executed.height, evidence };
}

async function finalHop(parent: Parent, { subnet, height }: Descent): Promise<Rung> {
  const hop = { name: 'parent-final', chain: parentNameOf(subnet) } as const;
  const [final, time] = await Promise.all([orFailure(parent.finalHeight()), timeOf(parent, height)]);
  if (!hasValue(final)) return { ...hop, state: 'unknown', text: final.message, evidence: final };
  return final.value >= height
    ? { ...hop, state: 'reached', text: 'That parent block is final.', height, time, evidence: final }
    : { ...hop, state: 'waiting', text: 'Waits for that parent block to be final.' };
}

const nonceGap = (at: number): Error =>
  unverified('top-down-nonce-gap', `The subnet's top-down nonces do not agree with those of parent block ${at}.`);

/** Where the parent's state of block `at` is gone, the counts of a later block stand in for its own. */
async function appliedByFinality(link: ParentLink, at: number) {
  const { parent, subnet, onParent } = link;
  const { parentFinality, appliedDown } = subnet.value;
  const later = await readOnParent(parent, onParent.value.id, Math.min(parentFinality, onParent.value.height));
  if (later.value.height < at || appliedDown < later.value.sentDown) throw nonceGap(at);
  return {
    counted: derive(undefined, [subnet, later]),
    height: await subnetHeightOf(link, 'parentFinality', at, { sentIn: at }),
  };
}

/**
 * That the subnet applied what the parent's block `at` sent, and in which block. Nonces alone do not
 * show it: a subnet that followed a block since reorganised has used them for other messages. So one
 * step must have taken all of them, and must name a block of this very parent. Where no state tells
 * the height, the newest step stands in for it.
 */
async function readApplied(link: ParentLink, at: number, nonces: Reading<Span> | undefined) {
  const { counted, height } = nonces
    ? { counted: nonces, height: await subnetHeightOf(link, 'appliedDown', nonces.value.to, { sentIn: at }) }
    : await appliedByFinality(link, at);
  const after = height === undefined ? link.subnet : await readSubnet(link.chain, height);
  const from = height !== undefined && height > 1 ? (await readSubnet(link.chain, height - 1)).value.appliedDown : 0;
  const named = await compareFinality(link, after);
  const to = after.value.appliedDown;
  if (named.value.height < at || (nonces && (from > nonces.value.from || to < nonces.value.to))) throw nonceGap(at);
  const evidence = derive(undefined, [link.onParent, counted, named], {
    check: 'top-down-applied',
    message: `With that step the subnet had applied ${to} top-down messages in order, and so all that parent block ${at} sent.`,
  });
  return { height, step: { from, to }, evidence };
}

async function crossDown(territory: Territory, departure: Descent, hops: Hops): Promise<Landing | Waiting> {
  const { subnet, height: at } = departure;
  const parent = await territory.host(parentSubnetId(subnet) as SubnetId);
  const nonces = await noncesDown(parent, subnet, at).catch((error) => {
    if (failureOf(error).verdict !== 'unavailable') throw error;
    return undefined;
  });
  if (nonces && nonces.value.from === nonces.value.to) {
    throw unverified(
      'message-rejected',
      `Parent block ${at} sent nothing to the subnet, against the rules of the gateway that Sextant knows.`,
    );
  }
  if (departure.first) hops.push(await finalHop(parent, departure));
  const link = await territory.link(subnet);
  const host = fendermintParent(link.chain);
  const hop = { name: 'applied', chain: formatSubnetId(subnet) } as const;
  const { parentFinality, height: newest } = link.subnet.value;
  if (parentFinality < at) {
    const [pace, tipTime] = await Promise.all([paceOf(link), timeOf(host, newest + 1)]);
    const expectedAt = tipTime && tipTime + Math.max(pace.subnetMs, (at - parentFinality) * pace.parentMs);
    const text = `Waits for the subnet to take parent block ${at} as final; it is at ${parentFinality}.`;
    hops.push({ ...hop, state: 'waiting', text, expectedAt });
    return { waitsOn: link };
  }
  const { height, step, evidence: applied } = await readApplied(link, at, nonces);
  const evidence = derive(undefined, [...departure.sent, applied]);
  const time = await timeOf(host, height);
  hops.push({ ...hop, state: 'reached', text: 'The subnet has applied it.', height, time, evidence });
  return { link, departure, here: subnet, host, height, evidence, nonces: departure.nonces ?? nonces?.value, step };
}

export const cross = (territory: Territory, departure: Departure, hops: Hops): Promise<Landing | Waiting> =>
  departure.direction === 'up' ? crossUp(territory, departure, hops) : crossDown(territory, departure, hops);
