/** JSON-RPC over HTTP, with limits, and with CometBFT's errors told apart. */
import { decodeUtf8, malformed } from '../../../../core/codec.ts';
import { Fields } from '../../../../core/cometbft/json.ts';
import { failureOf, messageOf, unavailable, type VerdictError } from '../../../../core/verdict.ts';
import { readUpTo } from '../../../platform/streams.ts';
import { limiter } from '../../../platform/timing.ts';
import type { Endpoint } from './endpoint.ts';

/** A block of CometBFT's default maximum, 21 MiB, is 28 MiB in base64. */
const MAX_REPLY_BYTES = 48 * 2 ** 20;
/** Parsing costs memory for each object and list, far more than their bytes. */
const MAX_REPLY_CONTAINERS = 1_000_000;
/** CometBFT's default `max_request_batch_size`. */
export const MAX_BATCH = 10;
const MAX_IN_FLIGHT = 6;

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens at that address',
  ECONNRESET: 'the connection was cut',
  ENOTFOUND: 'that host name is unknown',
  UND_ERR_SOCKET: 'the connection was cut',
};

function causeOf(error: unknown): string {
  const { cause } = error as { cause?: { code?: string } };
  // A browser hides the cause, so as not to tell a page what lies behind a firewall.
  if (!cause) return 'it is down, or does not allow this page to call it (CORS)';
  return CAUSES[cause.code ?? ''] ?? messageOf(cause).replace(/\s+/g, ' ').trim().slice(0, 120);
}

function countContainers(json: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < json.length; i++) if (json[i] === 0x7b || json[i] === 0x5b) count++;
  return count;
}

function rpcFailure(name: string, method: string, error: Fields): VerdictError {
  const said = (error.isText('data') && error.text('data')) || error.text('message');
  const text = said.replace(/\s+/g, ' ').slice(0, 300);
  const [, asked, tip] =
    /height (\d+) must be less than or equal to the current blockchain height (\d+)/.exec(text) ??
    /min height (\d+) can't be greater than max height (\d+)/.exec(text) ??
    [];
  if (asked) return unavailable('height-not-reached', `${name} has no block ${asked}: its newest is ${tip}.`);
  const [, wanted, lowest] = /height (\d+) is not available, lowest height is (\d+)/.exec(text) ?? [];
  if (wanted) return unavailable('height-pruned', `${name} does not have block ${wanted}: its oldest is ${lowest}.`);
  if (error.number('code', -(2 ** 31)) === -32601) {
    return method === 'status' || method === 'commit'
      ? unavailable(
          'not-cometbft',
          `${name} is not a CometBFT RPC: give that port (26657 by default), not the Ethereum API's (8545).`,
        )
      : unavailable('request-unsupported', `${name} does not offer ${method}.`);
  }
  if (/not found|could not find|indexing is disabled|not persisting/i.test(text))
    return unavailable('not-found', `${name} does not have that: ${text}.`);
  return unavailable('source-error', `${name} answered ${method} with an error: ${text}.`);
}

export class RpcClient {
  bytesReceived = 0;
  readonly #endpoint: Endpoint;
  readonly #inFlight = limiter(MAX_IN_FLIGHT);
  #batches = true;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  async #post(body: object, signal?: AbortSignal): Promise<unknown> {
    const { url, name, headers } = this.#endpoint;
    const { status, bytes } = await this.#inFlight(async () => {
      try {
        // A redirect would lead to a host that the user never named.
        const response = await fetch(url, {
          method: 'POST',
          headers,
          body: JSON.stringify(body),
          redirect: 'manual',
          signal,
        });
        return {
          status: response.status,
          bytes: response.body ? await readUpTo(response.body, MAX_REPLY_BYTES) : new Uint8Array(),
        };
      } catch (error) {
        throw unavailable('source-unreachable', `${name} cannot be reached: ${causeOf(error)}.`);
      }
    });
    if (!bytes || (bytes.length > MAX_REPLY_CONTAINERS && countContainers(bytes) > MAX_REPLY_CONTAINERS)) {
      throw unavailable('reply-too-large', `${name} sent a reply past the limit of 48 MiB or a million objects.`);
    }
    this.bytesReceived += bytes.length;
    try {
      const json: unknown = JSON.parse(decodeUtf8(bytes));
      if (Array.isArray(json) || 'jsonrpc' in (json as object)) return json;
    } catch {
      // What the reply was instead is said below.
    }
    if (status === 0 || (status >= 300 && status < 400))
      throw unavailable('source-redirects', `${name} redirects to another address: give that one.`);
    if (status >= 400 && status !== 404 && status !== 405)
      throw unavailable('source-error', `${name} answered with HTTP status ${status}.`);
    throw unavailable(
      'not-cometbft',
      `${name} does not answer in JSON-RPC (HTTP status ${status}): is it CometBFT's RPC port?`,
    );
  }

  #resultOf(method: string, reply: unknown): Fields {
    const envelope = new Fields(reply, 'the reply');
    if (envelope.has('error')) throw rpcFailure(this.#endpoint.name, method, envelope.object('error'));
    return envelope.object('result');
  }

  async call(method: string, params: object, signal?: AbortSignal): Promise<Fields> {
    return this.#resultOf(method, await this.#post({ jsonrpc: '2.0', id: 0, method, params }, signal));
  }

  /** The results of up to `MAX_BATCH` calls, as far as the first that fails. The first must not. */
  async batch(method: string, calls: readonly object[], signal?: AbortSignal): Promise<Fields[]> {
    const replies = calls.length > 1 && this.#batches ? await this.#tryBatch(method, calls, signal) : undefined;
    if (!replies) return [await this.call(method, calls[0] as object, signal)];
    const results: Fields[] = [];
    try {
      for (const id of calls.keys()) {
        const reply = replies.find((candidate) => (candidate as { id?: unknown } | null)?.id === id);
        if (!reply) throw malformed('a batch lacks an answer');
        results.push(this.#resultOf(method, reply));
      }
    } catch (error) {
      if (!results.length) throw error;
    }
    return results;
  }

  /** Some proxies refuse batches. Such a source is asked one call at a time from then on. */
  async #tryBatch(method: string, calls: readonly object[], signal?: AbortSignal): Promise<unknown[] | undefined> {
    const replies = await this.#post(
      calls.map((params, id) => ({ jsonrpc: '2.0', id, method, params })),
      signal,
    ).catch((error) => {
      if (failureOf(error).reason === 'source-unreachable') throw error;
    });
    this.#batches = Array.isArray(replies);
    return Array.isArray(replies) ? replies : undefined;
  }
}
