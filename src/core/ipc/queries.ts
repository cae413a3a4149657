/**
 * The only queries that Sextant sends to Fendermint. One that it cannot decode crashes the node, so
 * they are built here from parsed values and never from a peer's bytes.
 */
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { asCount, asList, asMap, decodeCbor, encodeCbor } from '../cbor.ts';
import { SHA2_256 } from '../ipld.ts';
import { unavailable } from '../verdict.ts';

/** The most that Fendermint's CID type holds. */
const MAX_DIGEST_BYTES = 64;

export const stateParamsQuery = (): Uint8Array => encodeCbor('StateParams');

export function ipldQuery(cidBytes: Uint8Array): Uint8Array {
  try {
    const { version, code, multihash } = CID.decode(cidBytes);
    if (version === 0 && multihash.size === 32) {
      return encodeCbor({ Ipld: CID.createV0(createDigest(SHA2_256, multihash.digest)) });
    }
    if (
      version === 1 &&
      [code, multihash.code].every((value) => value < 2 ** 31) &&
      multihash.size <= MAX_DIGEST_BYTES
    ) {
      return encodeCbor({ Ipld: CID.createV1(code, createDigest(multihash.code, multihash.digest)) });
    }
  } catch {
    // Bytes that are no CID are refused below, like a CID that no Fendermint node can hold.
  }
  throw unavailable('ipld-block-missing', 'That is not a CID that a Fendermint node can hold.');
}

/** The binary state root in an answer to `StateParams`, where it is a list of integers. */
export function stateRootOf(answer: Uint8Array): Uint8Array {
  const what = 'The answer to StateParams';
  const { state_root: root } = asMap(decodeCbor(answer, what), what);
  return root instanceof Uint8Array ? root : Uint8Array.from(asList(root, what), (byte) => asCount(byte, what));
}
