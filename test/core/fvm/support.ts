import { CarBufferReader } from '@ipld/car/buffer-reader';
import type { CID } from 'multiformats/cid';
import { encodeCbor } from '../../../src/core/cbor.ts';
import { cidOf } from '../../../src/core/ipld.ts';
import { unavailable } from '../../../src/core/verdict.ts';

/** Blocks in memory, which remember what was asked for. */
export class Blocks {
  readonly map = new Map<string, Uint8Array>();
  asked: string[] = [];

  static fromCar(car: Uint8Array) {
    const blocks = new Blocks();
    for (const { cid, bytes } of CarBufferReader.fromBytes(car).blocks()) blocks.map.set(cid.toString(), bytes);
    return blocks;
  }

  put(value: unknown): CID {
    const bytes = encodeCbor(value);
    const cid = cidOf(bytes);
    this.map.set(cid.toString(), bytes);
    return cid;
  }

  readonly get = async (cid: CID) => {
    this.asked.push(cid.toString());
    const bytes = this.map.get(cid.toString());
    if (!bytes) throw unavailable('ipld-block-missing', `No block ${cid}.`);
    return bytes;
  };
}

export async function all<T>(sequence: AsyncIterable<T>) {
  const items: T[] = [];
  for await (const item of sequence) items.push(item);
  return items;
}
