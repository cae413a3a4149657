/** Filecoin's block headers, and the keys of the tipsets that they form. */
import { CID } from 'multiformats/cid';
import { concatBytes } from '../bytes.ts';
import { asCid, asCount, asList, type Cbor, encodeCbor, unknownFormat } from '../cbor.ts';
import { loadCbor } from '../fvm/blocks.ts';
import { type BlockGetter, cidOf } from '../ipld.ts';

export interface FilecoinHeader {
  readonly epoch: number;
  /** Seconds since 1970. */
  readonly timestamp: number;
  /** The key of the tipset before. The epochs between the two are null rounds. */
  readonly parentKey: Uint8Array;
  /** Execution is deferred: this is the state after the messages of the tipset before. */
  readonly parentState: CID;
  /** The AMT of those messages' receipts. */
  readonly parentReceipts: CID;
  /** Its own messages: the one field here in which the blocks of a tipset differ. */
  readonly messages: CID;
}

/** A tipset's key is the CIDs of its blocks, joined. */
export const tipsetKey = (blocks: readonly CID[]): Uint8Array => concatBytes(...blocks.map((cid) => cid.bytes));

export function blocksOfKey(key: Uint8Array): [CID, ...CID[]] {
  const blocks: CID[] = [];
  try {
    let rest = key;
    do {
      const [cid, after] = CID.decodeFirst(rest);
      blocks.push(cid);
      rest = after;
    } while (rest.length);
  } catch {
    throw unknownFormat('A tipset key', 'one or more CIDs');
  }
  return blocks as [CID, ...CID[]];
}

export const tipsetCid = (key: Uint8Array): CID => cidOf(encodeCbor(key));

/** The block hash of Filecoin's Ethereum API, by which a subnet names a block of its parent. */
export const tipsetHash = (key: Uint8Array): Uint8Array => tipsetCid(key).multihash.digest;

export function decodeHeader(value: Cbor): FilecoinHeader {
  const what = 'A Filecoin block header';
  const fields = asList(value, what, 16);
  return {
    epoch: asCount(fields[7], what),
    timestamp: asCount(fields[12], what),
    parentKey: tipsetKey(asList(fields[5], what).map((parent) => asCid(parent, what))),
    parentState: asCid(fields[8], what),
    parentReceipts: asCid(fields[9], what),
    messages: asCid(fields[10], what),
  };
}

/** Reads the first block of a tipset, which is enough: consensus requires that the others agree with it. */
export async function loadHeader(get: BlockGetter, key: Uint8Array): Promise<FilecoinHeader> {
  return decodeHeader(await loadCbor(get, blocksOfKey(key)[0]));
}
