/** Whether each chain, and Filecoin's F3, still advances. */
import {
  type Diagnosis,
  diagnoseF3,
  diagnoseHalt,
  F3_PATIENCE_EPOCHS,
  freshFor,
  roughly,
} from '../../../core/ipc/diagnosis.ts';
import { type AsOf, type Check, inapplicable, judged } from '../../../core/ipc/health.ts';
import { hasValue, orFailure } from '../../../core/reading.ts';
import { type Failure, unavailable, unverified, VerdictError } from '../../../core/verdict.ts';
import type { Parent } from '../../client/parent.ts';
import { asOf, blockOf, isAtTip, isIdle, type Moment, need, type Side, TRAILING } from './moment.ts';

/**
 * Why a chain counts as halted, if it does. A light node can tell that from silent sources.
 * A parent without one is measured against the subnet's newest block, so a sleeping tab raises nothing.
 */
export function haltOf(side: Side, subnetTime: number | undefined): Failure | undefined {
  const { name, head, intervalMs, status, heardAt } = side;
  const time = status ? heardAt : subnetTime;
  if (!hasValue(head) || time === undefined) return undefined;
  const ageMs = time - head.value.time;
  const halted = status
    ? ['halted', 'frozen'].includes(status.phase) && isAtTip(side) && ageMs > freshFor(0)
    : typeof intervalMs === 'number' && ageMs > freshFor(intervalMs);
  if (!halted) return undefined;
  const message = `The ${name} stands still at block ${head.value.height}, so this cannot be judged.`;
  return unavailable('chain-halted', message).failure;
}

function findHalt(side: Side, now: number): Diagnosis | string {
  const { height, time } = need(side.head).value;
  const ageMs = Math.max(0, now - time);
  const { phase, problem, blockIntervalMs = 0 } = side.status ?? {};
  const newest = `The ${side.name}'s newest block, ${height}, is ${roughly(ageMs)} old.`;
  if (!side.halt) return isIdle(side) ? `${newest} It is idle: it makes a block only for a transaction.` : newest;
  const intervalMs = typeof side.intervalMs === 'number' ? side.intervalMs : blockIntervalMs;
  const halt = diagnoseHalt(side.name, { height, ageMs, intervalMs });
  return phase === 'frozen' && problem
    ? { ...halt, detail: problem.message, advice: 'It goes on once the validators run the upgraded Fendermint.' }
    : halt;
}

export const checkSubnetHalt = ({ own, now }: Moment): Check => judged('chain-halted', findHalt(own, now), asOf(own));

const finalBlockOf = async (parent: Parent) => blockOf(parent, (await parent.finalHeight()).value);

/** Filecoin's head is never proven, but a recent final block shows just as well that it advances. */
export async function recentlyFinal({ above, parent, now }: Moment): Promise<AsOf | undefined> {
  const final = parent?.kind === 'f3' && !above.halt ? await orFailure(finalBlockOf(parent)) : undefined;
  if (final?.verdict !== 'verified') return undefined;
  const proven = asOf(above, final, TRAILING);
  return now <= proven.staleAt ? proven : undefined;
}

export async function checkParentHalt(moment: Moment): Promise<Check> {
  const { above, now } = moment;
  const final = await recentlyFinal(moment);
  if (!final) return judged('parent-halted', findHalt(above, now), asOf(above));
  const finding = `The parent's newest final block, ${final.height}, is ${roughly(now - final.time)} old.`;
  return judged('parent-halted', finding, final);
}

export async function checkF3({ above, parent, now }: Moment): Promise<Check> {
  const head = asOf(above);
  if (parent?.kind === 'ethereum-rpc')
    throw unverified('parent-unverifiable', 'An Ethereum RPC says nothing of F3, which its chain may depend on.');
  if (!parent?.certified) return inapplicable('f3-stalled', 'The parent has no F3.');
  if (above.halt) throw new VerdictError(above.halt);
  const certified = await parent.certified();
  const { instance, height, time } = certified.value;
  const finding = diagnoseF3({ instance, height, ageMs: Math.max(0, now - time), head: head.height });
  if (typeof finding !== 'string') return judged('f3-stalled', finding, head);
  const certificate: AsOf = {
    chain: 'parent',
    height,
    time,
    staleAt: time + (F3_PATIENCE_EPOCHS + 1) * need(above.intervalMs),
    doubt: certified.verdict === 'verified' ? undefined : certified,
  };
  return judged('f3-stalled', finding, certificate);
}
