/** JSON-RPC with positional parameters, as Lotus, Forest and Ethereum nodes speak it. */
import { decodeUtf8 } from '../../../core/codec.ts';
import { isObject } from '../../../core/filecoin/json-fields.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import { readUpTo } from '../../platform/streams.ts';
import { limiter } from '../../platform/timing.ts';
import type { Endpoint } from '../sources/rpc/endpoint.ts';
import { readReply } from './source.ts';

const MAX_REPLY_BYTES = 8 * 2 ** 20;
const MAX_IN_FLIGHT = 6;
const MAX_BATCH = 16;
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

/** The parsed reply: a JSON-RPC answer, or a list of them. */
async function post({ url, name, headers }: Endpoint, request: object): Promise<unknown> {
  const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
  let status: number;
  let bytes: Uint8Array | undefined;
  try {
    // A redirect would lead to a host that the user never named.
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body: JSON.stringify(request),
      redirect: 'manual',
      signal,
    });
    status = response.status;
    bytes = response.body ? await readUpTo(response.body, MAX_REPLY_BYTES) : new Uint8Array();
  } catch {
    const cause = signal.aborted ? 'it did not answer in time' : 'it is down, or does not allow this caller (CORS)';
    throw unavailable('source-unreachable', `${name} cannot be reached: ${cause}.`);
  }
  if (!bytes) throw unavailable('reply-too-large', `${name} sent a reply past the limit of 8 MiB.`);
  const reply = parseJson(bytes);
  if (Array.isArray(reply) || (isObject(reply) && 'jsonrpc' in reply)) return reply;
  throw unavailable('source-error', `${name} does not answer in JSON-RPC (HTTP status ${status}).`);
}

interface Call {
  readonly method: string;
  readonly params: readonly unknown[];
  readonly settle: (reply: Promise<unknown> | unknown) => void;
}

const requestOf = ({ method, params }: Call, id: number = 0): object => ({ jsonrpc: '2.0', id, method, params });

/** Calls that wait at the same time go as one batch. A source that refuses a batch is asked singly from then on. */
export function jsonRpc(endpoint: Endpoint): JsonRpc {
  const { name } = endpoint;
  const inFlight = limiter(MAX_IN_FLIGHT);
  const waiting: Call[] = [];
  let batchSize = MAX_BATCH;

  async function sendBatch(calls: readonly Call[]): Promise<void> {
    const sent = post(endpoint, calls.map(requestOf));
    let unreachable = false;
    const replies = await sent.catch((error) => {
      unreachable = failureOf(error).reason === 'source-unreachable';
    });
    const answers = calls.map((_, id) => Array.isArray(replies) && replies.find((reply) => reply?.id === id));
    for (const [id, call] of calls.entries()) {
      if (unreachable || answers[id]) call.settle(answers[id] || sent);
      else {
        batchSize = 1;
        enqueue(call);
      }
    }
  }

  async function sendWaiting(): Promise<void> {
    const [first, ...others] = waiting.splice(0, batchSize);
    if (!first) return;
    if (others.length) return sendBatch([first, ...others]);
    const reply = post(endpoint, requestOf(first));
    first.settle(reply);
    await reply.catch(() => {});
  }

  function enqueue(call: Call): void {
    waiting.push(call);
    queueMicrotask(() => inFlight(sendWaiting));
  }

  return {
    name,
    async call(method, params, read) {
      const reply = await new Promise((settle) => enqueue({ method, params, settle }));
      if (!isObject(reply)) throw unavailable('reply-malformed', `${name} answered one call with a list.`);
      if (reply.error) throw errorOf(name, method, reply.error);
      return readReply(name, () => read(reply.result ?? null));
    },
  };
}
