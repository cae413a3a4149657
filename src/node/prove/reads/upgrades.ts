import {
  isKnownVersion,
  judgeUpgrade,
  type Upgrade,
  type UpgradeOutcome,
  type UpgradePlan,
} from '../../../core/ipc/upgrades.ts';
import { type Checked, type Proven, proven, settle } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';

export interface UpgradeReport {
  readonly upgrade: Upgrade;
  /** Whether state is read under its version. */
  readonly known: boolean;
  /** Until its block exists. Zero from then on. */
  readonly blocksLeft: number;
  /** What verified headers show, once the one after its block exists. */
  readonly outcome?: Checked<UpgradeOutcome>;
}

const SENTENCES: Readonly<Record<UpgradeOutcome, string>> = {
  'on-time': 'The headers took the new version on time.',
  early: 'The headers had the new version before the scheduled height.',
  missed: 'The headers kept the old version: the upgrade did not happen, or the nodes do not report it to CometBFT.',
};

export const describeOutcome = (outcome: UpgradeOutcome): string => SENTENCES[outcome];

/** Where an upgrade stands, in a word. */
export function stageOf(
  { upgrade, blocksLeft, outcome }: UpgradeReport,
  tip: number,
): UpgradeOutcome | 'upcoming' | 'due' | 'unchecked' {
  if (blocksLeft) return 'upcoming';
  if (upgrade.height === tip) return 'due';
  return outcome?.verdict === 'verified' ? outcome.value : 'unchecked';
}

async function readOutcome(chain: Chain, upgrade: Upgrade): Promise<Proven<UpgradeOutcome>> {
  const before = upgrade.height > 1 ? await chain.header(upgrade.height - 1) : undefined;
  const after = await chain.header(upgrade.height + 1);
  const { height, appVersion } = after.value.header;
  return proven(judgeUpgrade(upgrade, before?.value.header, after.value.header), before?.why ?? [], after.why, {
    check: 'app-version',
    message: `Header ${height} carries app version ${appVersion}, and the schedule has ${upgrade.appVersion}.`,
  });
}

/** An upgrade further below the trust root than this is not compared, since every header down to it is needed. */
const MAX_WALK = 10_000;

export async function readUpgrades(
  chain: Chain,
  plan: UpgradePlan,
): Promise<Proven<{ chainId: string; height: number; appVersion: bigint; reports: UpgradeReport[] }>> {
  const tip = await chain.tip();
  const { chainId, height, appVersion } = tip.value.header;
  const comparable = (upgrade: Upgrade): boolean =>
    upgrade.height < height && upgrade.height > chain.trust.height - MAX_WALK;
  const reports: UpgradeReport[] = [];
  for (const upgrade of plan.upgrades) {
    reports.push({
      upgrade,
      known: isKnownVersion(plan, upgrade.appVersion),
      blocksLeft: Math.max(0, upgrade.height - height),
      outcome: comparable(upgrade) ? await settle(readOutcome(chain, upgrade)) : undefined,
    });
  }
  return proven(
    { chainId, height, appVersion, reports },
    tip.why,
    ...reports.map(({ outcome }) => (outcome?.verdict === 'verified' ? outcome.why : [])),
  );
}
