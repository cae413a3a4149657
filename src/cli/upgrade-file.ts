import { unwatchFile, watchFile } from 'node:fs';
import type { Upgrade, UpgradePlan } from '../core/ipc/upgrades.ts';
import { messageOf } from '../core/verdict.ts';
import type { EventBus } from '../node/facade/basics.ts';
import { parseAppVersion, parseSchedule } from '../node/facade/files.ts';
import { readUserFile } from './files.ts';
import type { NetworkFlags } from './flags.ts';

export const readSchedule = async (path: string): Promise<Upgrade[]> => parseSchedule(await readUserFile(path), path);

export async function loadUpgradePlan({ upgrades, knownAppVersion = [] }: NetworkFlags): Promise<UpgradePlan> {
  return {
    upgrades: upgrades === undefined ? [] : await readSchedule(upgrades),
    knownVersions: knownAppVersion.map((version) => parseAppVersion(version, '--known-app-version')),
  };
}

declare module '../node/platform/events.ts' {
  interface EventMap {
    'upgrade.reloaded': { upgrades: number };
    'upgrade.refused': { message: string };
  }
}

/** Reloads the schedule whenever its file changes. A broken file leaves the last good one in force. */
export function watchUpgradePlan(
  flags: NetworkFlags,
  events: EventBus,
  apply: (plan: UpgradePlan) => void,
): () => void {
  const path = flags.upgrades;
  if (path === undefined) return () => {};
  const reload = async (): Promise<void> => {
    try {
      const plan = await loadUpgradePlan(flags);
      apply(plan);
      events.emit('upgrade.reloaded', 'info', `Reloaded the upgrade schedule from ${path}.`, {
        upgrades: plan.upgrades.length,
      });
    } catch (error) {
      const message = messageOf(error);
      events.emit('upgrade.refused', 'warn', `Kept the previous upgrade schedule: ${message}`, { message });
    }
  };
  // Polling, unlike `watch`, also sees an editor replace the file.
  watchFile(path, { persistent: false, interval: 1000 }, reload);
  return () => unwatchFile(path, reload);
}
