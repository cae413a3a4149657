/** Filecoin as a parent, and F3. */
export { F3Client } from '../client/filecoin/f3-client.ts';
export { type JsonRpc, jsonRpc } from '../client/filecoin/json-rpc.ts';
export { cautionOf, type F3Offer, fetchF3Root } from '../client/filecoin/latest-root.ts';
export { lotusRpc, lotusSource } from '../client/filecoin/lotus-source.ts';
export { type FilecoinSource, isOtherKind } from '../client/filecoin/source.ts';
export { type FilecoinParent, filecoinParent } from '../prove/filecoin/filecoin-parent.ts';
