/** The bridge over plain HTTP. An answer says how long it holds, so that any cache in front can serve a crowd. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { base64urlnopad } from '@scure/base';
import { LRUCache } from 'lru-cache';
import { utf8ToBytes } from '../core/bytes.ts';
import { checkBlock, IDENTITY, parseCid } from '../core/ipld.ts';
import { type Failure, failureOf, InputError, unavailable } from '../core/verdict.ts';
import { encodedAnswer } from '../node/client/p2p/responder.ts';
import { LACKS, type Params, type RequestKind } from '../node/client/sources/source.ts';
import { decodeParams, decodeReply, isRequestKind } from '../node/client/sources/wire.ts';
import { parseTrust } from '../node/client/trust.ts';
import { Allowance } from '../node/platform/allowance.ts';
import { API, encodeProof, isPosted } from '../node/services/bridge-client/protocol.ts';
import { clientOf, limitFor } from './http-server.ts';
import type { BridgeProver } from './prover.ts';
import type { ServedChain } from './served-chain.ts';

const MAX_BODY_BYTES = 2 * 2 ** 20;
const RAW_BLOCK = 'application/vnd.ipld.raw';
/** A block is its hash. A node's answer about a height could be wrong, and should not outlast its mending for ever. */
const CACHING = {
  block: 'public, max-age=29030400, immutable',
  settled: 'public, max-age=86400, immutable',
  passing: 'public, max-age=1',
  none: 'no-store',
} as const;
/** For one address: the milliseconds of proving that it may cause each second, and at once. */
const PROVING = { perSecond: 200, burst: 10_000, atOnce: 2 };
const REQUESTS_PER_SECOND = 500;

interface Reply {
  readonly body: Uint8Array;
  readonly caching: keyof typeof CACHING;
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
}

interface Client {
  readonly requests: Allowance;
  readonly proving: Allowance;
  proofs: number;
}

const json = (value: unknown, caching: Reply['caching'], status = 200): Reply => ({
  body: utf8ToBytes(JSON.stringify(value)),
  caching,
  status,
  headers: { 'content-type': 'application/json', ...(status === 429 && { 'retry-after': '1' }) },
});

function refusal({ reason, message }: Failure): Reply {
  if (LACKS.has(reason) || reason === 'chain-not-served') return json({ reason, message }, 'passing', 404);
  const status = reason === 'peer-busy' ? 429 : /^(request-|reply-malformed)/.test(reason) ? 400 : 500;
  return json({ reason, message }, 'none', status);
}

/** Whether no later block can change the answer. The votes on a block are final once the next block holds them. */
function isSettled(kind: RequestKind, params: Uint8Array, body: Uint8Array, tip: number): boolean {
  if (kind === 'headers' || kind === 'signedHeaders') {
    const { from, count } = decodeParams(kind, params);
    return from + count <= tip && decodeReply(kind, body).length === count;
  }
  const { height } = decodeParams(kind, params) as Partial<Params<'results'>>;
  return height !== undefined && height < tip;
}

async function readBody(request: IncomingMessage): Promise<Uint8Array> {
  if (request.method !== 'POST') throw new InputError('A broadcast or an estimate is sent by POST.');
  if (Number(request.headers['content-length']) <= MAX_BODY_BYTES) return Buffer.concat(await request.toArray());
  throw unavailable('request-too-large', 'A request must state its length, and may have at most 2 MiB.');
}

export class HttpApi {
  readonly #chains: () => readonly ServedChain[];
  readonly #prover: BridgeProver;
  readonly #maxPerAddress: number | undefined;
  readonly #clients = new LRUCache<string, Client>({ max: 4096 });

  constructor(chains: () => readonly ServedChain[], prover: BridgeProver, maxPerAddress: number | undefined) {
    this.#chains = chains;
    this.#prover = prover;
    this.#maxPerAddress = maxPerAddress;
  }

  static serves({ url = '' }: IncomingMessage): boolean {
    return url.startsWith(`/${API}/`) || url.startsWith('/ipfs/');
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const reply = await this.#reply(request).catch((error) =>
      refusal(
        error instanceof InputError || error instanceof URIError
          ? unavailable('request-invalid', error.message).failure
          : failureOf(error),
      ),
    );
    const packs = reply.body.length > 1024 && /\bgzip\b/.test(request.headers['accept-encoding'] ?? '');
    const body = packs ? await promisify(gzip)(reply.body, { level: 1 }) : reply.body;
    response.writeHead(reply.status ?? 200, {
      'content-type': 'application/octet-stream',
      'content-length': body.length,
      'cache-control': CACHING[reply.caching],
      'x-content-type-options': 'nosniff',
      'access-control-allow-origin': '*',
      vary: 'accept-encoding',
      ...(packs && { 'content-encoding': 'gzip' }),
      ...reply.headers,
    });
    response.end(body);
  }

  /** Nothing for a proxy or a cache, which speaks for many. */
  #clientOf({ socket }: IncomingMessage): Client | undefined {
    const address = clientOf(socket.remoteAddress ?? '');
    if (!Number.isFinite(limitFor(address, this.#maxPerAddress))) return undefined;
    const client = this.#clients.get(address) ?? {
      requests: new Allowance(REQUESTS_PER_SECOND, 4 * REQUESTS_PER_SECOND),
      proving: new Allowance(PROVING.perSecond, PROVING.burst),
      proofs: 0,
    };
    this.#clients.set(address, client);
    return client;
  }

  async #reply(request: IncomingMessage): Promise<Reply> {
    const client = this.#clientOf(request);
    if (client && !client.requests.take()) throw unavailable('peer-busy', 'This address asks too often.');
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://bridge');
    if (pathname.startsWith('/ipfs/')) return this.#block(pathname.slice(6), searchParams, request);
    const [what, name, kind = '', params = ''] = pathname
      .slice(API.length + 2)
      .split('/')
      .map(decodeURIComponent);
    if (what === 'proofs' && name) return this.#proof(name, searchParams, client);
    if (what === 'chains' && !name) return json({ version: 1, chains: this.#chains().map(({ id }) => id) }, 'passing');
    if (what !== 'chains' || !isRequestKind(kind))
      throw unavailable('request-unsupported', 'The bridge has no such answer.');
    return this.#answer(this.#chain(name), kind, isPosted(kind) ? await readBody(request) : fromBase64(params));
  }

  #chain(id: string | undefined): ServedChain {
    const chain = this.#chains().find((one) => one.id === id);
    if (!chain) throw unavailable('chain-not-served', 'It does not serve that chain.');
    return chain;
  }

  async #answer({ upstream, tip }: ServedChain, kind: RequestKind, params: Uint8Array): Promise<Reply> {
    const body = await encodedAnswer(upstream.get, kind, params);
    return { body, caching: isPosted(kind) ? 'none' : isSettled(kind, params, body, tip) ? 'settled' : 'passing' };
  }

  /** As IPFS's trustless gateway specification has it for block responses. `chain` only spares asking every node. */
  async #block(text: string, query: URLSearchParams, { headers }: IncomingMessage): Promise<Reply> {
    const format = query.get('format');
    if (format ? format !== 'raw' : !headers.accept?.includes(RAW_BLOCK)) {
      throw new InputError(`Only single blocks are served: ask with ?format=raw, or accept ${RAW_BLOCK}.`);
    }
    const cid = parseCid(text);
    const named = query.get('chain');
    const asks = (cid.multihash.code === IDENTITY ? [] : named ? [this.#chain(named)] : this.#chains()).map(
      async ({ upstream }) => checkBlock(cid, await upstream.get('ipld', { cid: cid.bytes })),
    );
    const body =
      cid.multihash.code === IDENTITY
        ? cid.multihash.digest
        : await Promise.any(asks).catch(({ errors }: AggregateError) => {
            throw (
              errors.find((error) => !LACKS.has(failureOf(error).reason)) ??
              unavailable('ipld-block-missing', `No node has block ${cid}.`)
            );
          });
    const own = {
      'content-type': RAW_BLOCK,
      'content-disposition': `attachment; filename="${cid}.bin"`,
      etag: `"${cid}.raw"`,
    };
    return { body, caching: 'block', headers: { ...own, ...(!format && { vary: 'accept, accept-encoding' }) } };
  }

  async #proof(kind: string, query: URLSearchParams, client: Client | undefined): Promise<Reply> {
    const under = (prefix: string): [string, string][] =>
      [...query].flatMap(([name, value]) =>
        name.startsWith(prefix) ? [[name.slice(prefix.length), value] as [string, string]] : [],
      );
    const request = {
      kind,
      args: Object.fromEntries(under('arg.')),
      trust: Object.fromEntries(under('trust.').map(([role, root]) => [role, parseTrust(root)])),
      subnetId: query.get('subnet') ?? undefined,
    };
    const proof = await this.#prover.prove(request, query.get('since') ?? undefined, () => admit(client));
    return { body: encodeProof(proof), caching: 'passing' };
  }
}

function fromBase64(text: string): Uint8Array {
  try {
    return base64urlnopad.decode(text);
  } catch {
    throw new InputError("A request's parameters are written in base64url, without padding.");
  }
}

/** Charges a client for the time that its proof takes. Gives the function that ends the count. */
function admit(client: Client | undefined): () => void {
  if (!client) return () => {};
  if (client.proofs >= PROVING.atOnce || client.proving.debtMs()) {
    throw unavailable('peer-busy', 'This address has caused its share of proofs: ask for single answers.');
  }
  const began = performance.now();
  client.proofs++;
  return () => {
    client.proofs--;
    client.proving.spend(performance.now() - began);
  };
}
