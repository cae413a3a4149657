/** A chain's app version and upgrades, and whether it runs, for `node-state` and the client. */
import { type Answer, mapValue, type Unproven, unproven } from '../../core/reading.ts';
import { type Failure, failureOf, type Proven } from '../../core/verdict.ts';
import type { NodeStatus, Phase } from '../client/status.ts';
import { answer } from '../prove/claims/answer.ts';
import type { Fleet } from '../prove/fleet.ts';
import { readUpgrades, stageOf } from '../prove/reads/upgrades.ts';
import { upgradeJson } from './files/upgrade-schedule.ts';

export type NodeState = {
  chainId: string;
  height: number;
  appVersion: string;
  stateReadable: boolean;
  upgrades: (ReturnType<typeof upgradeJson> & {
    stage: string;
    known: boolean;
    blocksLeft: number;
    secondsLeft: number | null;
  })[];
};

/** Whether the chain runs, which no header can prove. */
export type RunningState = { state: 'running' | Exclude<Phase, 'following' | 'syncing' | 'idle'>; notes: string[] };

function statusOf({ phase, problem }: NodeStatus, unreadable: Failure | undefined): Unproven<RunningState> {
  const state = phase === 'following' || phase === 'syncing' || phase === 'idle' ? 'running' : phase;
  const notes = [problem, unreadable].flatMap((failure) => failure?.message ?? []);
  const message = 'Whether the chain runs is judged by what its sources show, and they can hold blocks back.';
  return unproven({ state, notes }, 'status-from-sources', message);
}

export async function readNodeState(
  fleet: Fleet,
): Promise<{ checked: Answer<NodeState>; status: Unproven<RunningState> }> {
  let status: Unproven<RunningState> | undefined;
  const node = await fleet.chain();
  const prove = async (): Promise<Proven<NodeState>> => {
    const read = await readUpgrades(node, node.upgrades);
    const unreadable = await node.requireKnownState(read.value.height).then(() => undefined, failureOf);
    const settled = await node.settledStatus();
    const { blockIntervalMs } = settled;
    status = statusOf(settled, unreadable);
    return mapValue(read, ({ chainId, height, appVersion, reports }) => ({
      chainId,
      height,
      appVersion: String(appVersion),
      stateReadable: !unreadable,
      upgrades: reports.map((entry) => ({
        ...upgradeJson(entry.upgrade),
        stage: stageOf(entry, height),
        known: entry.known,
        blocksLeft: entry.blocksLeft,
        secondsLeft: blockIntervalMs === undefined ? null : Math.round((entry.blocksLeft * blockIntervalMs) / 1000),
      })),
    }));
  };
  const checked = await answer(fleet, { kind: 'header', tips: () => ['subnet'], prove }, {});
  return { checked, status: status as Unproven<RunningState> };
}
