/** The records of Fendermint's IPLD resolver, as `ipld/resolver/src/{provider,vote}_record.rs` has them. */
import { publicKeyToProtobuf } from '@libp2p/crypto/keys';
import { peerIdFromPublicKey } from '@libp2p/peer-id';
import { equalBytes } from '../../../../core/bytes.ts';
import {
  asBytes,
  asCount,
  asList,
  asMap,
  asUint64,
  type Cbor,
  decodeCbor,
  isList,
  unknownFormat,
} from '../../../../core/cbor.ts';
import type { PublicKey } from '../../../../core/cometbft/types.ts';
import { isAddress } from '../../../../core/fvm/address.ts';
import { formatSubnetId } from '../../../../core/ipc/subnet-id.ts';
import { failureOf, refuted, unverified } from '../../../../core/verdict.ts';
import { badRecord, type EnvelopeKind, openEnvelope } from './envelope.ts';
import type { ProviderRecord } from './provider-record.ts';

const DOMAIN = '/ipc/ipld/resolver';
export const PROVIDER_RECORD: EnvelopeKind = { domain: DOMAIN, payloadType: '/ipc/provider-record' };
export const VOTE_RECORD: EnvelopeKind = { domain: DOMAIN, payloadType: '/ipc/vote-record' };

/** A validator's signed word that a block of the parent is final. */
export interface FinalityVote {
  readonly key: PublicKey;
  readonly subnet: string;
  readonly height: number;
  readonly blockHash: Uint8Array;
  /** Milliseconds since 1970, by the validator's clock. */
  readonly time: number;
}

/** Serde writes a plain `Vec<u8>` as a list of integers. */
function asByteList(value: Cbor | undefined, what: string): Uint8Array {
  if (!isList(value)) return asBytes(value, what);
  const bytes = value.map((byte) => asCount(byte, what));
  if (bytes.some((byte) => byte > 255)) throw unknownFormat(what, 'a list of bytes');
  return Uint8Array.from(bytes);
}

function asSubnet(value: Cbor | undefined): string {
  const [root, steps] = asList(value, 'A subnet id', 2);
  const route = asList(steps, 'The route').map((step) => asBytes(step, 'An address'));
  if (!route.every(isAddress)) throw unknownFormat('The route', 'a list of addresses');
  return formatSubnetId({ root: asUint64(root, 'The root'), route });
}

function read<T>(payload: Uint8Array, fields: (record: ReturnType<typeof asMap>) => T): T {
  try {
    return fields(asMap(decodeCbor(payload, 'The payload'), 'The payload'));
  } catch (error) {
    throw badRecord(failureOf(error).message.replace(/\.$/, ''));
  }
}

function requireSigner(named: Uint8Array, actual: Uint8Array): void {
  if (!equalBytes(named, actual)) {
    throw refuted('record-signer-mismatch', 'A gossiped record was signed by another key than the one it names.');
  }
}

export async function openMembership(bytes: Uint8Array): Promise<ProviderRecord> {
  const { signer, payload } = await openEnvelope(PROVIDER_RECORD, bytes);
  const { named, ...record } = read(payload, (fields) => ({
    named: asByteList(fields.peer_id, 'The peer id'),
    subnets: asList(fields.subnet_ids, 'The subnets').map(asSubnet),
    time: 1000 * asCount(fields.timestamp, 'The time'),
  }));
  const peer = peerIdFromPublicKey(signer);
  requireSigner(named, peer.toMultihash().bytes);
  return { ...record, peer: peer.toString(), addresses: [] };
}

/** Checks the envelope alone. Whether the key is a validator's is for the tally. */
export async function openVote(bytes: Uint8Array): Promise<FinalityVote> {
  const { signer, payload } = await openEnvelope(VOTE_RECORD, bytes);
  const { named, finality, ...vote } = read(payload, (fields) => ({
    named: asByteList(fields.public_key, 'The key'),
    subnet: asSubnet(fields.subnet_id),
    time: 1000 * asCount(fields.timestamp, 'The time'),
    finality: asMap(fields.content, 'The content').ParentFinality,
  }));
  requireSigner(named, publicKeyToProtobuf(signer));
  const type = signer.type === 'secp256k1' ? 'secp256k1' : signer.type === 'Ed25519' ? 'ed25519' : undefined;
  if (!finality || !type) throw unverified('vote-unknown', 'The vote is of a kind that Sextant does not know.');
  const { height, block_hash } = asMap(finality, 'The vote');
  const blockHash = asByteList(block_hash, 'The block hash');
  if (blockHash.length > 128) throw unknownFormat('The block hash', 'at most 128 bytes');
  return { ...vote, key: { type, bytes: signer.raw }, height: asCount(height, 'The height'), blockHash };
}
