import { existsSync } from 'node:fs';
import { stringify } from 'lossless-json';
import { checkSchedule, type Upgrade } from '../../../core/ipc/upgrades.ts';
import { parseHeight, parseJsonFile } from '../../../node/facade/basics.ts';
import { parseAppVersion, parseSchedule, upgradeJson } from '../../../node/facade/files.ts';
import { type NodeState, readNodeState } from '../../../node/facade/library.ts';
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

const describeState = ({ chainId, height, appVersion, upgrades }: NodeState): string[] => [
  `Block ${height} of chain ${chainId} has app version ${appVersion}`,
  ...upgrades.map((upgrade) => {
    const countdown = upgrade.blocksLeft
      ? `, in ${upgrade.blocksLeft} blocks${upgrade.secondsLeft === null ? '' : ` (about ${upgrade.secondsLeft} s)`}`
      : '';
    return `${describe(upgrade)}: ${upgrade.stage}${countdown}`;
  }),
];

export async function nodeState(flags: NetworkFlags & OutputFlags): Promise<void> {
  let aside: Aside | undefined;
  const checked = await withNetwork(flags, async ({ fleet }) => {
    const { checked, status } = await readNodeState(fleet);
    const { state, notes } = status.value;
    aside = { ...status, lines: [`by its sources, the chain is ${state}`, ...notes] };
    return checked;
  });
  report(checked, describeState, flags, aside);
}
