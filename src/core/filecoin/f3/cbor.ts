/** F3's CBOR, as certificate exchange and snapshots carry it (go-f3, `cbor_gen.go`). */
import { CID } from 'multiformats/cid';
import {
  asBigInt,
  asBytes,
  asCid,
  asCount,
  asList,
  asUint64,
  bigIntField,
  type Cbor,
  unknownFormat,
} from '../../cbor.ts';
import { decodeRuns, encodeRuns } from './rle.ts';
import { type Certificate, MAX_PARTICIPANTS, type PowerEntry, type Tipset } from './types.ts';

/** A power table, or a list of deltas: the two have one form. */
export const entriesToCbor = (entries: readonly PowerEntry[]): Cbor =>
  entries.map(({ id, power, key }) => [id, bigIntField(power), key]);

export function entriesFromCbor(value: Cbor | undefined): PowerEntry[] {
  const what = 'An F3 power table';
  const entries = asList(value, what);
  if (entries.length > MAX_PARTICIPANTS) throw unknownFormat(what, `at most ${MAX_PARTICIPANTS} entries`);
  return entries.map((entry) => {
    const [id, power, key] = asList(entry, what, 3);
    return { id: asUint64(id, what), power: asBigInt(power, what), key: asBytes(key, what) };
  });
}

export const tipsetToCbor = ({ epoch, key, powerTable, commitments }: Tipset): Cbor => [
  epoch,
  key,
  CID.decode(powerTable),
  commitments,
];

export function tipsetFromCbor(value: Cbor): Tipset {
  const what = 'A tipset of an F3 certificate';
  const [epoch, key, powerTable, commitments] = asList(value, what, 4);
  return {
    epoch: asCount(epoch, what),
    key: asBytes(key, what),
    powerTable: asCid(powerTable, what).bytes,
    commitments: asBytes(commitments, what, 32),
  };
}

export const certificateToCbor = (certificate: Certificate): Cbor => [
  certificate.instance,
  certificate.chain.map(tipsetToCbor),
  [certificate.commitments, CID.decode(certificate.nextTable)],
  encodeRuns(certificate.signers),
  certificate.signature,
  entriesToCbor(certificate.deltas),
];

export function certificateFromCbor(value: Cbor): Certificate {
  const what = 'An F3 certificate';
  const [instance, chain, supplement, signers, signature, deltas] = asList(value, what, 6);
  const [commitments, nextTable] = asList(supplement, what, 2);
  return {
    instance: asCount(instance, what),
    chain: asList(chain, what).map(tipsetFromCbor),
    commitments: asBytes(commitments, what, 32),
    nextTable: asCid(nextTable, what).bytes,
    signers: decodeRuns(asBytes(signers, what)),
    signature: asBytes(signature, what),
    deltas: entriesFromCbor(deltas),
  };
}
