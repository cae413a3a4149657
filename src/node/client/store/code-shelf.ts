/** Keeps actors' code across visits. It is large, and every execution needs it. */
import { RAW } from '../../../core/ipld.ts';
import type { Shelf } from '../shelves.ts';
import type { Database } from './database.ts';

/** Lines of `CID size`, the oldest first. */
const INDEX = 'actor code';
/** Half of what named values may take, so that settings and files keep room. */
const BUDGET_SHARE = 1 / 8;
const WASM_MAGIC = [0, 0x61, 0x73, 0x6d];

type Entry = readonly [cid: string, size: number];

const nameOf = (cid: string): string => `${INDEX} ${cid}`;

export interface CodeShelf extends Shelf {
  /** Resolves when all that was offered is written. */
  settled(): Promise<void>;
}

export function codeShelf(database: Database): CodeShelf {
  let writing = Promise.resolve();

  async function readIndex(): Promise<Entry[]> {
    const lines = new TextDecoder().decode(await database.getValue(INDEX)).matchAll(/^(\w+) (\d+)$/gm);
    return [...lines].map(([, cid, size]) => [cid as string, Number(size)]);
  }

  async function keep(cid: string, bytes: Uint8Array): Promise<void> {
    const room = database.usage().budgetBytes * BUDGET_SHARE;
    if (bytes.length > room) return;
    const entries: Entry[] = [...(await readIndex()).filter(([other]) => other !== cid), [cid, bytes.length]];
    while (entries.reduce((sum, [, size]) => sum + size, 0) > room) {
      await database.putValue(nameOf((entries.shift() as Entry)[0]), undefined);
    }
    // The index comes first, so that no code is stored that it does not count.
    const index = new TextEncoder().encode(entries.map((entry) => entry.join(' ')).join('\n'));
    if (await database.putValue(INDEX, index)) await database.putValue(nameOf(cid), bytes);
  }

  return {
    get: async (cid) => (cid.code === RAW ? database.getValue(nameOf(cid.toString())) : undefined),
    offer(cid, bytes) {
      if (cid.code !== RAW || WASM_MAGIC.some((byte, at) => bytes[at] !== byte)) return;
      writing = writing.then(() => keep(cid.toString(), bytes));
    },
    settled: () => writing,
  };
}
