import type { Upgrade, UpgradePlan } from '../core/ipc/upgrades.ts';
import { parseAppVersion, parseSchedule } from '../node/upgrade-schedule.ts';
import { readUserFile } from './files.ts';
import type { NetworkFlags } from './flags.ts';

export const readSchedule = async (path: string): Promise<Upgrade[]> => parseSchedule(await readUserFile(path), path);

export async function loadUpgradePlan({ upgrades, knownAppVersion = [] }: NetworkFlags): Promise<UpgradePlan> {
  return {
    upgrades: upgrades === undefined ? [] : await readSchedule(upgrades),
    knownVersions: knownAppVersion.map((version) => parseAppVersion(version, '--known-app-version')),
  };
}
