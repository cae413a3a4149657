import { varint } from 'multiformats';
import { CID } from 'multiformats/cid';
import { concatBytes } from '../../../src/core/bytes.ts';
import { encodeCbor } from '../../../src/core/cbor.ts';
import { certificateToCbor, entriesToCbor } from '../../../src/core/filecoin/f3/cbor.ts';
import type { Certificate } from '../../../src/core/filecoin/f3/types.ts';
import { tipsetKey } from '../../../src/core/filecoin/header.ts';
import type { ByteFile } from '../../../src/core/filecoin/snapshot/byte-file.ts';
import { cidOf, RAW } from '../../../src/core/ipld.ts';
import { Blocks } from '../../core/fvm/support.ts';
import { certify, committee, delta, tipsetAt } from './committee.ts';
import { putAmt, putHeader } from './simulated.ts';

export const lengthOf = (length: number) => varint.encodeTo(length, new Uint8Array(varint.encodingLength(length)));
const prefixed = (bytes: Uint8Array) => concatBytes(lengthOf(bytes.length), bytes);

export const carHeader = (roots: readonly CID[]) => prefixed(encodeCbor({ version: 1, roots }));
export const carSection = (bytes: Uint8Array, cid: CID = cidOf(bytes, RAW)) => prefixed(concatBytes(cid.bytes, bytes));

export const memoryFile = (bytes: Uint8Array, name = 'test.car'): ByteFile => ({
  name,
  size: bytes.length,
  async read(offset, length, scratch = new Uint8Array(length)) {
    const part = bytes.subarray(offset, offset + length);
    scratch.set(part);
    return scratch.subarray(0, part.length);
  },
});

/** An FRC-0108 version 2 snapshot: epochs 1 to 8 but for a null round at 4, and certificates up to epoch 6. */
export function snapshotV2({ head = 6, miner = 0, change = (certificate: Certificate) => certificate } = {}) {
  const blocks = new Blocks();
  const empty = putAmt(blocks, []);
  const state = blocks.put([5, blocks.put([new Uint8Array(), []]), empty]);
  const header = (epoch: number, parent: CID, by = 0) =>
    putHeader(blocks, {
      miner: by,
      parents: [parent],
      epoch,
      state,
      receipts: empty,
      messages: empty,
      time: 30 * epoch,
    });
  const headers = new Map([[0, empty]]);
  for (const epoch of [1, 2, 3, 5, 6, 7, 8]) headers.set(epoch, header(epoch, [...headers.values()].at(-1)!));

  const { trust, state: start } = committee();
  const decided = (...epochs: number[]) => epochs.map((epoch) => tipsetAt(epoch, tipsetKey([headers.get(epoch)!])));
  const first = certify(start, decided(1, 2, 3), { deltas: [delta(4, 7)] });
  const second = certify(first.state, decided(5, 6));
  const items = [
    [1, 0, 1, entriesToCbor(start.table)],
    ...[first.certificate, change(second.certificate)].map(certificateToCbor),
  ];
  const f3 = concatBytes(...items.map((item) => prefixed(encodeCbor(item))));

  const headCid = miner ? header(head, headers.get(3)!, miner) : headers.get(head)!;
  const metadata = encodeCbor([2, [headCid], cidOf(f3, RAW)]);
  const sections = [...blocks.map].map(([cid, bytes]) => carSection(bytes, CID.parse(cid)));
  const car = concatBytes(
    carHeader([cidOf(metadata)]),
    carSection(metadata, cidOf(metadata)),
    carSection(f3),
    ...sections,
  );
  return { car, trust, later: first.state };
}
