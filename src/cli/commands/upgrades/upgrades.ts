import { existsSync } from 'node:fs';
import { stringify } from 'lossless-json';
import { checkSchedule, type Upgrade } from '../../../core/ipc/upgrades.ts';
import { mapValue, unproven } from '../../../core/reading.ts';
import { type Failure, failureOf, type Proven } from '../../../core/verdict.ts';
import type { NodeStatus } from '../../../node/facade/basics.ts';
import { parseHeight, parseJsonFile } from '../../../node/facade/basics.ts';
import { answer } from '../../../node/facade/claims.ts';
import { readUpgrades, stageOf } from '../../../node/facade/explorer.ts';
import { parseAppVersion, parseSchedule, upgradeJson } from '../../../node/facade/files.ts';
import { readUserFile, writeUserFile } from '../../files.ts';
import type { NetworkFlags } from '../../flags.ts';
import { type Aside, type OutputFlags, print, report } from '../../output.ts';
import { withNetwork } from '../../reading.ts';
import { readSchedule } from '../../upgrade-file.ts';

interface FileFlags extends OutputFlags {
  readonly upgrades: string;
}

interface AddFlags extends FileFlags {
  readonly height: string;
  readonly newAppVersion: string;
  readonly cometbftVersion: string;
  readonly required?: boolean;
}

const describe = (upgrade: ReturnType<typeof upgradeJson>): string =>
  `height ${upgrade.height}: app version ${upgrade.new_app_version}, CometBFT ${upgrade.cometbft_version}, ${upgrade.required ? 'required' : 'optional'}`;

/** `verified` here says that the schedule is one that a chain could follow. `node-state` compares it with one. */
function printSchedule(upgrades: readonly Upgrade[], { json }: FileFlags): void {
  const entries = upgrades.map(upgradeJson);
  if (json) print(JSON.stringify({ verdict: 'verified', upgrades: entries }));
  else for (const line of entries.length ? entries.map(describe) : ['No upgrade is scheduled.']) print(line);
}

export async function listUpgrades(flags: FileFlags): Promise<void> {
  printSchedule(await readSchedule(flags.upgrades), flags);
}

export async function addUpgrade(flags: AddFlags): Promise<void> {
  const path = flags.upgrades;
  const added: Upgrade = {
    height: parseHeight(flags.height, '--height'),
    appVersion: parseAppVersion(flags.newAppVersion, '--new-app-version'),
    cometbftVersion: flags.cometbftVersion.trim(),
    required: flags.required === true,
  };
  const content = existsSync(path) ? await readUserFile(path) : '[]';
  const schedule = checkSchedule([...parseSchedule(content, path), added]);
  // The entries that are there keep their order, and any fields of their own.
  const entries = parseJsonFile(content, path) as unknown[];
  await writeUserFile(
    path,
    `${stringify(entries.toSpliced(schedule.indexOf(added), 0, upgradeJson(added)), null, 2)}\n`,
  );
  printSchedule(schedule, flags);
}

type NodeState = {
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

const describeState = ({ chainId, height, appVersion, upgrades }: NodeState): string[] => [
  `Block ${height} of chain ${chainId} has app version ${appVersion}`,
  ...upgrades.map((upgrade) => {
    const countdown = upgrade.blocksLeft
      ? `, in ${upgrade.blocksLeft} blocks${upgrade.secondsLeft === null ? '' : ` (about ${upgrade.secondsLeft} s)`}`
      : '';
    return `${describe(upgrade)}: ${upgrade.stage}${countdown}`;
  }),
];

/** Whether the chain runs, which no header can prove. */
function statusOf({ phase, problem }: NodeStatus, unreadable: Failure | undefined): Aside {
  const state = phase === 'following' || phase === 'syncing' || phase === 'idle' ? 'running' : phase;
  const notes = [problem, unreadable].flatMap((failure) => failure?.message ?? []);
  const message = 'Whether the chain runs is judged by what its sources show, and they can hold blocks back.';
  const lines = [`by its sources, the chain is ${state}`, ...notes];
  return { ...unproven({ state, notes }, 'status-from-sources', message), lines };
}

export async function nodeState(flags: NetworkFlags & OutputFlags): Promise<void> {
  let status: Aside | undefined;
  const checked = await withNetwork(flags, async ({ fleet }) => {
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
    return answer(fleet, { kind: 'header', tips: () => ['subnet'], prove }, {});
  });
  report(checked, describeState, flags, status);
}
