import { setMemoryBudget, trackMemory } from '../../node/facade/basics.ts';
import { trackVerifiers } from '../../node/facade/observing.ts';
import type { Database } from '../../node/facade/storage.ts';
import type { CheckerPool } from '../../workers/pool.ts';
import { readPreference, writePreference } from '../browser/preferences.ts';

export const MIB = 2 ** 20;
export const MEMORY_CHOICES: readonly number[] = [16, 32, 64, 128, 256];
export const STORAGE_CHOICES: readonly number[] = [5, 20, 50, 200, 1000];

function saved(name: string, choices: readonly number[]): number | undefined {
  return choices.find((choice) => String(choice) === readPreference(name));
}

export const savedStorageBudget = (): number | undefined => {
  const mebibytes = saved('storage-budget', STORAGE_CHOICES);
  return mebibytes && mebibytes * MIB;
};

export function chooseMemoryBudget(mebibytes: number): void {
  setMemoryBudget(mebibytes * MIB);
  writePreference('memory-budget', String(mebibytes));
}

export function chooseStorageBudget(database: Database, mebibytes: number): Promise<void> {
  writePreference('storage-budget', String(mebibytes));
  return database.setBudget(mebibytes * MIB);
}

/** Applies the budgets that the user chose, here or later in another tab. */
export function followSavedBudgets(database: Database): void {
  const apply = (): void => {
    const [memory, storage] = [saved('memory-budget', MEMORY_CHOICES), savedStorageBudget()];
    if (memory) setMemoryBudget(memory * MIB);
    if (storage && storage !== database.usage().budgetBytes) void database.setBudget(storage);
  };
  apply();
  window.addEventListener('storage', apply);
}

/** Puts the workers' memory in the register, and their signature tables under the budget. */
export function trackPool(pool: CheckerPool): void {
  trackVerifiers(pool.stats().size, () => pool.stats().workers, pool.setTableBudget);
  trackMemory({
    name: 'Jobs for workers',
    kind: 'queue',
    read: () => ({ bytes: 0, entries: pool.stats().queued, maxEntries: pool.stats().queueLimit }),
  });
}
