/** The checks on a subnet of a tagged release, whose state no node serves. They go by its blocks and its parent. */

import type { TopDownExec } from '../../../core/ipc/chain-message.ts';
import { type DiagnosisCode, patience, roughly } from '../../../core/ipc/diagnosis.ts';
import { type Check, judged } from '../../../core/ipc/health.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { type LegacyLink, readLegacyOnParent, sharedCheckpoint } from '../finality/legacy.ts';
import { compareParentHash } from '../finality/link.ts';
import { topDownExecIn } from '../finality/top-down.ts';
import { heldAsOf, recentLink } from './held.ts';
import { judgeParentHash } from './link.ts';
import { asOf, isIdle, type Moment, need, paceOf, requireRunning } from './moment.ts';
import { findRelayer } from './relayer.ts';
import { judgeStandstill } from './top-down.ts';

/** In those releases the validators sign a checkpoint by transactions, which takes some blocks. */
const SIGNING_BLOCKS = 5;
/** Ten minutes of blocks at one a second. */
const MAX_BLOCKS_SCANNED = 600;
const BLOCKS_AT_ONCE = 16;

const remember = perChain<{ readonly exec: TopDownExec | undefined }>({
  name: 'blocks scanned for a top-down step',
  maxBytes: 2 ** 17,
  sizeOf: () => 150,
});

/** The newest top-down step in the `span` blocks up to `tip`. That there is none takes every one of them. */
async function newestStep(chain: Chain, tip: number, span: number): Promise<TopDownExec | undefined> {
  const scanned = Math.min(span, tip, MAX_BLOCKS_SCANNED);
  const read = (height: number) =>
    remember(chain, height, async () => ({ exec: (await topDownExecIn(chain, height)).value }));
  for (let back = 0; back < scanned; back += BLOCKS_AT_ONCE) {
    const heights = Array.from({ length: Math.min(BLOCKS_AT_ONCE, scanned - back) }, (_, i) => tip - back - i);
    for (const block of await Promise.allSettled(heights.map(read))) {
      if (block.status === 'rejected') throw block.reason;
      if (block.value.exec) return block.value.exec;
    }
  }
  if (scanned === span) return undefined;
  throw unavailable(
    'not-found',
    `The last ${scanned} blocks have no top-down step, and ${span} would show a standstill.`,
  );
}

export function legacyRules(
  moment: Moment,
  link: LegacyLink,
  f3: () => Promise<Check['outcome']>,
): Partial<Record<DiagnosisCode, () => Promise<Check>>> {
  const { chain, own } = moment;
  const tip = link.tip.value.header.height;
  const topDownPatience = (): number => patience(paceOf(moment, link.onParent.value.period)).topDown;
  const recentStep = () => newestStep(chain, tip, Math.ceil(topDownPatience() / need(own.intervalMs)));
  return {
    async 'app-hash-conflict'() {
      const shared = sharedCheckpoint(link);
      const finding = shared
        ? `The parent holds the hash of the subnet's own block for checkpoint ${shared}.`
        : 'The parent holds no checkpoint yet.';
      return judged('app-hash-conflict', finding, await heldAsOf(moment, link), asOf(own));
    },
    async 'parent-hash-conflict'() {
      const step = await recentStep();
      if (!step) throw unavailable('not-found', 'No recent block names a parent block, so there is none to compare.');
      return judgeParentHash(moment, step.height, await compareParentHash(link.parent, step.height, step.blockHash));
    },
    async 'relayer-stopped'() {
      const { link: recent, held } = await recentLink(moment, link, readLegacyOnParent);
      requireRunning(moment);
      const side = recent.onParent.value;
      const finding = await findRelayer(moment, side, held, {
        checkpoint: side.submitted + side.period,
        newest: Math.floor((tip - 1) / side.period) * side.period,
        step: 'submitted',
        graceBlocks: SIGNING_BLOCKS,
        steppedSince: async (height) =>
          (await readLegacyOnParent(link.parent, side.id, height)).value.submitted !== side.submitted,
      });
      const unsigned = 'If one runs, check that the validators sign checkpoints: that takes funds on the subnet.';
      const found = typeof finding === 'string' ? finding : { ...finding, advice: `${finding.advice} ${unsigned}` };
      return judged('relayer-stopped', found, held, asOf(own));
    },
    async 'top-down-stuck'() {
      requireRunning(moment);
      // Whether a message waits meanwhile is in the state.
      if ([own, moment.above].some(isIdle)) need(moment.subnet);
      const step = await recentStep();
      if (!step) return judgeStandstill(moment, { mode: 'votes' }, f3);
      const moved = `Top-down finality moved within the last ${roughly(topDownPatience())}, and is at parent block ${step.height}.`;
      return judged('top-down-stuck', moved, asOf(own));
    },
  };
}
