/** Both ends of a `statePath` request. Most blocks of a path are those of the path before, and are not sent again. */
import { LRUCache } from 'lru-cache';
import { CID } from 'multiformats/cid';
import { upperHex } from '../../../core/bytes.ts';
import { collectPath } from '../../../core/fvm/path.ts';
import type { BlockGetter } from '../../../core/ipld.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Params, Reply, StatePath } from './source.ts';
import { HELD_BYTES, MAX_HELD } from './wire.ts';

/** Two CIDs with one ending cost a round trip, and nothing else. */
const endingOf = (cid: Uint8Array): Uint8Array => cid.subarray(-HELD_BYTES);

export async function answerPath(
  get: BlockGetter,
  root: CID,
  { address, slots, held }: Params<'statePath'>,
): Promise<Reply<'statePath'>> {
  const endings = new Set(held.map(upperHex));
  return (await collectPath(get, root, address, slots)).filter(({ cid }) => !endings.has(upperHex(endingOf(cid))));
}

export class PathAsker {
  readonly #cached: (cid: Uint8Array) => Uint8Array | undefined;
  /** The CIDs on the latest paths. */
  readonly #recent = new LRUCache<string, Uint8Array>({ max: MAX_HELD });

  constructor(cached: (cid: Uint8Array) => Uint8Array | undefined) {
    this.#cached = cached;
  }

  note(cid: Uint8Array): void {
    this.#recent.set(upperHex(cid), new Uint8Array(cid));
  }

  /** What to ask for, or nothing if the whole path is here. */
  async question(path: StatePath): Promise<Params<'statePath'> | undefined> {
    let whole = true;
    const get: BlockGetter = async (cid) => {
      const bytes = this.#cached(cid.bytes);
      if (bytes) return bytes;
      whole = false;
      throw unavailable('ipld-block-missing', 'The block is not here yet.');
    };
    for (const { cid } of await collectPath(get, CID.decode(path.root), path.address, path.slots)) this.note(cid);
    if (whole) return undefined;
    return { ...path, held: [...this.#recent.values()].filter((cid) => this.#cached(cid)).map(endingOf) };
  }
}
