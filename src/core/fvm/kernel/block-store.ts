import { CID } from 'multiformats/cid';
import { keyOf } from '../../bytes.ts';
import { encodeCbor } from '../../cbor.ts';
import { type BlockGetter, cidOf, DAG_CBOR } from '../../ipld.ts';
import { loadBytes } from '../blocks.ts';
import { remembered, type Task } from './task.ts';

export interface StoredBlock {
  readonly cid: CID;
  readonly bytes: Uint8Array;
}

/** The blocks that a machine has made, over those of the chain. */
export class BlockStore {
  readonly #chain: BlockGetter;
  readonly #made = new Map<string, StoredBlock>();
  readonly #opened = new Map<string, Uint8Array>();

  constructor(chain: BlockGetter) {
    this.#chain = chain;
  }

  /** For the readers of state, which hash what they get. */
  readonly get: BlockGetter = async (cid) => this.#made.get(keyOf(cid.bytes))?.bytes ?? this.#chain(cid);

  /** A block by its binary CID, hashed against it. */
  *open(cid: Uint8Array): Task<Uint8Array> {
    const key = keyOf(cid);
    const made = this.#made.get(key);
    if (made) return made.bytes;
    const copy = cid.slice();
    return yield* remembered(this.#opened, key, () => loadBytes(this.#chain, CID.decode(copy)));
  }

  put(bytes: Uint8Array, codec: number = DAG_CBOR): CID {
    const cid = cidOf(bytes, codec);
    this.#made.set(keyOf(cid.bytes), { cid, bytes });
    return cid;
  }

  readonly putCbor = (value: unknown): CID => this.put(encodeCbor(value));

  /** All that was put here, whether or not a state still links to it. */
  made(): StoredBlock[] {
    return [...this.#made.values()];
  }
}
