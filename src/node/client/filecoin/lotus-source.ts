/** Lotus's JSON-RPC, which Forest and public gateways also serve. */
import { certificateFromJson, entriesFromJson } from '../../../core/filecoin/f3/json.ts';
import type { Certificate } from '../../../core/filecoin/f3/types.ts';
import { tipsetKey } from '../../../core/filecoin/header.ts';
import { base64At, cidAt, fieldsAt, listAt } from '../../../core/filecoin/json-fields.ts';
import { parseEndpoint } from '../sources/rpc/endpoint.ts';
import { ethChainId, ethLogs, ethTransactionHeight } from './ethereum-api.ts';
import { jsonRpc } from './json-rpc.ts';
import type { FilecoinSource } from './source.ts';

/** Each is a request of its own. */
const CERTIFICATES_AT_ONCE = 32;
const MAX_TIPSET_BLOCKS = 20;

export function lotusSource(address: string): FilecoinSource {
  const endpoint = parseEndpoint(address);
  if (endpoint.url.pathname === '/') endpoint.url.pathname = '/rpc/v1';
  const rpc = jsonRpc(endpoint);
  const certificate = (result: unknown): Certificate => certificateFromJson(result);
  return {
    name: rpc.name,
    async certificates(first, limit) {
      const latest = await rpc.call('Filecoin.F3GetLatestCertificate', [], (result) => result && certificate(result));
      const pending = latest ? (latest as Certificate).instance + 1 : 0;
      const answers = await Promise.allSettled(
        Array.from({ length: Math.min(limit, CERTIFICATES_AT_ONCE, pending - first) }, (_, i) =>
          first + i + 1 === pending
            ? (latest as Certificate)
            : rpc.call('Filecoin.F3GetCertificate', [first + i], certificate),
        ),
      );
      const certificates: Certificate[] = [];
      for (const answer of answers) {
        if (answer.status === 'rejected' && !certificates.length) throw answer.reason;
        if (answer.status === 'rejected') break;
        certificates.push(answer.value);
      }
      return { pending, certificates };
    },
    powerTable: (instance) => rpc.call('Filecoin.F3GetPowerTableByInstance', [instance], entriesFromJson),
    block: (cid) =>
      rpc.call('Filecoin.ChainReadObj', [{ '/': `${cid}` }], (result) => base64At(result ?? 0, 'A block')),
    head: () =>
      rpc.call('Filecoin.ChainHead', [], (result) =>
        tipsetKey(listAt(fieldsAt(result, 'head')('Cids'), 'head.Cids', MAX_TIPSET_BLOCKS, cidAt)),
      ),
    chainId: () => ethChainId(rpc),
    logs: (height) => ethLogs(rpc, height),
    transactionHeight: (hash) => ethTransactionHeight(rpc, hash),
  };
}
