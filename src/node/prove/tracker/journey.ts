/**
 * Follows one message across a parent and its subnets. Nonces prove each hop: a gateway executes
 * messages strictly in order, so a counter that has passed a message has executed it. Executing a
 * transfer or a call always sends a result back, which then makes the same kind of journey.
 */
import type { Pace } from '../../../core/ipc/diagnosis.ts';
import { type Envelope, type Outcome, outcomeOf, RESULT, subnetIdOf, tracingId } from '../../../core/ipc/envelope.ts';
import { batchHeightOf } from '../../../core/ipc/gateway.ts';
import { equalSubnetIds, formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { type Failure, failureOf, refuted, unavailable, unverified } from '../../../core/verdict.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { checkpointedRung, parentNameOf, parentRungs, type Rung } from '../finality/ladder.ts';
import type { ParentLink } from '../finality/link.ts';
import { subnetHeightOf } from '../finality/milestones.ts';
import { readPace, timeOf } from '../finality/pace.ts';
import { noncesDown, queuedIn, type Sent } from '../finality/sent.ts';
import { readSubnet } from '../finality/subnet.ts';
import { provenApplied } from './applied.ts';
import { outcomeOnParent, passesOn } from './outcome.ts';

/** A parent, and those of its subnets for which there are sources. */
export interface Territory {
  readonly parent: Parent;
  /** Rejects with `unavailable` for a subnet that is out of reach. */
  link(id: SubnetId): Promise<ParentLink>;
}

export interface Journey {
  readonly sent: Sent;
  /** The way there. */
  readonly hops: readonly Rung[];
  /** The way of its result, once there is one. */
  readonly back: readonly Rung[];
  /** Where it was executed, once it was. */
  readonly arrived?: Reading<{ readonly chain: string; readonly height: number }>;
  readonly outcome?: Reading<Outcome['outcome']>;
  /** `done` once its result is back. `lost` if it went where it cannot be followed. */
  readonly state: 'travelling' | 'returning' | 'done' | 'lost';
}

const destinationOf = (envelope: Envelope): SubnetId => subnetIdOf(envelope.to.subnetId);

const stepInto = (from: SubnetId, target: SubnetId): SubnetId | undefined => {
  const next = { root: target.root, route: target.route.slice(0, from.route.length + 1) };
  return next.route.length > from.route.length && equalSubnetIds(parentSubnetId(next) as SubnetId, from)
    ? next
    : undefined;
};

const beyond = (envelope: Envelope): Error =>
  unavailable(
    'chain-out-of-reach',
    `It travels on towards ${formatSubnetId(destinationOf(envelope))}, through a chain for which no source is set.`,
  );

const pruned = (): Error =>
  unavailable('height-pruned', 'No source has the old states that tell in which block it was executed.');

const paceOf = (link: ParentLink): Promise<Pace> => readPace(link.chain, link.subnet.value.period, link.parent);

class Walk {
  readonly hops: Rung[] = [];
  readonly back: Rung[] = [];
  sent: Sent;
  arrived: Journey['arrived'];
  outcome: Journey['outcome'];
  finished = false;
  readonly #territory: Territory;
  #returning = false;

  constructor(territory: Territory, sent: Sent) {
    this.#territory = territory;
    this.sent = sent;
  }

  get rungs(): Rung[] {
    return this.#returning ? this.back : this.hops;
  }

  #arrive(chain: SubnetId, height: number, evidence: Reading<unknown>): void {
    if (this.#returning || this.sent.envelope.value.kind === RESULT) this.finished = true;
    if (!this.#returning) this.arrived = derive({ chain: formatSubnetId(chain), height }, [evidence]);
  }

  async #answer(
    chain: Parent,
    id: SubnetId,
    height: number,
    outcome: Reading<Outcome['outcome']> | undefined,
    sent: Reading<unknown>,
  ): Promise<void> {
    this.#returning = true;
    this.outcome = outcome;
    const time = await timeOf(chain, height);
    this.back.push({
      name: 'answered',
      chain: formatSubnetId(id),
      state: 'reached',
      text: 'The gateway sent a result back.',
      height,
      time,
      evidence: sent,
    });
  }

  /** From the subnet's block `height` to the parent, and on from there. */
  async up(id: SubnetId, height: number, envelope: Reading<Envelope>): Promise<void> {
    const link = await this.#territory.link(id);
    const pace = await paceOf(link);
    const checkpoint = batchHeightOf(height, link.subnet.value.period);
    const nonce = Number(envelope.value.localNonce);
    const made = await checkpointedRung(link.chain, link.subnet, checkpoint, pace);
    const { recorded, unexecuted, appliedUp } = link.onParent.value;
    if (recorded >= checkpoint && !unexecuted.includes(checkpoint) && appliedUp <= nonce) {
      this.rungs.push(made);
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
    this.rungs.push(made, ...rungs);
    const executed = rungs[1];
    if (executed?.state !== 'reached') return;
    if (executed.height === undefined) throw pruned();
    await this.#onParent(link, checkpoint, executed.height, derive(envelope.value, [envelope, executed.evidence]));
  }

  /** The parent has executed `envelope` in its block `at`: it delivers it, passes it on, or refuses it. */
  async #onParent(link: ParentLink, checkpoint: number, at: number, envelope: Reading<Envelope>): Promise<void> {
    const { parent, onParent } = link;
    const origin = onParent.value.id;
    const here = parentSubnetId(origin) as SubnetId;
    const destination = destinationOf(envelope.value);
    let outcome: Journey['outcome'];
    if (equalSubnetIds(destination, here)) {
      this.#arrive(here, at, envelope);
      if (this.finished) return;
      outcome = await outcomeOnParent(link, checkpoint, at, envelope);
    } else {
      const sibling = stepInto(here, destination);
      if (!sibling) throw beyond(envelope.value);
      const passes = await passesOn(link, sibling, at);
      if (passes.value) return this.down(sibling, at, derive(envelope.value, [envelope, passes]), false);
      if (envelope.value.kind === RESULT) {
        throw unverified(
          'message-rejected',
          'The parent dropped it: its subnet is not registered there, or has another coin.',
        );
      }
      outcome = derive('system-error' as const, [envelope, passes]);
    }
    const sent = derive(undefined, [envelope], {
      check: 'result-rule',
      message: 'A gateway answers every transfer and call that it executes with a result, in the same block.',
    });
    await this.#answer(parent, here, at, outcome, sent);
    const applied = await this.#descend(origin, at, sent, false);
    if (!applied) return;
    if (!equalSubnetIds(subnetIdOf(envelope.value.from.subnetId), origin))
      throw beyond({ ...envelope.value, to: envelope.value.from });
    this.rungs.push(applied.rung);
    this.finished = true;
  }

  /** Waits for the subnet to apply what the parent's block `at` sent. The caller adds the rung that this gives. */
  async #descend(id: SubnetId, at: number, sent: Reading<unknown>, askFinal: boolean) {
    const { parent } = this.#territory;
    const nonces = await noncesDown(parent, id, at);
    if (nonces.value.from === nonces.value.to) {
      throw unverified(
        'message-rejected',
        `Parent block ${at} sent nothing to the subnet, against the rules of the gateway that Sextant knows.`,
      );
    }
    if (askFinal) {
      const final = await parent.finalHeight();
      const rung = { name: 'parent-final', chain: parentNameOf(id) } as const;
      this.rungs.push(
        final.value >= at
          ? {
              ...rung,
              state: 'reached',
              text: 'That parent block is final.',
              height: at,
              time: await timeOf(parent, at),
              evidence: final,
            }
          : { ...rung, state: 'waiting', text: 'Waits for that parent block to be final.' },
      );
    }
    const link = await this.#territory.link(id);
    const own = fendermintParent(link.chain);
    const rung = { name: 'applied', chain: formatSubnetId(id) } as const;
    const { appliedDown, parentFinality, height: newest } = link.subnet.value;
    if (appliedDown < nonces.value.to) {
      const [pace, tipTime] = await Promise.all([paceOf(link), timeOf(own, newest + 1)]);
      const expectedAt = tipTime && tipTime + Math.max(pace.subnetMs, (at - parentFinality) * pace.parentMs);
      this.rungs.push({
        ...rung,
        state: 'waiting',
        text: `Waits for the subnet to take parent block ${at} as final; it is at ${parentFinality}.`,
        expectedAt,
      });
      return undefined;
    }
    const height = await subnetHeightOf(link, 'appliedDown', nonces.value.to);
    const counted = await provenApplied(link, height, at, nonces);
    const reached = {
      ...rung,
      state: 'reached',
      text: 'The subnet has applied it.',
      height,
      time: await timeOf(own, height),
    } as const;
    return { link, height, nonces, counted, rung: { ...reached, evidence: derive(undefined, [sent, counted]) } };
  }

  /** From the parent's block `at` into the subnet, and back if it is answered there. */
  async down(id: SubnetId, at: number, envelope: Reading<Envelope>, askFinal: boolean): Promise<void> {
    const applied = await this.#descend(id, at, envelope, askFinal);
    if (!applied) return;
    const { link, height, rung } = applied;
    const stays = equalSubnetIds(destinationOf(envelope.value), id);
    if (!stays || height === undefined || envelope.value.kind === RESULT) {
      this.rungs.push(rung);
      if (!stays) throw beyond(envelope.value);
      if (height === undefined) throw pruned();
      return this.#arrive(id, height, rung.evidence);
    }

    const queued = await queuedIn(link.chain, height);
    const own = tracingId(envelope.value);
    const results = queued.value.filter((one) => outcomeOf(one)?.id === own);
    // Equal messages share an id, and the last of their results is the last to get back.
    const result = results.at(-1);
    if (!result) {
      throw (applied.counted.verdict === 'verified' && envelope.verdict !== 'verified' ? refuted : unverified)(
        'message-event-forged',
        `The subnet applied all that parent block ${at} sent and answered no such message, so it was never sent.`,
        { height: at },
      );
    }
    const receipt = derive(result, [queued], {
      check: 'result-names-message',
      message: `A result that the subnet's gateway queued in block ${height} names the hash of exactly this message.`,
    });
    await this.#confirm(link, height, applied.nonces.value, derive(envelope.value, [applied.counted, receipt]));
    this.rungs.push({ ...rung, evidence: derive(undefined, [applied.counted, receipt]) });
    this.#arrive(id, height, receipt);
    const outcomes = new Set(results.map((one) => (outcomeOf(one) as Outcome).outcome));
    await this.#answer(
      fendermintParent(link.chain),
      id,
      height,
      outcomes.size === 1 ? derive([...outcomes][0] as Outcome['outcome'], [receipt]) : undefined,
      receipt,
    );
    await this.up(id, height, receipt);
  }

  /** A result proves a message that was only an event, and its sender too if no other is possible. */
  async #confirm(
    link: ParentLink,
    height: number,
    nonces: { from: number; to: number },
    envelope: Reading<Envelope>,
  ): Promise<void> {
    const { soleSender, transaction } = this.sent;
    if (this.sent.envelope.verdict === 'verified') return;
    this.sent = { ...this.sent, envelope };
    if (!soleSender || !transaction || height < 2) return;
    const [before, after] = await Promise.all([readSubnet(link.chain, height - 1), readSubnet(link.chain, height)]);
    if (before.value.appliedDown !== nonces.from || after.value.appliedDown !== nonces.to) return;
    this.sent = { ...this.sent, transaction: derive(transaction.value, [envelope, soleSender]) };
  }
}

/** It never rejects with a verdict: the hop at which the proofs end carries it. */
export async function follow(territory: Territory, start: Sent): Promise<Journey> {
  const { subnet, direction, height, envelope } = start;
  const walk = new Walk(territory, start);
  let failure: Failure | undefined;
  let time: number | undefined;
  try {
    time = await timeOf(
      direction === 'up' ? fendermintParent((await territory.link(subnet)).chain) : territory.parent,
      height,
    );
    await (direction === 'up' ? walk.up(subnet, height, envelope) : walk.down(subnet, height, envelope, true));
  } catch (error) {
    failure = failureOf(error);
    walk.rungs.push({ name: 'onward', chain: '', state: 'unknown', text: failure.message, evidence: failure });
  }
  const { sent, back, arrived, outcome } = walk;
  const first: Rung = {
    name: 'sent',
    chain: direction === 'up' ? formatSubnetId(subnet) : parentNameOf(subnet),
    state: 'reached',
    text:
      direction === 'up' ? 'The gateway queued it for the next checkpoint.' : 'The gateway sent it towards the subnet.',
    height,
    time,
    evidence: derive(undefined, sent.transaction ? [sent.envelope, sent.transaction] : [sent.envelope]),
  };
  const state = failure ? 'lost' : walk.finished ? 'done' : back.length ? 'returning' : 'travelling';
  return { sent, hops: [first, ...walk.hops], back, arrived, outcome, state };
}
