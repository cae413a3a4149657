/** JSON-RPC 2.0 around a `Requester`, whatever carries the text. */

import type { Requester } from '../../../node/facade/provider.ts';
import {
  INVALID_REQUEST,
  LIMIT_EXCEEDED,
  METHOD_NOT_FOUND,
  ProviderRpcError,
  toRpcError,
  UNSUPPORTED_METHOD,
} from '../../../node/facade/provider.ts';
import { ByteBudget } from './byte-budget.ts';

/** Room for a transaction of 1 MiB in hex. */
export const MAX_BODY_BYTES = 3 * 2 ** 20;
/** ethers sends batches of up to 100. */
export const MAX_BATCH = 100;
export const MAX_IN_FLIGHT = 256;
/** All that large requests, their work and large replies may hold at one time. */
export const BYTE_BUDGET = 128 * 2 ** 20;
/** A message up to this size is read or sent without a share: the limits on connections and requests bound those. */
export const SMALL_BYTES = 64 * 1024;
/** A request up to this size is worked on without one, and so never waits behind large ones. */
export const TINY_BYTES = 2 * 1024;
/** A client that holds a share must send its body within this time, and not stop reading its reply for longer. */
export const STALL_MS = 10_000;
/** A call's data is held as bytes, text, a parsed string and again by the EVM, and leaves as much garbage. */
const WORK_PER_BYTE = 32;

const PARSE_ERROR = -32700;
const NO_ROOM = 'The reply does not fit in the 128 MiB that all requests and replies share.';

type Id = string | number | null;

export function errorReply(id: Id, { code, message, data }: ProviderRpcError): string {
  const error = { code: code === UNSUPPORTED_METHOD ? METHOD_NOT_FOUND : code, message, data };
  return JSON.stringify({ jsonrpc: '2.0', id, error });
}

const invalid = (message: string): string => errorReply(null, new ProviderRpcError(INVALID_REQUEST, message));

/** Answers the messages of all clients, and bounds the work that they have under way. */
export class JsonRpc {
  readonly #budget = new ByteBudget(BYTE_BUDGET);
  #inFlight = 0;

  /** Waits until a body of this size may be worked on, and holds its share until `until` aborts. */
  async admit(bytes: number, until: AbortSignal): Promise<boolean> {
    return bytes <= TINY_BYTES || this.#budget.wait(bytes * WORK_PER_BYTE, until);
  }

  /** Holds bytes until `until` aborts. False if there is no room now. */
  take(bytes: number, until: AbortSignal): boolean {
    return this.#budget.take(bytes, until);
  }

  /** The reply to one body. Notifications alone get none. What it gathers, and a large reply, hold a share until `sent` aborts. */
  async answer(text: string, request: Requester, sent: AbortSignal): Promise<string | undefined> {
    let body: unknown;
    try {
      body = JSON.parse(text);
    } catch {
      return errorReply(null, new ProviderRpcError(PARSE_ERROR, 'The request is not valid JSON.'));
    }
    // A large request's share covers a reply of like size.
    let free = Math.max(4 * text.length, SMALL_BYTES);
    const hold = (bytes: number): void => {
      if (bytes <= free) free -= bytes;
      else if (!this.take(bytes, sent)) throw new ProviderRpcError(LIMIT_EXCEEDED, NO_ROOM);
    };
    if (!Array.isArray(body)) return this.#answerOne(body, request, hold);
    if (!body.length || body.length > MAX_BATCH) return invalid(`A batch must hold from 1 to ${MAX_BATCH} requests.`);
    const replies = (await Promise.all(body.map((call) => this.#answerOne(call, request, hold)))).filter(Boolean);
    return replies.length ? `[${replies.join()}]` : undefined;
  }

  async #answerOne(call: unknown, request: Requester, hold: (bytes: number) => void): Promise<string | undefined> {
    const { id, method, params } = (call ?? {}) as Record<string, unknown>;
    const hasId = id === null || typeof id === 'string' || typeof id === 'number';
    if (typeof method !== 'string' || (!hasId && id !== undefined)) {
      return invalid('A request is an object with a method, and an id that is a string or a number.');
    }
    this.#inFlight++;
    try {
      if (this.#inFlight > MAX_IN_FLIGHT) {
        throw new ProviderRpcError(LIMIT_EXCEEDED, `More than ${MAX_IN_FLIGHT} requests are under way. Try again.`);
      }
      const reply = JSON.stringify({ jsonrpc: '2.0', id, result: await request(method, params, hold) });
      hold(reply.length);
      return hasId ? reply : undefined;
    } catch (error) {
      return hasId ? errorReply(id, toRpcError(error)) : undefined;
    } finally {
      this.#inFlight--;
    }
  }
}
