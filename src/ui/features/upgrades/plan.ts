/** The session's upgrade plan: applied to its node at once, and kept for each chain id. */
import { create } from 'zustand';
import { utf8ToBytes } from '../../../core/bytes.ts';
import { decodeUtf8 } from '../../../core/codec.ts';
import { NO_UPGRADES, type UpgradePlan } from '../../../core/ipc/upgrades.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseSchedule, upgradeJson } from '../../../node/facade/files.ts';
import type { Session } from '../../session/session.ts';

interface SavedPlan {
  readonly version: 1;
  /** As in `upgrade_info.json`. */
  readonly upgrades: readonly object[];
  readonly knownVersions: readonly string[];
}

export const usePlan = create<UpgradePlan>(() => NO_UPGRADES);

const valueName = (chainId: string): string => `upgrades ${chainId}`;

function apply({ chain }: Session, plan: UpgradePlan): void {
  chain.upgrades = plan;
  usePlan.setState(plan);
}

export async function changePlan(session: Session, plan: UpgradePlan): Promise<void> {
  apply(session, plan);
  const { chainId } = session.chain.status();
  const saved: SavedPlan = {
    version: 1,
    upgrades: plan.upgrades.map(upgradeJson),
    knownVersions: plan.knownVersions.map(String),
  };
  if (chainId === undefined) return;
  const isKept = await session.database.putValue(
    valueName(chainId),
    plan.upgrades.length + plan.knownVersions.length ? utf8ToBytes(JSON.stringify(saved)) : undefined,
  );
  if (!isKept)
    throw new InputError('The schedule could not be stored, so the change lasts only until the page closes.');
}

function chainIdOf({ chain }: Session): Promise<string> {
  return new Promise((resolve) => {
    const look = (): void => {
      const { chainId } = chain.status();
      if (chainId === undefined) return;
      stop();
      resolve(chainId);
    };
    const stop = chain.watchStatus(look);
    look();
  });
}

export async function restorePlan(session: Session): Promise<void> {
  usePlan.setState(NO_UPGRADES);
  const bytes = await session.database.getValue(valueName(await chainIdOf(session)));
  if (!bytes || session.signal.aborted) return;
  const { upgrades, knownVersions } = JSON.parse(decodeUtf8(bytes)) as SavedPlan;
  apply(session, { upgrades: parseSchedule(JSON.stringify(upgrades)), knownVersions: knownVersions.map(BigInt) });
}
