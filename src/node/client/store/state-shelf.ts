/** Keeps some state across visits. Most of a chain's next state is the blocks of this one, and each is hashed when it is used. */
import { upperHex } from '../../../core/bytes.ts';
import { bytes, decode, encode, list, oneOf, struct } from '../../../core/codec.ts';
import { trackMemory } from '../../platform/caches.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import type { Shelf } from '../shelves.ts';
import type { Database } from './database.ts';

const NAME = 'state blocks';
const VERSION = 1;
const MAX_BYTES = 2 ** 19;
const BUDGET_SHARE = 1 / 32;
/** Actors' code is larger, and has a shelf of its own. */
const MAX_BLOCK_BYTES = 2 ** 15;
/** A block's key and its place in a map. */
const ENTRY_BYTES = 200;
/** A closing tab cannot wait for a write. What a visit reads first is saved soon, and what each new block changes seldom. */
const SOON_MS = 1000;
const LATER_MS = 60_000;

interface Block {
  readonly cid: Uint8Array;
  readonly bytes: Uint8Array;
}

const packCodec = struct<{ version: number; blocks: readonly Block[] }>({
  version: oneOf(0, VERSION),
  blocks: list(struct<Block>({ cid: bytes, bytes }), MAX_BYTES),
});

const sizeOf = (block: Block): number => ENTRY_BYTES + block.bytes.length;

export interface StateShelf extends Shelf {
  /** Writes what is new. */
  close(): Promise<void>;
}

export function stateShelf(database: Database, timer: Timer = realTimer): StateShelf {
  const room = Math.min(MAX_BYTES, database.usage().budgetBytes * BUDGET_SHARE);
  /** What this visit read first, the next will too. Up to half the room, those are never pushed out. */
  const first = new Map<string, Block>();
  const latest = new Map<string, Block>();
  let [firstBytes, used] = [0, 0];
  let callOff: (() => void) | undefined;
  const untrack = trackMemory({
    name: 'state kept for the next visit',
    kind: 'queue',
    read: () => ({ bytes: used, entries: first.size + latest.size, maxBytes: room }),
  });

  function keep(block: Block, isRead: boolean): void {
    const key = upperHex(block.cid);
    const known = first.get(key) ?? latest.get(key);
    used += sizeOf(block) - (known ? sizeOf(known) : 0);
    latest.delete(key);
    const isFirst = first.has(key) || (isRead && firstBytes + sizeOf(block) <= room / 2);
    if (isFirst && !first.has(key)) firstBytes += sizeOf(block);
    (isFirst ? first : latest).set(key, block);
    for (const [oldest, gone] of latest) {
      if (used <= room) break;
      latest.delete(oldest);
      used -= sizeOf(gone);
    }
  }

  const loaded = database
    .getValue(NAME)
    .then((pack) => {
      for (const block of pack ? decode(packCodec, pack).blocks : []) keep(block, false);
    })
    // One that cannot be read is replaced.
    .catch(() => undefined);

  async function save(): Promise<void> {
    callOff = undefined;
    await database.putValue(
      NAME,
      encode(packCodec, { version: VERSION, blocks: [...latest.values(), ...first.values()] }),
    );
  }

  return {
    async get(cid) {
      await loaded;
      const key = upperHex(cid.bytes);
      const block = first.get(key) ?? latest.get(key);
      if (block) keep(block, true);
      return block?.bytes;
    },
    offer(cid, block) {
      if (block.length > MAX_BLOCK_BYTES) return;
      keep({ cid: new Uint8Array(cid.bytes), bytes: block }, true);
      callOff ??= timer.after(first.has(upperHex(cid.bytes)) ? SOON_MS : LATER_MS, () => void save());
    },
    async close() {
      untrack();
      callOff?.();
      if (callOff) await save();
    },
  };
}
