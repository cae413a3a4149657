/**
 * Gathers the facts that the diagnoses judge. "Has it moved lately?" is answered from an earlier
 * state, not from memory, so a page that was just opened knows as much as one left open.
 */
import {
  type Diagnosis,
  diagnoseChange,
  diagnoseRelayer,
  diagnoseSigning,
  diagnoseTopDown,
  MISSED_BLOCKS,
  type Pace,
  patience,
} from '../../../core/ipc/diagnosis.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { figuresOf, type ParentLink } from './link.ts';
import { executedUpTo, type OnParent, readOnParent } from './on-parent.ts';
import { timeOf } from './pace.ts';
import { stageOf } from './pending-changes.ts';
import { readSigning } from './signing.ts';
import { readSubnet } from './subnet.ts';

/** How far above a stuck finality to look for its cause. */
const BLOCKS_SEARCHED = 16;

/** The parent's side `ms` earlier. `null` if the subnet is younger, `undefined` if that state is gone. */
async function earlier({ parent, onParent }: ParentLink, ms: number, pace: Pace): Promise<OnParent | null | undefined> {
  const { id, height, genesisEpoch } = onParent.value;
  const then = height - Math.ceil(ms / pace.parentMs);
  return then < genesisEpoch ? null : (await ifAvailable(readOnParent(parent, id, then)))?.value;
}

async function relayer(link: ParentLink, pace: Pace): Promise<Diagnosis | undefined> {
  const now = link.onParent.value;
  const { checkpointed, period } = link.subnet.value;
  const checkpoint = executedUpTo(now) + period;
  if (checkpoint > checkpointed) return undefined;
  const [made, parentTime] = await Promise.all([
    timeOf(fendermintParent(link.chain), checkpoint + 1),
    timeOf(link.parent, now.height),
  ]);
  // A header that is pruned is old. Its age then follows from the pace.
  const waitedMs = made && parentTime ? parentTime - made : (link.subnet.value.height - checkpoint) * pace.subnetMs;
  if (waitedMs <= patience(pace).relayer) return undefined;
  const then = await earlier(link, patience(pace).relayer, pace);
  const steps = (side: OnParent): string => [side.submitted, side.recorded, side.appliedUp].join();
  return diagnoseRelayer(
    {
      checkpoint,
      step: checkpoint > now.submitted ? 'submitted' : checkpoint > now.recorded ? 'recorded' : 'executed',
      waitedMs,
      progressed: then === null || (then !== undefined && steps(then) !== steps(now)),
      checkpoints: (checkpointed - checkpoint) / period + 1,
      messages: figuresOf(link).pendingMessages,
    },
    pace,
  );
}

async function nativeMessageAbove(parent: Parent, from: number, to: number): Promise<number | undefined> {
  for (let height = from + 1; parent.kind === 'cometbft' && height <= Math.min(to, from + BLOCKS_SEARCHED); height++) {
    if ((await ifAvailable(parent.calls(height)))?.value.some((call) => call.native)) return height;
  }
  return undefined;
}

async function topDown(link: ParentLink, pace: Pace): Promise<Diagnosis | undefined> {
  const { height, parentFinality } = link.subnet.value;
  const then = height - Math.ceil(patience(pace).topDown / pace.subnetMs);
  const before = then >= 1 ? await ifAvailable(readSubnet(link.chain, then)) : undefined;
  const facts = {
    finality: parentFinality || link.onParent.value.genesisEpoch,
    parentHeight: link.onParent.value.height,
    progressed: before?.value.parentFinality !== parentFinality,
    messages: figuresOf(link).pendingTopDown,
  };
  if (!diagnoseTopDown(facts, pace)) return undefined;
  return diagnoseTopDown(
    { ...facts, nativeAt: await nativeMessageAbove(link.parent, facts.finality, facts.parentHeight) },
    pace,
  );
}

async function change(link: ParentLink, pace: Pace): Promise<Diagnosis | undefined> {
  const { start, next } = link.onParent.value.changes;
  if (start >= next) return undefined;
  const then = await earlier(link, patience(pace).change, pace);
  const stage = stageOf(start, link.subnet.value.changes);
  return diagnoseChange(
    { number: start, changes: next - start, overdue: (then?.changes.next ?? 0) > start, stage },
    pace,
  );
}

/** What is stuck between a subnet and its parent. */
export async function diagnoseLink(link: ParentLink, pace: Pace): Promise<Diagnosis[]> {
  const found = await Promise.all([relayer(link, pace), topDown(link, pace), change(link, pace)]);
  return found.filter((diagnosis) => diagnosis !== undefined);
}

export interface SigningHealth {
  /** Of the newest block whose votes the chain has kept, from 0 to 1. */
  readonly share: number;
  readonly diagnosis?: Diagnosis;
}

export async function checkSigning(chain: Chain, tip: number): Promise<SigningHealth | undefined> {
  const heights = Array.from({ length: MISSED_BLOCKS }, (_, i) => tip - 1 - i).filter((height) => height >= 1);
  const blocks = await ifAvailable(
    Promise.all(heights.map(async (height) => (await readSigning(chain, height)).value)),
  );
  const newest = blocks?.[0];
  if (!blocks || !newest) return undefined;
  const missed = blocks.map(
    ({ seats }) => new Set(seats.filter(({ vote }) => vote === 'absent').map(({ address }) => address)),
  );
  const signers = newest.seats.map(({ address, ethAddress = address, power }) => ({
    name: `Validator ${ethAddress.slice(0, 10)}…`,
    power,
    out: missed.length === MISSED_BLOCKS && missed.every((absent) => absent.has(address)),
  }));
  return {
    share: Number((10_000n * newest.signedPower) / newest.totalPower) / 10_000,
    diagnosis: diagnoseSigning(signers),
  };
}
