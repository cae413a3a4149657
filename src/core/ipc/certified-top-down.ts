/**
 * The top-down message of a node in F3 mode. It names no block hash: it carries an F3 certificate, and the
 * gateway is given the hash of that certificate's tipset at the height.
 */
import { CID } from 'multiformats/cid';
import { concatBytes } from '../bytes.ts';
import { asCount, asList, asMap, asText, type Cbor, unknownFormat } from '../cbor.ts';
import { tipsetHash } from '../filecoin/header.ts';
import { asByteList } from './serde.ts';

/** It was renamed between its review and its merge. */
export const CERTIFIED_VARIANTS: readonly string[] = ['GeneralisedTopDown', 'ParentFinalityWithCert'];

/** What the certificate says of itself. The subnet's validators checked it, and Sextant does not. */
export interface CarriedCertificate {
  readonly instance: number;
  readonly signers: number;
}

const WHAT = 'The top-down message';

/** IPC writes each byte of a key as a text in decimal, though its own comments speak of CIDs. Both are read. */
function keyOf(value: Cbor | undefined): Uint8Array {
  const parts = asList(value, WHAT).map((part) => asText(part, WHAT));
  if (!parts.length) throw unknownFormat(WHAT, 'a tipset of at least one block');
  return parts.every((part) => /^\d{1,3}$/.test(part))
    ? asByteList(parts.map(Number), WHAT)
    : concatBytes(...parts.map((part) => CID.parse(part).bytes));
}

export function certifiedFromCbor(value: Cbor): {
  height: number;
  blockHash: Uint8Array;
  certificate: CarriedCertificate;
} {
  const fields = asMap(value, WHAT);
  const height = asCount(fields.height, WHAT);
  const f3 = asMap(asMap(fields.certificate, WHAT).FilecoinF3, WHAT);
  const tipset = asList(f3.ec_chain, WHAT)
    .map((entry) => asMap(entry, WHAT))
    .find(({ epoch }) => epoch === height);
  if (!tipset) throw unknownFormat(WHAT, `a certificate that holds epoch ${height}`);
  const certificate = { instance: asCount(f3.gpbft_instance, WHAT), signers: asList(f3.signers, WHAT).length };
  return { height, blockHash: tipsetHash(keyOf(tipset.key)), certificate };
}
