/** Serves any source as CometBFT's JSON-RPC on loopback, with a hook that makes it lie. */
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { NO_BYTES, upperHex } from '../../src/core/bytes.ts';
import { decodeCbor, encodeCbor } from '../../src/core/cbor.ts';
import { headerHash } from '../../src/core/cometbft/hashes.ts';
import { headerJson, signedHeaderJson, validatorJson } from '../../src/core/cometbft/to-json.ts';
import type { AbciEvent } from '../../src/core/cometbft/types.ts';
import { METHOD_CREATE_EXTERNAL, messageFromCbor } from '../../src/core/ipc/chain-message.ts';
import { failureOf, VerdictError } from '../../src/core/verdict.ts';
import type { Source, TransactionPlace } from '../../src/node/client/sources/source.ts';

export interface RpcOptions {
  readonly port?: number;
  /** Whether pages of other origins may call it. On by default. */
  readonly cors?: boolean;
  /** Offers `/websocket`, whose subscribers hear `server.announce(height)`. */
  readonly websocket?: boolean;
  readonly pageSize?: number;
  /** May change the result in place, return another, throw an RPC error, or be slow. */
  readonly tamper?: (method: string, params: any, result: any) => unknown;
}

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');
const fromBase64 = (text: string) => new Uint8Array(Buffer.from(text, 'base64'));
const internal = (data: string) => ({ code: -32603, message: 'Internal error', data });
const eventsJson = (events: readonly AbciEvent[]) => (events.length ? structuredClone(events) : null);
const placeJson = ({ height, index }: TransactionPlace) => ({ height: String(height), index });

function methodsOf(
  { get }: Source,
  pageSize: number,
  evidence: unknown[],
): Record<string, (params: any) => Promise<unknown>> {
  async function heightOf(params: any, ahead = 0) {
    const { height: tip, earliest } = await get('status', {});
    const height = Number(params.height ?? tip);
    if (height > tip + ahead)
      throw internal(`height ${height} must be less than or equal to the current blockchain height ${tip + ahead}`);
    if (height < earliest) throw internal(`height ${height} is not available, lowest height is ${earliest}`);
    return height;
  }
  async function block(params: any) {
    const height = await heightOf(params);
    const [header] = await get('headers', { from: height, count: 1 });
    const txs = (await get('transactions', { height })).map(base64);
    return { block_id: { hash: upperHex(headerHash(header)) }, block: { header: headerJson(header), data: { txs } } };
  }
  const orNone = <T>(work: Promise<T>) => work.catch((error) => void failureOf(error));
  return {
    block,
    async status() {
      const { chainId, height, earliest } = await get('status', {});
      return {
        node_info: { network: chainId, version: '0.37.15' },
        sync_info: { latest_block_height: String(height), earliest_block_height: String(earliest) },
      };
    },
    async commit(params) {
      const height = await heightOf(params);
      const [signed] = await get('signedHeaders', { from: height, count: 1 });
      return { signed_header: signedHeaderJson(signed, await get('validators', { height })), canonical: true };
    },
    async validators(params) {
      const height = await heightOf(params, 1);
      const all = await get('validators', { height });
      const [page, size] = [Number(params.page ?? 1), Math.min(Number(params.per_page ?? 30), pageSize)];
      const validators = all.slice((page - 1) * size, page * size).map(validatorJson);
      if (!validators.length)
        throw internal(`page should be within [1, ${Math.ceil(all.length / size)}] range, given ${page}`);
      return { block_height: String(height), validators, count: String(validators.length), total: String(all.length) };
    },
    async blockchain(params) {
      const { height, earliest } = await get('status', {});
      const max = Math.min(Number(params.maxHeight), height);
      const min = Math.max(Number(params.minHeight), earliest, max - 19);
      if (min > max) throw internal(`min height ${min} can't be greater than max height ${max}`);
      const headers = await get('headers', { from: min, count: max - min + 1 });
      return {
        last_height: String(height),
        block_metas: headers.map((header) => ({ header: headerJson(header) })).reverse(),
      };
    },
    async block_results(params) {
      const height = await heightOf(params);
      const { transactions, events } = await get('results', { height });
      const results = transactions.map(({ code, data, gasWanted, gasUsed, info, events: own }) => ({
        code,
        data: data.length ? base64(data) : null,
        gas_wanted: String(gasWanted),
        gas_used: String(gasUsed),
        info,
        events: eventsJson(own) ?? [],
      }));
      return {
        height: String(height),
        txs_results: results.length ? results : null,
        end_block_events: eventsJson(events),
      };
    },
    async abci_query(params) {
      const query: any = decodeCbor(Buffer.from(params.data, 'hex'), 'The query');
      if (query.EstimateGas) {
        const { from, to, value, method, params: data } = messageFromCbor(query.EstimateGas);
        const request = { from, to: method === METHOD_CREATE_EXTERNAL ? NO_BYTES : to, value };
        const given = await orNone(
          get('estimateGas', { ...request, data: decodeCbor(data, 'The data') as Uint8Array }),
        );
        if (!given) return { response: { code: 51, value: null } };
        const { code, info, output, gasLimit } = given;
        const estimate = { exit_code: code, info, return_data: encodeCbor(output), gas_limit: gasLimit };
        return { response: { code: 0, value: base64(encodeCbor(estimate)) } };
      }
      if (query !== 'StateParams') {
        const bytes = await orNone(get('ipld', { cid: query.Ipld.bytes }));
        if (bytes) return { response: { code: 0, value: base64(bytes) } };
        return { response: { code: 17, value: null, height: String((await get('status', {})).height) } };
      }
      const root = await orNone(get('stateRoot', { height: Number(params.height) - 1 }));
      const height = root ? params.height : String((await get('status', {})).height);
      return { response: { code: 0, height, value: root ? base64(encodeCbor({ state_root: [...root] })) : null } };
    },
    tx: async ({ hash }) => placeJson(await get('findTransaction', { hash: fromBase64(hash) })),
    async tx_search({ query }) {
      const address = /^message\.from='(t\w+)'$/.exec(query)?.[1];
      return { txs: ((address && (await orNone(get('findByAddress', { address })))) || []).map(placeJson) };
    },
    async block_by_hash({ hash }) {
      const height = await orNone(get('findBlock', { hash: fromBase64(hash) }));
      return height ? block({ height }) : { block: null };
    },
    broadcast_tx_sync: ({ tx }) => get('broadcastTransaction', { bytes: fromBase64(tx) }),
    broadcast_evidence: async (params) => ({ hash: base64(Uint8Array.of(evidence.push(params.evidence))) }),
  };
}

export async function serveRpc(
  source: Source,
  { port = 0, cors = true, websocket = false, pageSize = 100, tamper }: RpcOptions = {},
) {
  const calls: { method: string; params: any }[] = [];
  /** What was sent to `broadcast_evidence`. */
  const evidence: any[] = [];
  const methods = methodsOf(source, pageSize, evidence);

  async function answer({ id, method, params }: any) {
    if (calls.push({ method, params }) > 100_000) calls.splice(0, 50_000);
    try {
      if (!Object.hasOwn(methods, method)) throw { code: -32601, message: 'Method not found' };
      const result = await methods[method](params ?? {});
      return { jsonrpc: '2.0', id, result: (await tamper?.(method, params ?? {}, result)) ?? result };
    } catch (error) {
      if (error instanceof VerdictError) return { jsonrpc: '2.0', id, error: internal(`not found: ${error.message}`) };
      return { jsonrpc: '2.0', id, error: error instanceof Error ? internal(error.message) : error };
    }
  }

  const server = createServer(async (request, response) => {
    if (cors)
      response.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', 'content-type');
    if (request.method !== 'POST') return void response.end();
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    const body = JSON.parse(Buffer.concat(chunks).toString());
    const reply = Array.isArray(body) ? await Promise.all(body.map(answer)) : await answer(body);
    response.setHeader('content-type', 'application/json').end(JSON.stringify(reply));
  });
  const sockets = websocket ? new WebSocketServer({ server, path: '/websocket' }) : undefined;
  await new Promise<void>((ready) => server.listen(port, '127.0.0.1', ready));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    calls,
    evidence,
    subscribers: () => sockets?.clients.size ?? 0,
    announce(height: number) {
      const event = { jsonrpc: '2.0', id: 0, result: { data: { value: { header: { height: String(height) } } } } };
      for (const client of sockets?.clients ?? []) client.send(JSON.stringify(event));
    },
    close() {
      for (const client of sockets?.clients ?? []) client.terminate();
      server.close().closeAllConnections();
    },
  };
}
