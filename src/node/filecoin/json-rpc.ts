/** JSON-RPC with positional parameters, as Lotus, Forest and Ethereum nodes speak it. */
import { decodeUtf8 } from '../../core/codec.ts';
import { isObject } from '../../core/filecoin/json-fields.ts';
import { unavailable } from '../../core/verdict.ts';
import type { Endpoint } from '../sources/rpc/endpoint.ts';
import { readUpTo } from '../streams.ts';
import { limiter } from '../timing.ts';
import { readReply } from './source.ts';

const MAX_REPLY_BYTES = 8 * 2 ** 20;
const MAX_IN_FLIGHT = 6;
const METHOD_NOT_FOUND = -32601;
export const REQUEST_TIMEOUT_MS = 30_000;

export interface JsonRpc {
  readonly name: string;
  /** Rejects with an `unavailable` verdict, also where `read` refuses the result. */
  call<T>(method: string, params: readonly unknown[], read: (result: unknown) => T): Promise<T>;
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeUtf8(bytes));
  } catch {
    return undefined;
  }
}

function errorOf(name: string, method: string, error: unknown): Error {
  const { code, message } = isObject(error) ? error : { code: 0, message: error };
  const text = typeof message === 'string' ? message.replace(/\s+/g, ' ').slice(0, 200) : 'no message';
  if (code === METHOD_NOT_FOUND) return unavailable('request-unsupported', `${name} does not offer ${method}.`);
  if (/null round/i.test(text)) return unavailable('null-round', `${name} has no block there: ${text}.`);
  if (/not found|could not find/i.test(text)) return unavailable('not-found', `${name} does not have that: ${text}.`);
  return unavailable('source-error', `${name} answered ${method} with an error: ${text}.`);
}

export function jsonRpc({ url, name, headers }: Endpoint): JsonRpc {
  const inFlight = limiter(MAX_IN_FLIGHT);
  async function post(body: string): Promise<[status: number, bytes: Uint8Array | undefined]> {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    try {
      // A redirect would lead to a host that the user never named.
      const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal });
      return [response.status, response.body ? await readUpTo(response.body, MAX_REPLY_BYTES) : new Uint8Array()];
    } catch {
      const cause = signal.aborted ? 'it did not answer in time' : 'it is down, or does not allow this caller (CORS)';
      throw unavailable('source-unreachable', `${name} cannot be reached: ${cause}.`);
    }
  }
  return {
    name,
    async call(method, params, read) {
      const [status, bytes] = await inFlight(() => post(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })));
      if (!bytes) throw unavailable('reply-too-large', `${name} sent a reply past the limit of 8 MiB.`);
      const reply = parseJson(bytes);
      if (!isObject(reply) || !('jsonrpc' in reply)) {
        throw unavailable('source-error', `${name} does not answer in JSON-RPC (HTTP status ${status}).`);
      }
      if (reply.error) throw errorOf(name, method, reply.error);
      return readReply(name, () => read(reply.result ?? null));
    },
  };
}
