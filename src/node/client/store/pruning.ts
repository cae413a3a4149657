/** Decides what to delete. It looks only at keys, so every tab and process comes to the same plan. */
import { costOf, NO_ROOT, newestFirst, type StoredEntry } from './entries.ts';

export const MAX_ROOTS = 64;
/** A root that nobody has written to for this long is no longer being followed. */
const IDLE_MS = 10 * 60_000;
const MAX_LOG_BYTES = 2 * 2 ** 20;
const LOG_SHARE = 1 / 16;

export interface RootUse {
  readonly scope: string;
  readonly entries: readonly StoredEntry[];
  readonly lastUsed: number;
  readonly idle: boolean;
  /** Its headers, lowest first, without the blob of its highest: that one lets it resume. */
  readonly history: readonly StoredEntry[];
}

/** The roots in `entries`, the most recently used first. */
export function rootUses(entries: Iterable<StoredEntry>, now: number, open: ReadonlySet<string>): RootUse[] {
  const byScope = new Map<string, StoredEntry[]>();
  for (const entry of entries) {
    if (entry.scope === NO_ROOT) continue;
    if (!byScope.has(entry.scope)) byScope.set(entry.scope, []);
    byScope.get(entry.scope)?.push(entry);
  }
  return [...byScope]
    .map(([scope, own]) => {
      const lastUsed = own.reduce((latest, { stamp }) => Math.max(latest, stamp), 0);
      const headers = own.filter(({ kind }) => kind === 'headers').sort((a, b) => a.to - b.to || a.stamp - b.stamp);
      const idle = !open.has(scope) && now - lastUsed > IDLE_MS;
      return { scope, entries: own, lastUsed, idle, history: headers.slice(0, -1) };
    })
    .sort((a, b) => b.lastUsed - a.lastUsed);
}

/** The oldest pages of the journal, beyond its part of the budget. */
export function surplusLog(entries: Iterable<StoredEntry>, budget: number): StoredEntry[] {
  let left = Math.min(MAX_LOG_BYTES, budget * LOG_SHARE);
  return [...entries]
    .filter(({ kind }) => kind === 'log')
    .sort(newestFirst)
    .filter((page) => {
      left -= costOf([page]);
      return left < 0;
    });
}

/**
 * The entries to delete so that `excess` bytes come free: first the history of idle roots, the least
 * recently used first; then the lowest heights of whichever active root holds most; last, whole
 * roots that are not open here.
 */
export function planPruning(roots: readonly RootUse[], excess: number, open: ReadonlySet<string>): StoredEntry[] {
  const doomed = new Set<StoredEntry>();
  let left = excess;
  const doom = (entry: StoredEntry): void => {
    if (!doomed.has(entry)) left -= costOf([entry]);
    doomed.add(entry);
  };
  const closed = roots.filter(({ scope }) => !open.has(scope)).reverse();
  for (const root of closed.slice(0, Math.max(0, roots.length - MAX_ROOTS))) root.entries.forEach(doom);

  for (const entry of closed.flatMap(({ idle, history }) => (idle ? history : []))) {
    if (left > 0) doom(entry);
  }
  const active = roots.filter(({ idle }) => !idle).map(({ history }) => ({ history, next: 0, held: costOf(history) }));
  while (left > 0) {
    const [largest] = active.sort((a, b) => b.held - a.held);
    const entry = largest?.history[largest.next++];
    if (!largest || !entry) break;
    largest.held -= costOf([entry]);
    doom(entry);
  }
  for (const root of closed) {
    if (left > 0) root.entries.forEach(doom);
  }
  return [...doomed];
}
