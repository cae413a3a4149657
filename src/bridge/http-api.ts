/** The bridge over plain HTTP. */

import type { IncomingMessage, ServerResponse } from 'node:http';
import { base64urlnopad } from '@scure/base';
import { NO_BYTES, utf8ToBytes } from '../core/bytes.ts';
import { type Failure, failureOf, InputError, unavailable } from '../core/verdict.ts';
import { encodedAnswer } from '../node/client/p2p/responder.ts';
import { LACKS, type Params, type RequestKind } from '../node/client/sources/source.ts';
import { getSignedHeaders } from '../node/client/sources/spans.ts';
import { decodeParams, decodeReply, isRequestKind } from '../node/client/sources/wire.ts';
import { API, isPosted } from '../node/services/bridge-client/http-paths.ts';
import type { Clients } from './clients.ts';
import { answerBlock } from './gateway.ts';
import { type Reply, send } from './http-reply.ts';
import type { BridgeProver } from './prover/prover.ts';
import type { ServedChain } from './served-chain.ts';

const MAX_BODY_BYTES = 2 * 2 ** 20;
/** What a page may send: IPFS's clients add headers that a browser asks about first. */
const ALLOWED: Reply = {
  body: NO_BYTES,
  caching: 'none',
  status: 204,
  headers: {
    allow: 'GET, HEAD, POST, OPTIONS',
    'access-control-allow-headers': '*',
    'access-control-max-age': '86400',
  },
};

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
  readonly #clients: Clients;

  constructor(chains: () => readonly ServedChain[], prover: BridgeProver, clients: Clients) {
    this.#chains = chains;
    this.#prover = prover;
    this.#clients = clients;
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
    await send(reply, request, response);
  }

  async #reply(request: IncomingMessage): Promise<Reply> {
    const client = this.#clients.at(request.socket.remoteAddress);
    if (client && !client.requests.take()) throw unavailable('peer-busy', 'This address asks too often.');
    const { pathname, search, searchParams } = new URL(request.url ?? '', 'http://bridge');
    if (request.method === 'OPTIONS') return ALLOWED;
    if (!/^(GET|HEAD|POST)$/.test(request.method ?? '')) return { ...ALLOWED, status: 405 };
    if (pathname.startsWith('/ipfs/')) {
      // Naming the chain only spares asking every node.
      const named = searchParams.get('chain');
      return answerBlock(
        pathname.slice(6),
        searchParams,
        request.headers,
        named ? [this.#chain(named)] : this.#chains(),
      );
    }
    const [what, name, kind = '', params = ''] = pathname
      .slice(API.length + 2)
      .split('/')
      .map(decodeURIComponent);
    if (what === 'proofs' && name) return this.#prover.prove(name + search, client);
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
    // The bridge's own cache may hold only the start of a span, and only a whole one is immutable.
    const span = kind === 'signedHeaders' ? decodeParams(kind, params) : undefined;
    if (span && span.from + span.count <= tip) await getSignedHeaders(upstream.get, span.from, span.count);
    const body = await encodedAnswer(upstream.get, kind, params);
    return { body, caching: isPosted(kind) ? 'none' : isSettled(kind, params, body, tip) ? 'settled' : 'passing' };
  }
}

function fromBase64(text: string): Uint8Array {
  try {
    return base64urlnopad.decode(text);
  } catch {
    throw new InputError("A request's parameters are written in base64url, without padding.");
  }
}
