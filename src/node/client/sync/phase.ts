/** Says what state the node is in, and tells a halted chain from silent sources. */
import { formatSecond, msFromNanos } from '../../../core/cometbft/time.ts';
import type { Header } from '../../../core/cometbft/types.ts';
import { hasGenesisTime, requireUnexpired, type TrustRules } from '../../../core/cometbft/verify.ts';
import type { Upgrade } from '../../../core/ipc/upgrades.ts';
import { type Failure, failureOf, unavailable } from '../../../core/verdict.ts';
import type { Standing } from '../sources/standing.ts';
import type { NodeStatus } from '../status.ts';
import type { Standstill } from './standstill.ts';

const HALT_AFTER_BLOCKS = 10;
const HALT_AFTER_MS = 60_000;
/** An answer older than this, as after sleep, says nothing about the chain now. */
const FRESH_MS = 30_000;
const PACE_SAMPLES = 16;

/** The median time between recent blocks, which one long stall does not move. */
export class Pace {
  readonly #samples: number[] = [];
  #last: Header | undefined;

  see(header: Header): void {
    const last = this.#last;
    if (last && header.height <= last.height) return;
    this.#last = header;
    if (!last || hasGenesisTime(last)) return;
    this.#samples.push(msFromNanos(header.time - last.time) / (header.height - last.height));
    if (this.#samples.length > PACE_SAMPLES) this.#samples.shift();
  }

  get intervalMs(): number | undefined {
    return this.#samples.toSorted((a, b) => a - b)[(this.#samples.length - 1) >> 1];
  }
}

export interface Situation {
  readonly tip: Header | undefined;
  readonly rules: TrustRules;
  readonly fork: Failure | undefined;
  readonly problem: Failure | undefined;
  readonly standings: readonly Standing[];
  readonly claimedHeight: number | undefined;
  readonly intervalMs: number | undefined;
  readonly upgrades: readonly Upgrade[];
  readonly standstill: Standstill;
}

const patienceMs = (intervalMs = 0): number => Math.max(HALT_AFTER_MS, HALT_AFTER_BLOCKS * intervalMs);

export const isLate = (tip: Header, { now }: TrustRules, intervalMs: number | undefined): boolean =>
  msFromNanos(now - tip.time) > patienceMs(intervalMs);

type Judgement = Pick<NodeStatus, 'phase' | 'problem'>;

function judgeStandstill(tip: Header, { upgrades, standstill }: Situation): Judgement {
  const { height } = tip;
  // CometBFT stores a block before the application runs it, so the upgrade's own block may be there.
  const upgrade = upgrades.find((planned) => planned.required && [height, height + 1].includes(planned.height));
  if (upgrade) {
    const message = `The chain is frozen at block ${height} for its required upgrade to app version ${upgrade.appVersion}.`;
    return { phase: 'frozen', problem: unavailable('frozen-for-upgrade', message, { height }).failure };
  }
  if (standstill.isIdle(height)) return { phase: 'idle' };
  const message = `The chain seems to have halted: sources answer, and none has a block after ${height} of ${formatSecond(tip.time)}.`;
  return { phase: 'halted', problem: unavailable('chain-halted', message, { height }).failure };
}

export function judge(situation: Situation): Judgement {
  const { tip, rules, fork, problem, standings, claimedHeight = 0, intervalMs } = situation;
  if (fork) return { phase: 'forked', problem: fork };
  // A peer may give any reason for having no answer, but that is never `unverified`.
  if (problem?.verdict === 'unverified' && problem.reason === 'trust-expired') return { phase: 'expired', problem };
  try {
    if (tip) requireUnexpired(tip, rules);
  } catch (error) {
    return { phase: 'expired', problem: failureOf(error) };
  }
  if (!standings.length && !tip) return { phase: 'starting' };
  if (
    problem?.verdict !== 'refuted' &&
    standings.every((standing) => standing.quietMs === undefined && standing.problem)
  ) {
    const cause = standings[0]?.problem?.message ?? 'none is connected.';
    return {
      phase: 'silent',
      problem: unavailable('sources-silent', `No source answers, so nothing is known about newer blocks: ${cause}`)
        .failure,
    };
  }
  // One source's trouble is not the node's, while another in good standing is at the tip.
  const vouched = problem?.source && standings.some((one) => !one.problem && tip && one.status?.height === tip.height);
  if (problem && problem.reason !== 'no-sources' && !vouched) return { phase: 'failed', problem };
  if (!tip) return { phase: 'starting' };
  if (claimedHeight > tip.height + 1) return { phase: 'syncing' };
  if (!isLate(tip, rules, intervalMs)) return { phase: 'following' };
  if (situation.standstill.risingWithin(patienceMs(intervalMs))) return { phase: 'syncing' };
  const sure = standings.some(({ quietMs = FRESH_MS, refuted }) => !refuted && quietMs < FRESH_MS);
  return sure && claimedHeight <= tip.height ? judgeStandstill(tip, situation) : { phase: 'syncing' };
}
