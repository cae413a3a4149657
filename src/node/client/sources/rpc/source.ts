/** CometBFT's RPC, 0.34 to 1.x, as a source. */
import { base64 } from '@scure/base';
import { CID } from 'multiformats/cid';
import { upperHex } from '../../../../core/bytes.ts';
import { malformed } from '../../../../core/codec.ts';
import {
  type Fields,
  readBase64,
  readBlockResults,
  readChainId,
  readHeader,
  readSignedHeader,
  readValidator,
} from '../../../../core/cometbft/json.ts';
import { MAX_VALIDATORS } from '../../../../core/cometbft/limits.ts';
import type { Header, SignedHeader, Validator } from '../../../../core/cometbft/types.ts';
import { ipldQuery, stateParamsQuery, stateRootOf } from '../../../../core/ipc/queries.ts';
import { failureOf, unavailable } from '../../../../core/verdict.ts';
import { Lag } from '../lag.ts';
import {
  type Handlers,
  LACKS,
  type Params,
  type RequestKind,
  type Source,
  type SourceStatus,
  sourceFrom,
  type TransactionPlace,
} from '../source.ts';
import { MAX_BATCH, RpcClient } from './client.ts';
import { endpointOf, type RpcAddress } from './endpoint.ts';
import { watchRpcHeads } from './subscription.ts';

/** CometBFT's `maxPerPage`. */
const PAGE = 100;
/** How many headers `/blockchain` gives at most. */
const META_PAGE = 20;
/** The FVM's `USR_NOT_FOUND`. */
const NOT_FOUND = 17;
const NO_ANSWER: ReadonlySet<string> = new Set(['source-unreachable', 'source-timeout', 'source-rate-limited']);

const placeOf = (found: Fields): TransactionPlace => ({
  height: found.number('height', 1),
  index: found.number('index'),
});

function blockHandlers(rpc: RpcClient, name: string): Handlers {
  let version: string | undefined;

  function statusOf(result: Fields): SourceStatus {
    const [node, sync] = [result.object('node_info'), result.object('sync_info')];
    version = node.text('version');
    return {
      chainId: readChainId(node, 'network'),
      height: sync.number('latest_block_height'),
      earliest: sync.number('earliest_block_height') || 1,
    };
  }

  async function signedHeaders(
    { from, count }: Params<'signedHeaders'>,
    signal?: AbortSignal,
  ): Promise<SignedHeader[]> {
    const calls = Array.from({ length: Math.min(count, MAX_BATCH) }, (_, index) => ({ height: String(from + index) }));
    return (await rpc.batch('commit', calls, signal)).map((result) => {
      if (!result.optional('signed_header').has('commit'))
        throw unavailable('not-found', `${name} has no commit for block ${from}.`);
      return readSignedHeader(result.object('signed_header'));
    });
  }

  async function headers(span: Params<'headers'>, signal?: AbortSignal): Promise<Header[]> {
    const { from, count } = span;
    const calls = Array.from({ length: Math.ceil(count / META_PAGE) }, (_, page) => ({
      minHeight: String(from + page * META_PAGE),
      maxHeight: String(from + Math.min(count, (page + 1) * META_PAGE) - 1),
    }));
    const pages = await rpc.batch('blockchain', calls, signal).catch((error) => {
      if (NO_ANSWER.has(failureOf(error).reason)) throw error;
      return [];
    });
    const given = pages.flatMap((page) =>
      page
        .objects('block_metas', META_PAGE)
        .map((meta) => readHeader(meta.object('header')))
        .reverse(),
    );
    const gap = given.findIndex((header, index) => header.height !== from + index);
    if (given.length && gap !== 0) return gap < 0 ? given : given.slice(0, gap);
    // `/blockchain` silently leaves out what is pruned. `/commit` says why it has nothing.
    return (await signedHeaders(span, signal)).map(({ header }) => header);
  }

  async function validators({ height }: Params<'validators'>, signal?: AbortSignal): Promise<Validator[]> {
    const set: Validator[] = [];
    for (let page = 1, total = 1; set.length < total; page++) {
      const result = await rpc.call(
        'validators',
        { height: String(height), page: String(page), per_page: String(PAGE) },
        signal,
      );
      const given = result.objects('validators', MAX_VALIDATORS - set.length).map(readValidator);
      if (!given.length) throw malformed(`page ${page} of the validators of block ${height} is empty`);
      total = result.number('total', 0, MAX_VALIDATORS);
      set.push(...given);
    }
    return set;
  }

  return {
    status: async (_, signal) => statusOf(await rpc.call('status', {}, signal)),
    signedHeaders,
    headers,
    validators,
    async transactions({ height }, signal) {
      const result = await rpc.call('block', { height: String(height) }, signal);
      if (!result.has('block')) throw unavailable('not-found', `${name} does not have block ${height}.`);
      return result
        .object('block')
        .optional('data')
        .list('txs')
        .map((text) => readBase64(text, 'a transaction'));
    },
    async results({ height }, signal) {
      const [results] = await Promise.all([
        rpc.call('block_results', { height: String(height) }, signal),
        version === undefined && rpc.shared('status', {}, signal).then(statusOf),
      ]);
      return readBlockResults(results, /^v?0\.34\b/.test(version ?? ''));
    },
  };
}

function stateHandlers(rpc: RpcClient, name: string): Handlers {
  async function query(data: Uint8Array, height: number, signal?: AbortSignal): Promise<Fields> {
    const params = { path: '', data: upperHex(data).toLowerCase(), height: String(height), prove: false };
    return (await rpc.call('abci_query', params, signal)).object('response');
  }

  return {
    async stateRoot({ height }, signal) {
      const response = await query(stateParamsQuery(), height + 1, signal);
      // For a height that it does not have, Fendermint answers from its latest state, labelled with its tip.
      const answered = response.number('height');
      if (answered !== height + 1) {
        throw unavailable(
          answered > height ? 'height-pruned' : 'height-not-reached',
          `${name} does not have the state after block ${height}: it answered from height ${answered}.`,
        );
      }
      if (response.number('code') || !response.has('value'))
        throw unavailable('request-unsupported', `${name} does not answer Fendermint's state queries.`);
      return stateRootOf(response.base64('value', 1024));
    },
    async ipld({ cid }, signal) {
      const response = await query(ipldQuery(cid), 0, signal);
      const code = response.number('code');
      if (code === NOT_FOUND)
        throw unavailable('ipld-block-missing', `${name} does not have the IPLD block ${CID.decode(cid)}.`, {
          cid: CID.decode(cid).toString(),
          ...(response.has('height') && { tip: response.number('height') }),
        });
      if (code) throw unavailable('source-error', `${name} answered a query with the error code ${code}.`);
      return response.base64('value');
    },
    async estimateGas(request, signal) {
      const { estimateOf, estimateQuery } = await import('../../../../core/ipc/estimate.ts');
      const response = await query(estimateQuery(request), 0, signal);
      if (response.number('code') || !response.has('value'))
        throw unavailable('request-unsupported', `${name} does not estimate gas.`);
      return estimateOf(response.base64('value'));
    },
  };
}

function searchHandlers(rpc: RpcClient, name: string): Handlers {
  const search = async (query: string, signal?: AbortSignal): Promise<TransactionPlace[]> =>
    (await rpc.call('tx_search', { query, prove: false, page: '1', per_page: String(PAGE), order_by: 'desc' }, signal))
      .objects('txs', PAGE)
      .map(placeOf);

  return {
    async findTransaction({ hash }, signal) {
      try {
        return placeOf(await rpc.call('tx', { hash: base64.encode(hash), prove: false }, signal));
      } catch (error) {
        if (!LACKS.has(failureOf(error).reason)) throw error;
      }
      const [place] = await search(`eth.hash='${upperHex(hash).toLowerCase()}'`, signal);
      if (!place) throw unavailable('not-found', `${name} knows no transaction with that hash.`);
      return place;
    },
    async findBlock({ hash }, signal) {
      const result = await rpc.call('block_by_hash', { hash: base64.encode(hash) }, signal);
      if (!result.has('block')) throw unavailable('not-found', `${name} knows no block with that hash.`);
      return result.object('block').object('header').number('height', 1);
    },
    async findByAddress({ address }, signal) {
      if (!/^[ft][0-4][a-z0-9]{1,120}$/.test(address))
        throw unavailable('not-found', 'That is not a Filecoin address.');
      // A node indexes addresses with the prefix of the network that it is configured for.
      const queries = ['from', 'to'].flatMap((side) =>
        ['t', 'f'].map((prefix) => `message.${side}='${prefix}${address.slice(1)}'`),
      );
      const places = (await Promise.all(queries.map((query) => search(query, signal)))).flat();
      return [...new Map(places.map((place) => [`${place.height} ${place.index}`, place])).values()]
        .sort((a, b) => b.height - a.height || b.index - a.index)
        .slice(0, PAGE);
    },
  };
}

function broadcastHandlers(rpc: RpcClient): Handlers {
  return {
    async broadcastTransaction({ bytes }, signal) {
      const result = await rpc.call('broadcast_tx_sync', { tx: base64.encode(bytes) }, signal);
      return { code: result.number('code', 0, 2 ** 32 - 1), log: result.text('log').slice(0, 2000) };
    },
    async broadcastEvidence({ json }, signal) {
      return (await rpc.call('broadcast_evidence', { evidence: JSON.parse(json) }, signal)).base64('hash', 64);
    },
  };
}

/** The block that a source must have in order to answer. */
function heightNeeded(kind: RequestKind, params: object): number | undefined {
  const { from, height = from } = params as { from?: number; height?: number };
  return kind === 'stateRoot' ? (height as number) + 1 : height;
}

export function rpcSource(address: RpcAddress): Source {
  const endpoint = endpointOf(address);
  const { name } = endpoint;
  const rpc = new RpcClient(endpoint);
  const lag = new Lag(endpoint.timer);
  const node = sourceFrom(name, {
    ...blockHandlers(rpc, name),
    ...stateHandlers(rpc, name),
    ...searchHandlers(rpc, name),
    ...broadcastHandlers(rpc),
  });
  let highest = 0;
  const claim = (height = 0): void => {
    highest = Math.max(highest, height);
  };
  return {
    name,
    async get(kind, params, signal) {
      const needed = heightNeeded(kind, params);
      const claimed = needed !== undefined && needed <= highest;
      const reply = await lag.ask(kind, claimed, () => node.get(kind, params, signal), signal, highest);
      // A node knows the validators of the block after its last.
      if (kind !== 'validators') claim(kind === 'status' ? (reply as SourceStatus).height : needed);
      return reply;
    },
    glance: node.get,
    watchHeads(announce, signal, onListening) {
      const onHead = (height: number): void => {
        claim(height);
        announce(height);
      };
      void watchRpcHeads(endpoint, onHead, signal, onListening);
    },
    strained: () => rpc.transport.strained,
    bytesReceived: () => rpc.transport.bytesReceived,
  };
}
