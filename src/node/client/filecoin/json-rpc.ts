/** The dialect of JSON-RPC that Lotus, Forest and Ethereum nodes speak: its limits, and its errors told apart. */
import { unavailable, VerdictError } from '../../../core/verdict.ts';
import { realTimer } from '../../platform/clock.ts';
import type { Endpoint } from '../../platform/http.ts';
import { RpcTransport } from '../../platform/json-rpc.ts';
import type { Dialect, RpcError } from '../../platform/json-rpc-reply.ts';
import { Lag } from '../sources/lag.ts';
import { LACKS } from '../sources/source.ts';
import { readReply } from './source.ts';

const METHOD_NOT_FOUND = -32601;
const INVALID_PARAMS = -32602;
export const REQUEST_TIMEOUT_MS = 30_000;

const LOTUS: Dialect = {
  maxBatch: 16,
  batches: () => true,
  maxReplyBytes: 8 * 2 ** 20,
  deadlineMs: REQUEST_TIMEOUT_MS,
  notJsonRpc: (name, status) =>
    unavailable('source-error', `${name} does not answer in JSON-RPC (HTTP status ${status}).`),
};

export interface JsonRpc {
  readonly name: string;
  /** For work that can wait: resolves once the request budget has room for other calls, or after 10 s. */
  leaveRoom(): Promise<void>;
  /** Rejects with an `unavailable` verdict, also where `read` refuses the result. `read` may say that the source lacks it. */
  call<T>(method: string, params: readonly unknown[], read: (result: unknown) => T, signal?: AbortSignal): Promise<T>;
  /** Likewise, but what the source lacks is not asked for again in the hope of a node that is further on. */
  callOnce: JsonRpc['call'];
}

function errorOf(name: string, method: string, params: readonly unknown[], { code, text }: RpcError): VerdictError {
  if (code === METHOD_NOT_FOUND) return unavailable('request-unsupported', `${name} does not offer ${method}.`);
  // A node from before the tag takes it for a number that it cannot read.
  if (
    params[0] === 'finalized' &&
    (code === INVALID_PARAMS || /invalid|unsupported|not supported|pars(e|ing)/i.test(text))
  )
    return unavailable('request-unsupported', `${name} does not know the block tag "finalized": ${text}.`);
  if (/null round/i.test(text)) return unavailable('null-round', `${name} has no block there: ${text}.`);
  if (/lookbacks of more than/.test(text))
    return unavailable('height-pruned', `${name} does not look that far back: ${text}.`);
  if (/future epoch|height in future|greater than start point|not yet available|future power table/.test(text))
    return unavailable('height-not-reached', `${name} is not there yet: ${text}.`);
  if ((method.includes('F3') ? /f3 is disabled/ : /(module|indexer is) disabled|method not supported/).test(text))
    return unavailable('request-unsupported', `${name} does not offer ${method}: ${text}.`);
  if (/not found|could not find|can't find|before the first instance/i.test(text))
    return unavailable('not-found', `${name} does not have that: ${text}.`);
  return unavailable('source-error', `${name} answered ${method} with an error: ${text}.`);
}

export function jsonRpc(endpoint: Endpoint): JsonRpc {
  const { name } = endpoint;
  const transport = new RpcTransport(endpoint, LOTUS);
  const lag = new Lag(endpoint.timer);
  const callOnce: JsonRpc['call'] = async (method, params, read, signal) => {
    const reply = await transport.call(method, params, signal);
    if (reply.error) throw errorOf(name, method, params, reply.error);
    try {
      return read(reply.result);
    } catch (error) {
      if (error instanceof VerdictError && LACKS.has(error.failure.reason)) throw error;
      return readReply(name, () => {
        throw error;
      });
    }
  };
  return {
    name,
    async leaveRoom() {
      for (let waits = 0; transport.strained && waits < 20; waits++) await (endpoint.timer ?? realTimer).sleep(500);
    },
    call: (method, params, read, signal) =>
      lag.ask(method, false, () => callOnce(method, params, read, signal), signal),
    callOnce,
  };
}
