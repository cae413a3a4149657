/** A subnet's upgrade schedule. It comes from its operators, so it is a plan: only headers say what happened. */
import type { Header } from '../cometbft/types.ts';
import { InputError, type Step, unverified } from '../verdict.ts';
import type { Warning } from '../warnings.ts';

export interface Upgrade {
  /** The first block that runs under the new version. */
  readonly height: number;
  readonly appVersion: bigint;
  readonly cometbftVersion: string;
  /** Nodes stop below this height until they run the new software. */
  readonly required: boolean;
}

export interface UpgradePlan {
  /** Ascending. */
  readonly upgrades: readonly Upgrade[];
  /** App versions whose state the user declares to be in today's form. */
  readonly knownVersions: readonly bigint[];
}

export const NO_UPGRADES: UpgradePlan = { upgrades: [], knownVersions: [] };

/** The version that Fendermint starts with, and the only one whose state Sextant was written against. */
const BUILT_IN_VERSION = 0n;

/** Sorts a schedule by height, and refuses one that no chain could follow. */
export function checkSchedule(upgrades: readonly Upgrade[]): Upgrade[] {
  const sorted = upgrades.toSorted((a, b) => a.height - b.height);
  sorted.forEach((upgrade, index) => {
    const before = sorted[index - 1];
    if (before?.height === upgrade.height)
      throw new InputError(`Two upgrades have the same height, ${upgrade.height}.`);
    if (before && upgrade.appVersion <= before.appVersion) {
      throw new InputError(
        `App versions must rise, but height ${upgrade.height} has version ${upgrade.appVersion} after version ${before.appVersion} at height ${before.height}.`,
      );
    }
  });
  return sorted;
}

export const isKnownVersion = (plan: UpgradePlan, version: bigint): boolean =>
  version === BUILT_IN_VERSION || plan.knownVersions.includes(version);

const NEWER_VERSION = 'newer-app-version';

/** What a reading of the state under `header` takes for granted, as a step. There is none for the built-in version. */
export function versionSteps({ chainId, appVersion }: Header): Step[] {
  if (appVersion === BUILT_IN_VERSION) return [];
  const message = `Chain ${chainId} runs app version ${appVersion}. Sextant was written for version ${BUILT_IN_VERSION}, and reads the state as if its form had not changed.`;
  return [{ check: NEWER_VERSION, message, facts: { appVersion: String(appVersion) } }];
}

/** One for each version under which a reading took state, unless the user has declared it known. */
export const versionWarnings = (plan: UpgradePlan, why: readonly Step[]): Warning[] =>
  why
    .filter(({ check, facts }) => check === NEWER_VERSION && !isKnownVersion(plan, BigInt(facts?.appVersion ?? 0)))
    .map(({ message }) => ({ reason: 'app-version-unknown', message }));

/** Refuses to read the state after block `height` if a required upgrade may have changed its form. */
export function requireKnownState(plan: UpgradePlan, height: number): void {
  const upgrade = plan.upgrades.findLast((planned) => planned.required && planned.height <= height);
  if (!upgrade || isKnownVersion(plan, upgrade.appVersion)) return;
  throw unverified(
    'app-version-unknown',
    `From block ${upgrade.height} the chain requires app version ${upgrade.appVersion}, which Sextant does not know: headers are still verified, but state is not read.`,
    { height: upgrade.height, appVersion: String(upgrade.appVersion) },
  );
}

export type UpgradeOutcome = 'on-time' | 'early' | 'missed';

/**
 * Compares a planned upgrade with verified headers. Fendermint migrates while it runs block H and
 * reports the version at that block's end, so header H+1 is the first that must carry it.
 */
export function judgeUpgrade(upgrade: Upgrade, before: Header | undefined, after: Header): UpgradeOutcome {
  if (before && before.appVersion >= upgrade.appVersion) return 'early';
  return after.appVersion >= upgrade.appVersion ? 'on-time' : 'missed';
}
