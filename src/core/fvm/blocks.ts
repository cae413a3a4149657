import type { CID } from 'multiformats/cid';
import { type Cbor, decodeCbor, unknownFormat } from '../cbor.ts';
import { type BlockGetter, checkBlock, DAG_CBOR, IDENTITY } from '../ipld.ts';
import { decodedBlocks } from './decoded.ts';

/** The codec that actors use for blocks that hold no links. */
export const PLAIN_CBOR = 0x51;

/** The bytes of a block, hashed against its CID. */
export async function loadBytes(get: BlockGetter, cid: CID): Promise<Uint8Array> {
  return cid.multihash.code === IDENTITY ? cid.multihash.digest : checkBlock(cid, await get(cid));
}

/** The value of a CBOR block, hashed against its CID. Callers share it, and must not change it. */
export async function loadCbor(get: BlockGetter, cid: CID): Promise<Cbor> {
  if (cid.code !== DAG_CBOR && cid.code !== PLAIN_CBOR) throw unknownFormat(`Block ${cid}`, 'a CBOR block');
  const bytes = cid.multihash.code === IDENTITY ? cid.multihash.digest : await get(cid);
  // The getter is asked each time, so that it can record the path.
  const known = decodedBlocks.get(bytes, cid);
  if (known !== undefined) return known;
  const value = decodeCbor(checkBlock(cid, bytes), `Block ${cid}`);
  decodedBlocks.set(bytes, cid, value);
  return value;
}

/** The start of a sequence that may be far too long to read. */
export interface Page<T> {
  readonly items: readonly T[];
  /** False if there is more beyond the limit. */
  readonly complete: boolean;
}

export async function takePage<T>(sequence: AsyncIterable<T>, limit: number): Promise<Page<T>> {
  const items: T[] = [];
  for await (const item of sequence) {
    if (items.length >= limit) return { items, complete: false };
    items.push(item);
  }
  return { items, complete: true };
}
