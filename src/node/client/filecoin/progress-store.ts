/** Where an F3 client resumes from. What is stored is trusted, so it is filed under the trust root that led to it. */
import { asCount, asList, decodeCbor, encodeCbor } from '../../../core/cbor.ts';
import { entriesFromCbor, entriesToCbor, tipsetFromCbor, tipsetToCbor } from '../../../core/filecoin/f3/cbor.ts';
import { toPowerTable } from '../../../core/filecoin/f3/power-table.ts';
import { formatF3Trust } from '../../../core/filecoin/f3/presets.ts';
import type { F3State, F3Trust } from '../../../core/filecoin/f3/types.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Database } from '../store/database.ts';

export type ValueStore = Pick<Database, 'getValue' | 'putValue'>;

const VERSION = 1;
const WHAT = 'Stored F3 progress';

const nameOf = (trust: F3Trust): string => `f3/${formatF3Trust(trust)}`;

export async function saveProgress(store: ValueStore, trust: F3Trust, state: F3State): Promise<void> {
  if (!state.head) return;
  const fields = [VERSION, state.instance, entriesToCbor(state.table), tipsetToCbor(state.head)];
  await store.putValue(nameOf(trust), encodeCbor(fields));
}

/** Undefined also for what cannot be read, since the trust root is always there to start from. */
export async function loadProgress(store: ValueStore, trust: F3Trust): Promise<F3State | undefined> {
  const bytes = await store.getValue(nameOf(trust));
  if (!bytes) return undefined;
  try {
    const [version, instance, table, head = null] = asList(decodeCbor(bytes, WHAT), WHAT, 4);
    if (version !== VERSION) return undefined;
    return {
      network: trust.network,
      instance: asCount(instance, WHAT),
      table: toPowerTable(entriesFromCbor(table)),
      head: tipsetFromCbor(head),
    };
  } catch (error) {
    return void failureOf(error);
  }
}
