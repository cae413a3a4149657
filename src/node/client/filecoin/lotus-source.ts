/** Lotus's JSON-RPC, which Forest and public gateways also serve. */
import type { CID } from 'multiformats/cid';
import { certificateFromJson, entriesFromJson } from '../../../core/filecoin/f3/json.ts';
import type { Certificate } from '../../../core/filecoin/f3/types.ts';
import { blocksOfKey, tipsetKey } from '../../../core/filecoin/header.ts';
import { headerFromJson } from '../../../core/filecoin/header-json.ts';
import { addressId, formatAddress, parseAddress } from '../../../core/fvm/address.ts';
import { cidOf } from '../../../core/ipld.ts';
import { base64At, cidAt, fieldsAt, listAt, wrongField } from '../../../core/json.ts';
import { leadingSuccesses } from '../../platform/timing.ts';
import { endpointOf, type RpcAddress } from '../sources/rpc/endpoint.ts';
import { ethChainId, ethHints, ethLogs } from './ethereum-api.ts';
import { type JsonRpc, jsonRpc } from './json-rpc.ts';
import { type FilecoinSource, MAX_SPAN, type OfferedTipset } from './source.ts';

/** Each is a request of its own. */
const CERTIFICATES_AT_ONCE = 32;
const MAX_TIPSET_BLOCKS = 20;

const keyAt = (tipset: unknown, path: string): Uint8Array =>
  tipsetKey(listAt(fieldsAt(tipset, path)('Cids'), `${path}.Cids`, MAX_TIPSET_BLOCKS, cidAt));

function tipsetAt(value: unknown, path: string): OfferedTipset {
  const [first] = listAt(fieldsAt(value, path)('Blocks'), `${path}.Blocks`, MAX_TIPSET_BLOCKS, (block) => block);
  return { key: keyAt(value, path), header: headerFromJson(first, `${path}.Blocks[0]`) };
}

/** One that a node prints in a form of its own can still be fetched as a block. */
function headerOf(tipset: unknown): { readonly cid: CID; readonly header: Uint8Array } | undefined {
  try {
    const { header } = tipsetAt(tipset, 'head');
    return { cid: cidOf(header), header };
  } catch {
    return undefined;
  }
}

function idAt(value: unknown): bigint {
  const id = addressId(parseAddress(`${value}`, 'An ID'));
  if (id === undefined) throw wrongField('An ID', value, 'an ID address');
  return id;
}

const linksOf = ({ key }: OfferedTipset): object[] => blocksOfKey(key).map((cid) => ({ '/': `${cid}` }));

/** An address without a path means Lotus's own. */
export function lotusRpc(address: RpcAddress): JsonRpc {
  const endpoint = endpointOf(address);
  if (endpoint.url.pathname === '/') endpoint.url.pathname = '/rpc/v1';
  return jsonRpc(endpoint);
}

export function lotusSource(address: RpcAddress): FilecoinSource {
  const rpc = lotusRpc(address);
  const certificate = (result: unknown): Certificate => certificateFromJson(result);
  const tipsetFrom = (epoch: number): Promise<OfferedTipset> =>
    rpc.call('Filecoin.ChainGetTipSetAfterHeight', [epoch, null], (result) => tipsetAt(result, 'tipset'));
  let latest: Certificate | undefined;
  /** The head comes with the header that is asked for next. */
  let newest: ReturnType<typeof headerOf>;
  return {
    name: rpc.name,
    async certificates(first, limit) {
      // For one that is known to exist, or far below the newest, asking for that again would only add a round trip.
      if (!latest || !limit || (limit > 1 ? first + limit : first) > latest.instance) {
        latest = await rpc.call('Filecoin.F3GetLatestCertificate', [], (result) =>
          result ? certificate(result) : undefined,
        );
      }
      if (limit > 1 && latest && first + limit <= latest.instance) await rpc.leaveRoom();
      const pending = latest ? latest.instance + 1 : 0;
      const certificates = await leadingSuccesses(
        Array.from({ length: Math.min(limit, CERTIFICATES_AT_ONCE, pending - first) }, (_, i) =>
          first + i + 1 === pending
            ? (latest as Certificate)
            : rpc.call('Filecoin.F3GetCertificate', [first + i], certificate),
        ),
      );
      return { pending, certificates };
    },
    powerTable: (instance) => rpc.call('Filecoin.F3GetPowerTableByInstance', [instance], entriesFromJson),
    async block(cid, old) {
      if (newest?.cid.equals(cid)) return newest.header;
      const call = old ? rpc.callOnce : rpc.call;
      return call('Filecoin.ChainReadObj', [{ '/': `${cid}` }], (result) => base64At(result ?? 0, 'A block'));
    },
    head: () =>
      rpc.call('Filecoin.ChainHead', [], (result) => {
        newest = headerOf(result);
        return keyAt(result, 'head');
      }),
    actorId: (address) => rpc.callOnce('Filecoin.StateLookupID', [formatAddress(address), null], idAt),
    async tipsets(from, to) {
      if (from === to) return [await tipsetFrom(from)];
      const ends = await Promise.all([tipsetFrom(from), tipsetFrom(to)]);
      const path = await rpc.call('Filecoin.ChainGetPath', ends.map(linksOf), (result) =>
        listAt(result ?? [], 'path', MAX_SPAN, (change, at) => tipsetAt(fieldsAt(change, at)('Val'), `${at}.Val`)),
      );
      return [ends[0], ...path];
    },
    chainId: () => ethChainId(rpc),
    logs: (height) => ethLogs(rpc, height),
    ...ethHints(rpc),
  };
}
