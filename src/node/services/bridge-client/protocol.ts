/** Version 1 of a bridge's HTTP interface, as both ends read it. docs/http.md describes it. */
import { base64urlnopad } from '@scure/base';
import { bytes, type Codec, decode, encode, list, struct, textUpTo } from '../../../core/codec.ts';
import { MAX_CHAIN_ID_BYTES } from '../../../core/cometbft/limits.ts';
import type { Params, RequestKind } from '../../client/sources/source.ts';
import { encodeParams } from '../../client/sources/wire.ts';
import { formatTrust } from '../../client/trust.ts';
import type { Question } from '../../prove/claims/claim.ts';
import type { TrustRoots } from '../../prove/network.ts';

export const API = 'sextant/1';
export const MAX_PROOF_ANSWERS = 4096;
export const MAX_PROOF_BYTES = 8 * 2 ** 20;
const MAX_CHAINS = 8;

/** An answer in its wire form. With `lack`, the node had none, for that reason. */
export interface ProofLine {
  readonly kind: string;
  readonly params: Uint8Array;
  readonly reply: Uint8Array;
  readonly lack: string;
}

/** What the bridge's nodes said while it proved a claim. None of it is believed. */
export interface Proof {
  /** Names this proof in the next request, which then leaves out what this one gave. */
  readonly id: string;
  readonly chains: readonly { readonly chainId: string; readonly lines: readonly ProofLine[] }[];
}

const line = struct<ProofLine>({ kind: textUpTo(32), params: bytes, reply: bytes, lack: textUpTo(64) });
const proofCodec: Codec<Proof> = struct({
  id: textUpTo(64),
  chains: list(struct({ chainId: textUpTo(MAX_CHAIN_ID_BYTES), lines: list(line, MAX_PROOF_ANSWERS) }), MAX_CHAINS),
});

export const encodeProof = (proof: Proof): Uint8Array => encode(proofCodec, proof);
export const decodeProof = (data: Uint8Array): Proof => decode(proofCodec, data);

export const isPosted = (kind: RequestKind): boolean =>
  kind === 'broadcastTransaction' || kind === 'broadcastEvidence' || kind === 'estimateGas';

/** The parameters of a broadcast or an estimate go in the body of a POST instead. */
export function requestPath<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): string {
  const encoded = isPosted(kind) ? '' : base64urlnopad.encode(encodeParams(kind, params));
  return `${API}/chains/${encodeURIComponent(chainId)}/${kind}/${encoded}`;
}

/** Sorted, so that equal questions have one address, which a cache then answers for all. */
export function proofPath({ kind, args }: Question, trust: TrustRoots, subnetId: string | undefined): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(args)) if (value !== undefined) query.set(`arg.${name}`, value);
  for (const [role, root] of Object.entries(trust)) if (root) query.set(`trust.${role}`, formatTrust(root));
  if (subnetId !== undefined) query.set('subnet', subnetId);
  query.sort();
  return `${API}/proofs/${kind}?${query}`;
}
