import type { CID } from 'multiformats/cid';
import type { Certificate, PowerEntry } from '../../../core/filecoin/f3/types.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { type Failure, InputError, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { ParentLog } from '../parent.ts';

export interface CertificateRun {
  /** The first instance for which the source has no certificate. */
  readonly pending: number;
  /** From the instance asked for. There may be fewer than asked for, and none at the source's tip. */
  readonly certificates: readonly Certificate[];
}

/** A tipset's key, and the header of its first block. */
export interface OfferedTipset {
  readonly key: Uint8Array;
  readonly header: Uint8Array;
}

/** The most epochs that one question for tipsets covers. */
export const MAX_SPAN = 128;

/** An untrusted supplier of Filecoin's data. It rejects with an `unavailable` verdict where it has no answer. */
export interface FilecoinSource {
  readonly name: string;
  certificates(first: number, limit: number): Promise<CertificateRun>;
  powerTable(instance: number): Promise<readonly PowerEntry[]>;
  /** `old` tells that a node which lacks it has dropped it, and is not merely behind. */
  block(cid: CID, old?: boolean): Promise<Uint8Array>;
  /** The key of its heaviest tipset. */
  head(): Promise<Uint8Array>;
  /** On its own chain, from the first tipset at or above epoch `from` to the first at or above `to`. */
  tipsets(from: number, to: number): Promise<readonly OfferedTipset[]>;
  /** A hint: the ID that an address has at its head. */
  actorId(address: Address): Promise<bigint>;
  /** The rest are hints, from Filecoin's Ethereum API. */
  chainId(): Promise<number>;
  logs(height: number): Promise<readonly ParentLog[]>;
  transactionHeight(hash: Uint8Array): Promise<number>;
  /** The height of a recent transaction for which the contract `emitter` logged something. */
  loggedHeight(hash: Uint8Array, emitter: Uint8Array): Promise<number>;
  /** `undefined` if the call fails. */
  call(to: Uint8Array, data: Uint8Array, height: number): Promise<Uint8Array | undefined>;
}

/** Whether a source that failed so to give its head did answer, but not as a Filecoin node. */
export const isOtherKind = ({ reason, message }: Failure): boolean =>
  reason === 'request-unsupported' || reason === 'reply-malformed' || message.includes('does not answer in JSON-RPC');

export async function latestCertificate(source: FilecoinSource): Promise<Certificate> {
  const { pending } = await source.certificates(0, 0);
  const certificate = pending ? (await source.certificates(pending - 1, 1)).certificates[0] : undefined;
  if (!certificate) throw unavailable('f3-no-certificate', `${source.name} has no F3 certificate.`);
  return certificate;
}

/** Runs a parser over a source's reply. A reply that cannot be read proves nothing about the chain. */
export function readReply<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof VerdictError)) throw error;
    throw unavailable('reply-malformed', `${name} sent a reply that cannot be read: ${error.message}`);
  }
}
