/** Sorts what an RPC sent back into answers, passing faults and failures. */
import { isObject } from '../../core/json.ts';
import { unavailable, type VerdictError } from '../../core/verdict.ts';
import { type Answer, type Endpoint, isTooDense, type NoAnswer, PASSING_STATUSES, parseJson, quoted } from './http.ts';

export interface RpcError {
  readonly code: number;
  readonly text: string;
}

export type RpcReply = { readonly result: unknown; readonly error?: undefined } | { readonly error: RpcError };

export type Outcome =
  | { readonly kind: 'reply'; readonly reply: RpcReply }
  /** Trying again would not help. */
  | { readonly kind: 'failed'; readonly error: VerdictError }
  /** `present` tells that something is there to try again. */
  | { readonly kind: 'passing'; readonly error: VerdictError; readonly present: boolean }
  | { readonly kind: 'limited'; readonly error: VerdictError; readonly waitMs?: number }
  /** The call needs a smaller batch. `most` is set where the source takes none larger. */
  | { readonly kind: 'unbatched'; readonly most?: number };

export interface Dialect {
  /** The most calls in one request. */
  readonly maxBatch: number;
  /** Whether calls of this method may share a request. Those that give a name do so only with others of that name. */
  readonly batches: (method: string) => boolean | string;
  /** A method that the source answers one call at a time, so that more in flight only wait there. */
  readonly serial?: string;
  readonly maxReplyBytes: number;
  /** For a call that brings no `Deadline`. */
  readonly deadlineMs: number;
  /** The failure for something that answers, but not in JSON-RPC. */
  readonly notJsonRpc: (name: string, status: number) => VerdictError;
}

const INVALID_REQUEST = -32600;
/** Lotus's gateway says "server busy" and "connection limited". Providers' codes differ, and also mean other things. */
const LIMITED = /rate.?limit|too many requests|request (rate|count|limit)|server busy|connection limited|quota/i;
/** What a gateway says in JSON-RPC when the node behind it has failed. */
const PASSING = /try again|temporarily|bad gateway|service unavailable|upstream|connection (reset|refused)/i;
const ABOUT_BATCH = /\bbatch(es|ed|ing)?\b/i;
const ABOUT_SIZE = /large|big|limit|exceed|max|size|many|more than/i;

function replyOf(endpoint: Endpoint, json: unknown): RpcReply | undefined {
  if (!isObject(json) || !('jsonrpc' in json)) return undefined;
  if (!json.error) return { result: json.result ?? null };
  const { code, message, data } = isObject(json.error) ? json.error : { code: 0, message: json.error, data: '' };
  // CometBFT's message is "Internal error", and its data has the cause.
  const words = [message === 'Internal error' && data ? '' : message, data].filter(
    (part) => part && typeof part === 'string',
  );
  return { error: { code: Number(code) || 0, text: quoted(endpoint, words.join(': ')) || 'no message' } };
}

function limited(name: string, how: string, waitMs: number | undefined): Outcome {
  const wait = waitMs ? `, and asks for a wait of ${Math.ceil(waitMs / 1000)} s` : '';
  const error = unavailable('source-rate-limited', `${name} limits how often it may be asked (${how})${wait}.`);
  return { kind: 'limited', error, waitMs };
}

const limitIn = ({ name }: Endpoint, { error }: RpcReply, { retryAfterMs }: Answer): Outcome | undefined =>
  error && (error.code === 429 || LIMITED.test(error.text)) ? limited(name, error.text, retryAfterMs) : undefined;

function outcomeOfReply({ name }: Endpoint, reply: RpcReply): Outcome {
  if (!reply.error || !PASSING.test(reply.error.text)) return { kind: 'reply', reply };
  const error = unavailable('source-error', `${name} answered with an error: ${reply.error.text}.`);
  return { kind: 'passing', error, present: true };
}

function statusFailure({ name, headers }: Endpoint, dialect: Dialect, status: number): VerdictError {
  if (status === 0 || (status >= 300 && status < 400))
    return unavailable('source-redirects', `${name} redirects to another address: give that one.`);
  if (status === 401 || status === 403) {
    const cause = Object.keys(headers).length ? 'refuses the credentials given' : 'may need a token';
    return unavailable('source-unauthorized', `${name} answered with HTTP status ${status}: it ${cause}.`);
  }
  if (status >= 400 && status !== 404 && status !== 405)
    return unavailable('source-error', `${name} answered with HTTP status ${status}.`);
  return dialect.notJsonRpc(name, status);
}

/** One outcome for each of the `count` calls of a request, whose ids are their places. `wasUp` tells that it is known to be an RPC. */
export function outcomesOf(
  endpoint: Endpoint,
  dialect: Dialect,
  answer: Answer | NoAnswer,
  count: number,
  wasUp: boolean,
): Outcome[] {
  const { name } = endpoint;
  const all = (outcome: Outcome): Outcome[] => Array(count).fill(outcome);
  if ('cause' in answer) {
    const error = unavailable('source-unreachable', `${name} cannot be reached: ${quoted(endpoint, answer.cause)}.`);
    return all({ kind: 'passing', error, present: answer.cut });
  }
  const { status, bytes, retryAfterMs } = answer;
  if (status === 429 || (status === 503 && retryAfterMs))
    return all(limited(name, `HTTP status ${status}`, retryAfterMs));
  if (!bytes || isTooDense(bytes)) {
    const limit = `${dialect.maxReplyBytes / 2 ** 20} MiB or a million objects`;
    const error = unavailable('reply-too-large', `${name} sent a reply past the limit of ${limit}.`);
    return all(count > 1 ? { kind: 'unbatched' } : { kind: 'failed', error });
  }
  const json = parseJson(bytes);
  const whole = replyOf(endpoint, Array.isArray(json) && json.length === 1 ? json[0] : json);
  const garbled = !whole && !Array.isArray(json) && (status === 500 || (wasUp && status === 200 && json === undefined));
  if (PASSING_STATUSES.has(status) || garbled)
    return all({ kind: 'passing', error: statusFailure(endpoint, dialect, status), present: true });
  const limit = whole && !ABOUT_BATCH.test(whole.error?.text ?? '') && limitIn(endpoint, whole, answer);
  if (limit) return all(limit);
  if (count === 1) {
    if (whole && status !== 401) return [outcomeOfReply(endpoint, whole)];
    return [{ kind: 'failed', error: statusFailure(endpoint, dialect, status) }];
  }

  const items = Array.isArray(json) ? json : [];
  const replies = Array.from({ length: count }, (_, id) =>
    replyOf(
      endpoint,
      items.find((item) => item?.id === id),
    ),
  );
  const isRefusal = (error: RpcError | undefined): boolean =>
    !!error && (error.code === INVALID_REQUEST || ABOUT_BATCH.test(error.text));
  const said = [whole, ...replies].find((reply) => isRefusal(reply?.error))?.error?.text ?? '';
  const taken = replies.filter((reply) => reply && !isRefusal(reply.error)).length;
  const most = taken || (status === 413 || ABOUT_SIZE.test(said) ? count >> 1 : 1);
  return replies.map((reply) => {
    if (!reply || isRefusal(reply.error)) return { kind: 'unbatched', most };
    // go-ethereum says this of the calls that pass its limit on the size of a batch's reply.
    if (reply.error?.text === 'response too large') return { kind: 'unbatched' };
    return limitIn(endpoint, reply, answer) ?? outcomeOfReply(endpoint, reply);
  });
}
