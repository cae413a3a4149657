/** Version 1 of a bridge's addresses over HTTP, as both ends read them. */
import { base64urlnopad } from '@scure/base';
import type { Params, RequestKind } from '../../client/sources/source.ts';
import { encodeParams } from '../../client/sources/wire.ts';

export const API = 'sextant/1';

export const isPosted = (kind: RequestKind): boolean =>
  kind === 'broadcastTransaction' || kind === 'broadcastEvidence' || kind === 'estimateGas';

/** The parameters of a broadcast or an estimate go in the body of a POST instead. */
export function requestPath<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): string {
  const encoded = isPosted(kind) ? '' : base64urlnopad.encode(encodeParams(kind, params));
  return `${API}/chains/${encodeURIComponent(chainId)}/${kind}/${encoded}`;
}
