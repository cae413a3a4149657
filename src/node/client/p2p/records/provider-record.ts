/** A peer's signed word on which chains it serves, and where it is to be reached. */
import type { PrivateKey } from '@libp2p/interface';
import { peerIdFromPublicKey } from '@libp2p/peer-id';
import { decode, encode, list, struct, textUpTo, uint } from '../../../../core/codec.ts';
import { chainsCodec } from '../frames.ts';
import { badRecord, type EnvelopeKind, openEnvelope, sealEnvelope } from './envelope.ts';

export const MAX_RECORD_ADDRESSES = 8;

const KIND: EnvelopeKind = { domain: '/sextant/1', payloadType: '/sextant/provider-record/1' };

export interface ProviderRecord {
  readonly peer: string;
  /** All that it serves now, not a change to an earlier record. */
  readonly subnets: readonly string[];
  readonly addresses: readonly string[];
  /** Milliseconds since 1970, by the peer's clock. */
  readonly time: number;
}

const payloadCodec = struct<Omit<ProviderRecord, 'peer'>>({
  subnets: chainsCodec,
  addresses: list(textUpTo(1024), MAX_RECORD_ADDRESSES),
  time: uint,
});

export function sealProviderRecord(record: Omit<ProviderRecord, 'peer'>, key: PrivateKey): Promise<Uint8Array> {
  return sealEnvelope(KIND, encode(payloadCodec, record), key);
}

/** The peer is whoever signed, so no record can speak for another. */
export async function openProviderRecord(bytes: Uint8Array): Promise<ProviderRecord> {
  const { signer, payload } = await openEnvelope(KIND, bytes);
  try {
    return { peer: peerIdFromPublicKey(signer).toString(), ...decode(payloadCodec, payload) };
  } catch {
    throw badRecord('it is no provider record');
  }
}
