/** CometBFT's dialect of JSON-RPC: its limits, and its errors told apart. */
import { Fields } from '../../../../core/cometbft/json.ts';
import { failureOf, unavailable, type VerdictError } from '../../../../core/verdict.ts';
import { Deadline } from '../../../platform/deadline.ts';
import { Flights } from '../../../platform/flights.ts';
import type { Endpoint } from '../../../platform/http.ts';
import { RpcTransport } from '../../../platform/json-rpc.ts';
import type { Dialect, RpcError } from '../../../platform/json-rpc-reply.ts';
import { leadingSuccesses, until } from '../../../platform/timing.ts';

/** CometBFT's default `max_request_batch_size`. */
export const MAX_BATCH = 10;
const METHOD_NOT_FOUND = -32601;

/** A node runs a batch's calls one after another, so a header never waits behind a large block or a state query. */
const BATCHES = new Map([
  ['commit', 'headers'],
  ['blockchain', 'headers'],
  ['validators', 'headers'],
  ['block', 'bodies'],
  ['block_results', 'bodies'],
  ['abci_query', 'state'],
]);

const COMETBFT: Dialect = {
  maxBatch: MAX_BATCH,
  batches: (method) => BATCHES.get(method) ?? false,
  serial: 'abci_query',
  // A block of CometBFT's default maximum, 21 MiB, is 28 MiB in base64.
  maxReplyBytes: 48 * 2 ** 20,
  deadlineMs: 10_000,
  notJsonRpc: (name, status) =>
    unavailable(
      'not-cometbft',
      `${name} does not answer in JSON-RPC (HTTP status ${status}): is it CometBFT's RPC port?`,
    ),
};

function rpcFailure(name: string, method: string, { code, text }: RpcError): VerdictError {
  const [, asked, tip] =
    /height (\d+) must be less than or equal to the current blockchain height (\d+)/.exec(text) ??
    /min height (\d+) can't be greater than max height (\d+)/.exec(text) ??
    [];
  if (asked) return unavailable('height-not-reached', `${name} has no block ${asked}: its newest is ${tip}.`);
  const [, wanted, lowest] = /height (\d+) is not available, lowest height is (\d+)/.exec(text) ?? [];
  if (wanted) return unavailable('height-pruned', `${name} does not have block ${wanted}: its oldest is ${lowest}.`);
  if (code === METHOD_NOT_FOUND) {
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
  readonly transport: RpcTransport;
  readonly #name: string;
  readonly #calls = new Flights<Fields>();

  constructor(endpoint: Endpoint) {
    this.transport = new RpcTransport(endpoint, COMETBFT);
    this.#name = endpoint.name;
  }

  /** Equal calls in flight are merged, but for a broadcast and for the tip, which must be newer than the question. */
  call(method: string, params: object, signal?: AbortSignal): Promise<Fields> {
    const own = method === 'status' || method.startsWith('broadcast');
    return own ? this.#send(method, params, signal) : this.shared(method, params, signal);
  }

  /** Like `call`, where any answer that is on its way will do. */
  async shared(method: string, params: object, signal?: AbortSignal): Promise<Fields> {
    const key = `${method} ${JSON.stringify(params)}`;
    const running = this.#calls.running(key);
    if (!running) return this.#calls.launch([key], this.#send(method, params, signal));
    // The first caller's deadline holds for both. If that caller gives up, this one asks for itself.
    const release = Deadline.of(signal)?.hold();
    try {
      return await until(running, signal, () => unavailable('cancelled', 'The request was cancelled.'));
    } catch (error) {
      if (signal?.aborted || failureOf(error).reason !== 'cancelled') throw error;
    } finally {
      release?.();
    }
    return this.shared(method, params, signal);
  }

  async #send(method: string, params: object, signal?: AbortSignal): Promise<Fields> {
    const reply = await this.transport.call(method, params, signal);
    if (!reply.error) return new Fields(reply.result, 'result');
    // The first try of a broadcast arrived, and only its answer was lost. An empty result has the code 0.
    if (reply.resent && /tx already exists in cache/.test(reply.error.text)) return new Fields({}, 'result');
    throw rpcFailure(this.#name, method, reply.error);
  }

  /** The results of several calls, as far as the first that fails. The first must not. */
  batch(method: string, calls: readonly object[], signal?: AbortSignal): Promise<Fields[]> {
    return leadingSuccesses(calls.map((params) => this.call(method, params, signal)));
  }
}
