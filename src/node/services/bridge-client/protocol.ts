/** Version 1 of a bridge's proofs, as both ends read them. docs/http.md describes it. */
import { bytes, type Codec, decode, encode, list, struct, textUpTo } from '../../../core/codec.ts';
import { MAX_CHAIN_ID_BYTES } from '../../../core/cometbft/limits.ts';

/** The kind of a request over libp2p, whose parameters are the text `CLAIM?QUERY`. */
export const PROOF_REQUEST = 'proof';
/** How long a bridge works on one proof. */
export const PROOF_MS = 5000;
export const MAX_PROOF_ANSWERS = 4096;
export const MAX_PROOF_BYTES = 8 * 2 ** 20;
/** Proxies refuse a longer address. */
export const MAX_QUESTION_BYTES = 8000;
/** How many earlier proofs a request may name. */
export const MAX_SINCE = 4;
const MAX_CHAINS = 8;

/** Traces and re-execution cost the bridge as much as they save the client. */
export const PROVEN_CLAIMS: readonly string[] = [
  'header',
  'block',
  'checkpoint',
  'account',
  'call',
  'transaction',
  'finality',
  'message',
  'history',
  'tokens',
];
/** What the page reads, and no claim does. */
export const PROVEN_VIEWS = ['report', 'timeline', 'ladder', 'transaction-page'] as const;

export const isProven = (kind: string): boolean => [...PROVEN_CLAIMS, ...PROVEN_VIEWS].includes(kind);

/** An answer in its wire form. With `lack`, the node had none, for that reason. */
export interface ProofLine {
  readonly kind: string;
  readonly params: Uint8Array;
  readonly reply: Uint8Array;
  readonly lack: string;
}

/** What the bridge's nodes said while it proved a claim. None of it is believed. */
export interface Proof {
  /** Names this proof in a later request, which then leaves out what this one gave. */
  readonly id: string;
  /** Where the answer is the same under any trust root: the chains that may be named in place of the roots. */
  readonly roles: readonly { readonly role: string; readonly chainId: string }[];
  readonly chains: readonly { readonly chainId: string; readonly lines: readonly ProofLine[] }[];
}

const chainId = textUpTo(MAX_CHAIN_ID_BYTES);
const line = struct<ProofLine>({ kind: textUpTo(32), params: bytes, reply: bytes, lack: textUpTo(64) });
const proofCodec: Codec<Proof> = struct({
  id: textUpTo(64),
  roles: list(struct({ role: textUpTo(16), chainId }), MAX_CHAINS),
  chains: list(struct({ chainId, lines: list(line, MAX_PROOF_ANSWERS) }), MAX_CHAINS),
});

export const encodeProof = (proof: Proof): Uint8Array => encode(proofCodec, proof);
export const decodeProof = (data: Uint8Array): Proof => decode(proofCodec, data);
