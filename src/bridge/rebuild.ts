/**
 * A query that Fendermint cannot decode crashes it. So no byte of a peer's goes to the node as it
 * came: each request is decoded, held to what the node can read, and encoded again.
 */
import { stringify } from 'lossless-json';
import { CID } from 'multiformats/cid';
import { decodeChainMessage, encodeChainMessage } from '../core/ipc/chain-message.ts';
import { BLAKE2B_256, DAG_CBOR, RAW, SHA2_256 } from '../core/ipld.ts';
import { unavailable, type VerdictError } from '../core/verdict.ts';
import type { Params, RequestKind } from '../node/client/sources/source.ts';
import { parseJsonFile } from '../node/platform/json-file.ts';

const CBOR = 0x51;
const HASH_BYTES = 32;

const refused = (what: string): VerdictError => unavailable('request-invalid', `The bridge does not pass on ${what}.`);

function attempt<T>(read: () => T, what: string): T {
  try {
    return read();
  } catch {
    throw refused(what);
  }
}

/** Only the kinds of CID that the FVM's blocks have. Rust's CIDs, for one, hold no digest above 64 bytes. */
export function stateCid(bytes: Uint8Array): CID {
  const { version, code, multihash } = attempt(() => CID.decode(bytes), 'bytes that are no CID');
  const hashed = [BLAKE2B_256, SHA2_256].includes(multihash.code) && multihash.size === HASH_BYTES;
  if (version !== 1 || !hashed || ![DAG_CBOR, CBOR, RAW].includes(code)) {
    throw unavailable('ipld-block-missing', 'No state holds a block with that kind of CID.');
  }
  return CID.createV1(code, multihash);
}

function byHash({ hash }: Params<'findBlock'>): Params<'findBlock'> {
  if (hash.length !== HASH_BYTES) throw refused('a hash that is not 32 bytes long');
  return { hash };
}

/** Every other request holds only heights and counts, or is checked by its query's encoder, or is answered by the bridge itself. */
const REBUILDERS: { readonly [K in RequestKind]?: (params: Params<K>) => Params<K> } = {
  ipld: ({ cid }) => ({ cid: stateCid(cid).bytes }),
  findBlock: byHash,
  findTransaction: byHash,
  findByAddress({ address }) {
    // It becomes part of a query in CometBFT's own language.
    if (!/^[ft][0-4][a-z0-9]+$/.test(address)) throw refused('text that is no Filecoin address');
    return { address };
  },
  broadcastTransaction({ bytes }) {
    const transaction = decodeChainMessage(bytes);
    if (transaction.kind !== 'signed') throw refused('bytes that are no signed transaction');
    return { bytes: encodeChainMessage(transaction) };
  },
  broadcastEvidence({ json }) {
    const evidence = attempt(() => parseJsonFile(json, 'The evidence'), 'evidence that is not JSON');
    const { type, value } = (evidence ?? {}) as { type?: unknown; value?: unknown };
    if (type !== 'tendermint/LightClientAttackEvidence' || !value || typeof value !== 'object') {
      throw refused('evidence of anything but an attack on a light client');
    }
    return { json: attempt(() => stringify({ type, value }) as string, 'evidence that is nested so deeply') };
  },
};

export function rebuild<K extends RequestKind>(kind: K, params: Params<K>): Params<K> {
  return REBUILDERS[kind]?.(params) ?? params;
}
