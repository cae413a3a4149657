/** The proposal rule, applied to both chains as they are, with the settings that their recent steps imply. */
import {
  learnSettings,
  nextProposal,
  type Proposal,
  type ProposalSettings,
  reachOf,
  type SeenStep,
} from '../../../core/ipc/proposal.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import type { ParentLink } from '../finality/link.ts';
import { timeOf } from '../finality/pace.ts';
import { readSubnet } from '../finality/subnet.ts';
import { topDownExecIn } from '../finality/top-down.ts';
import { lastStepOf } from './steps.ts';

const STEPS_READ = 5;
/** The longest run of heights whose null rounds are looked up. */
const MAX_OUTLOOK = 256;

export interface Outlook {
  readonly committed: number;
  readonly head: number;
  /** The highest parent height that the proposal depends on. */
  readonly reach: number;
  readonly nullRounds: readonly number[];
  readonly proposal: Proposal;
  /** What was applied: the given settings, then the learnt ones, then the defaults. */
  readonly settings: ProposalSettings;
  readonly learnt: Partial<ProposalSettings>;
  readonly steps: readonly SeenStep[];
}

export interface Question {
  /** The parent's newest block, and the usual time between two. Without that, nothing is learnt. */
  readonly head: { readonly height: number; readonly time: number };
  readonly parentMs?: number;
  readonly given?: Partial<ProposalSettings>;
  /** Heights to treat as null rounds. */
  readonly assumed?: ReadonlySet<number>;
}

/** The last few steps of top-down finality, oldest first, as far as the sources still tell them. */
async function readSteps({ chain, parent, subnet }: ParentLink, { head, parentMs }: Question): Promise<SeenStep[]> {
  const steps: SeenStep[] = [];
  for (let state = subnet.value; parentMs && steps.length < STEPS_READ; ) {
    const height = await lastStepOf(chain, state);
    // A subnet's block 1 is dated 1970.
    const before = height && height > 1 ? (await ifAvailable(readSubnet(chain, height - 1)))?.value : undefined;
    const time = before?.parentFinality && (await timeOf(fendermintParent(chain), height));
    if (!before || !time) break;
    const final = state.parentFinality;
    const finalTime = (await timeOf(parent, final)) ?? head.time - (head.height - final) * parentMs;
    const lag = Math.max(0, Math.min(head.height - final, Math.floor((time - finalTime) / parentMs)));
    steps.unshift({ size: final - before.parentFinality, lag });
    state = before;
  }
  return steps;
}

/** What a validator could propose now. */
export async function readOutlook(link: ParentLink, question: Question): Promise<Outlook> {
  const { chain, parent, subnet, onParent } = link;
  const {
    head: { height: head },
    given,
    assumed,
  } = question;
  const steps = await readSteps(link, question);
  const { settings, learnt } = learnSettings(steps, given);
  // The tip's own step is committed, though no header proves the state after it yet.
  const inTip = (await ifAvailable(topDownExecIn(chain, subnet.value.height + 1)))?.value?.height ?? 0;
  const committed = Math.max(inTip, subnet.value.parentFinality, onParent.value.genesisEpoch);
  const reach = reachOf(committed, head, settings).height;
  // The rule walks down from `reach`, so the top of the range is what it needs.
  const heights = Array.from(
    { length: Math.max(0, Math.min(reach - committed, MAX_OUTLOOK)) },
    (_, i) => reach - i,
  ).reverse();
  // One height tells whether the parent's sources still look back that far.
  const looks = parent.kind !== 'cometbft' && heights.length > 0 && (await ifAvailable(parent.block(reach)));
  const blocks = looks ? await Promise.all(heights.map((height) => ifAvailable(parent.block(height)))) : [];
  const nullRounds = heights.filter((height, i) => assumed?.has(height) || blocks[i]?.value === null);
  const proposal = nextProposal({ committed, head, isNullRound: (height) => nullRounds.includes(height) }, settings);
  return { committed, head, reach, nullRounds, proposal, settings, learnt, steps };
}
