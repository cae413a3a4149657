import { BaseBlockstore } from 'blockstore-core/base';
import type { CID } from 'multiformats/cid';
import { concatBytes, upperHex } from '../../../../core/bytes.ts';
import { InputError } from '../../../../core/verdict.ts';
import { trackMemory } from '../../../platform/caches.ts';
import type { Responder } from '../responder.ts';

const MAX_KEPT_BYTES = 16 * 2 ** 20;

type Chunks = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** What bitswap may send: the files that the user shares, and the blocks that the nodes have verified. */
export class ServedBlocks extends BaseBlockstore {
  readonly #responder: Responder;
  readonly #kept = new Map<string, Uint8Array>();
  #bytes = 0;

  constructor(responder: Responder, closing: AbortSignal) {
    super();
    this.#responder = responder;
    const untrack = trackMemory({
      name: 'Shared files',
      kind: 'queue',
      read: () => ({ entries: this.#kept.size, bytes: this.#bytes, maxBytes: MAX_KEPT_BYTES }),
    });
    closing.addEventListener('abort', untrack);
  }

  /** The store for the user's own files, which no upload limit applies to. */
  keeping(): Pick<BaseBlockstore, 'get' | 'has' | 'put'> {
    const put = async (cid: CID, chunks: Chunks): Promise<CID> => {
      const parts: Uint8Array[] = [];
      for await (const chunk of chunks instanceof Uint8Array ? [chunks] : chunks) parts.push(chunk);
      const bytes = concatBytes(...parts);
      const key = upperHex(cid.multihash.bytes);
      if (this.#kept.has(key)) return cid;
      if (this.#bytes + bytes.length > MAX_KEPT_BYTES) {
        throw new InputError('This tab cannot share more than 16 MiB: reload it to share other files.');
      }
      this.#kept.set(key, bytes);
      this.#bytes += bytes.length;
      return cid;
    };
    const kept = this.#kept;
    return {
      put,
      has: (cid) => kept.has(upperHex(cid.multihash.bytes)),
      *get(cid) {
        yield kept.get(upperHex(cid.multihash.bytes)) as Uint8Array;
      },
    };
  }

  /** A fetched block is not kept: this node offers nothing that its user did not choose to. */
  override put(cid: CID): CID {
    return cid;
  }

  override async has(cid: CID): Promise<boolean> {
    return (await this.#find(cid)) !== undefined;
  }

  override async *get(cid: CID): AsyncGenerator<Uint8Array> {
    const bytes = await this.#find(cid);
    // Bitswap goes by this name to answer that it does not have a block.
    if (!bytes) throw Object.assign(new Error(`Block ${cid} is not held.`), { name: 'NotFoundError' });
    // Bitswap has no word for "later", so it waits however long the upload limit takes.
    await this.#responder.charge(bytes.length);
    yield bytes;
  }

  async #find(cid: CID): Promise<Uint8Array | undefined> {
    if (!this.#responder.uploadLimit) return undefined;
    let bytes = this.#kept.get(upperHex(cid.multihash.bytes));
    for (const chain of this.#responder.chains()) {
      bytes ??= await this.#responder
        .getter(chain)?.('ipld', { cid: cid.bytes })
        .catch(() => undefined);
    }
    return bytes;
  }
}
