/** libp2p's signed envelopes, in which both Sextant and Fendermint gossip their records. */
import type { PrivateKey, PublicKey } from '@libp2p/interface';
import { RecordEnvelope } from '@libp2p/peer-record';
import { equalBytes, utf8ToBytes } from '../../../../core/bytes.ts';
import { refuted, type VerdictError } from '../../../../core/verdict.ts';

export interface EnvelopeKind {
  /** What the signature is for, so that it cannot be replayed elsewhere. */
  readonly domain: string;
  readonly payloadType: string;
}

export interface OpenedEnvelope {
  readonly signer: PublicKey;
  readonly payload: Uint8Array;
}

/** Far above a vote or a record of 64 subnets. */
export const MAX_ENVELOPE_BYTES = 16 * 1024;

export const badRecord = (cause: string): VerdictError =>
  refuted('record-malformed', `A signed record cannot be read: ${cause}.`);

export async function sealEnvelope(kind: EnvelopeKind, payload: Uint8Array, key: PrivateKey): Promise<Uint8Array> {
  const record = {
    domain: kind.domain,
    codec: utf8ToBytes(kind.payloadType),
    marshal: () => payload,
    equals: () => false,
  };
  return (await RecordEnvelope.seal(record, key)).marshal();
}

/** Resolves only if the signature holds. */
export async function openEnvelope(kind: EnvelopeKind, bytes: Uint8Array): Promise<OpenedEnvelope> {
  if (bytes.length > MAX_ENVELOPE_BYTES) throw badRecord('it is above the limit of 16 KiB');
  let envelope: RecordEnvelope;
  try {
    envelope = RecordEnvelope.createFromProtobuf(bytes);
  } catch {
    throw badRecord('it is no signed envelope');
  }
  // The protobuf reader is lenient, and one record must not have many spellings that each look new.
  if (!equalBytes(envelope.marshal(), bytes)) throw badRecord('it is not encoded canonically');
  if (!equalBytes(envelope.payloadType, utf8ToBytes(kind.payloadType))) {
    throw badRecord(`it is not of the type ${kind.payloadType}`);
  }
  if (!(await envelope.validate(kind.domain).catch(() => false))) {
    throw refuted('envelope-signature-invalid', 'The signature of a gossiped record is not valid.');
  }
  return { signer: envelope.publicKey, payload: envelope.payload };
}
