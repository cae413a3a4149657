/** Whether parent finality still comes down. It needs the subnet's state and the parent's head, and no parent state. */
import { patience, roughly } from '../../../core/ipc/diagnosis.ts';
import { type Check, judged } from '../../../core/ipc/health.ts';
import { DEFAULT_PROPOSAL_SETTINGS } from '../../../core/ipc/proposal.ts';
import { diagnoseStandstill, type Standstill } from '../../../core/ipc/standstill.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Parent } from '../../client/parent.ts';
import { figuresOf } from '../finality/link.ts';
import { readSubnet } from '../finality/subnet.ts';
import { recentlyFinal } from './liveness.ts';
import { asOf, isIdle, type Moment, need, paceOf, requireRunning } from './moment.ts';
import { movedWithin } from './moved.ts';
import { readMode } from './steps.ts';

/** How far above a stuck finality to look for a native message, and for blocks among null rounds. */
const BLOCKS_SEARCHED = 16;
const ROUNDS_SEARCHED = 256;

const F3_STATES = { raised: 'stalled', clear: 'advancing', unknown: undefined } as const;

/** A cause that cannot be looked into is still listed, so no failure here may hide the alarm. */
const looked = <T>(work: Promise<T>): Promise<T | undefined> => work.catch((error) => void failureOf(error));

async function nativeMessageAbove(parent: Parent, finality: number, head: number): Promise<number | undefined> {
  for (let height = finality + 1; height <= Math.min(head, finality + BLOCKS_SEARCHED); height++) {
    if ((await looked(parent.calls(height)))?.value.some((call) => call.native)) return height;
  }
  return undefined;
}

/** A proposal needs a block above `finality`, and another one the proposal delay or more above that. */
async function gapAbove(parent: Parent, finality: number, head: number): Promise<Standstill['gap']> {
  let [heights, nullRounds, first] = [0, 0, Infinity];
  while (heights < Math.min(head - finality, ROUNDS_SEARCHED)) {
    if (!(await parent.block(finality + ++heights)).value) nullRounds++;
    else if (heights >= first + DEFAULT_PROPOSAL_SETTINGS.proposalDelay) break;
    else first = Math.min(first, heights);
  }
  return { heights, nullRounds };
}

/** Raises the check, with every cause that fits what the parent shows. */
export async function judgeStandstill(
  moment: Moment,
  known: Pick<Standstill, 'finality' | 'messages' | 'idle' | 'mode'>,
  f3: () => Promise<Check['outcome']>,
): Promise<Check> {
  const [subnet, head] = [asOf(moment.own), asOf(moment.above)];
  const parent = moment.parent as Parent;
  const filecoin = parent.kind !== 'cometbft';
  const { finality } = known;
  const [nativeAt, gap, certificates, final] = await Promise.all([
    finality && !filecoin ? nativeMessageAbove(parent, finality, head.height) : undefined,
    finality && filecoin ? looked(gapAbove(parent, finality, head.height)) : undefined,
    f3(),
    recentlyFinal(moment),
  ]);
  const finding = diagnoseStandstill({
    ...known,
    parentHeight: head.height,
    parentMs: need(moment.above.intervalMs),
    filecoin,
    nativeAt,
    gap,
    f3: parent.certified && F3_STATES[certificates],
  });
  // A final block above the subnet's proves that the parent went on. An anchor is the subnet's own, and does not.
  return judged('top-down-stuck', finding, subnet, final && final.height > (finality ?? Infinity) ? final : head);
}

export async function checkTopDown(moment: Moment, f3: () => Promise<Check['outcome']>): Promise<Check> {
  const { chain, own, above, link } = moment;
  const state = need(moment.subnet).value;
  const head = asOf(above);
  // A parent that merely gave no state may still be the right one.
  const linked = 'subnet' in link || link.verdict !== 'unavailable' ? need(link) : undefined;
  requireRunning(moment);
  const subnet = asOf(own);
  const pace = paceOf(moment, state.period);
  const limit = patience(pace).topDown;
  const messages = linked && figuresOf(linked).pendingTopDown;
  const idle = [own, above].find(isIdle)?.name;
  if (idle && linked && !messages) {
    const held = { ...head, doubt: linked.onParent.verdict === 'verified' ? undefined : linked.onParent };
    return judged('top-down-stuck', `The ${idle} is idle, and no message waits to come down.`, subnet, held);
  }

  const differs = async (back: number): Promise<boolean> =>
    back >= state.height ||
    (await readSubnet(chain, state.height - back)).value.parentFinality !== state.parentFinality;
  const finality = state.parentFinality || need(link).onParent.value.genesisEpoch;
  if (idle !== 'subnet' && (await movedWithin(Math.ceil(limit / pace.subnetMs), differs))) {
    const moved = `Top-down finality moved within the last ${roughly(limit)}, and is at parent block ${finality}.`;
    return judged('top-down-stuck', state.parentFinality ? moved : 'The subnet has only just started.', subnet);
  }
  if (!idle && (head.height - finality) * pace.parentMs <= limit)
    return judged(
      'top-down-stuck',
      `The parent is only ${head.height - finality} ahead of its block ${finality}.`,
      subnet,
      head,
    );

  return judgeStandstill(moment, { finality, messages, idle, mode: await looked(readMode(chain, state)) }, f3);
}
