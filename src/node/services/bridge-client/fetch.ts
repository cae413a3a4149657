import { isObject } from '../../../core/json.ts';
import { unavailable, type VerdictError } from '../../../core/verdict.ts';
import { excuseOf } from '../../client/sources/excuses.ts';
import { realTimer } from '../../platform/clock.ts';
import { type Answer, type Endpoint, exchange, PASSING_STATUSES, parseJson, quoted } from '../../platform/http.ts';
import { MOST_LIMITED_MS, WAITS, type Waits } from '../../platform/retry.ts';

const MAX_REPLY_BYTES = 32 * 2 ** 20;

function refusal(endpoint: Endpoint, { status, bytes }: Answer): VerdictError {
  const { name } = endpoint;
  if (!bytes) return unavailable('reply-too-large', `${name} sent a reply past the limit of 32 MiB.`);
  const said = bytes.length < 2048 ? parseJson(bytes) : undefined;
  if (isObject(said) && typeof said.reason === 'string' && typeof said.message === 'string') {
    return unavailable(excuseOf(said.reason), `The bridge says: ${quoted(endpoint, said.message)}`);
  }
  if (status === 429) return unavailable('source-rate-limited', `${name} limits how often it may be asked.`);
  if (status >= 500) return unavailable('source-error', `${name} answered with HTTP status ${status}.`);
  if (status === 0 || (status >= 300 && status < 400)) {
    return unavailable('source-redirects', `${name} redirects to another address: give that one.`);
  }
  return unavailable(
    'not-a-bridge',
    `${name} is no Sextant bridge that speaks HTTP (status ${status}). A node's own RPC is given as an RPC, and an older bridge by its multiaddr.`,
  );
}

export interface Fetch {
  readonly body?: Uint8Array;
  readonly signal?: AbortSignal;
  readonly waits?: Waits;
}

/** The body of a bridge's answer. Passing faults are waited out, as for an RPC. */
export async function fetchFromBridge(endpoint: Endpoint, path: string, options: Fetch = {}): Promise<Uint8Array> {
  const { body, signal, waits = WAITS.passing } = options;
  const { name, url, headers, timer = realTimer } = endpoint;
  const address = new URL(path, url.href.replace(/\/?(\?.*)?$/, '/'));
  const init = { method: body ? 'POST' : 'GET', body: body as Uint8Array<ArrayBuffer>, headers, signal };
  for (let retry = 0; ; retry++) {
    const answer = await exchange(address, init, MAX_REPLY_BYTES);
    if (signal?.aborted) throw unavailable('cancelled', 'The request was cancelled.');
    if ('cause' in answer) {
      const waitMs = answer.cut || retry < WAITS.brief.length ? waits[retry] : undefined;
      if (waitMs === undefined) throw unavailable('source-unreachable', `${name} cannot be reached: ${answer.cause}.`);
      await timer.sleep(waitMs, signal);
      continue;
    }
    if (answer.status === 200 && answer.bytes) return answer.bytes;
    const waitMs = answer.status === 429 || PASSING_STATUSES.has(answer.status) ? waits[retry] : undefined;
    if (waitMs === undefined || (answer.retryAfterMs ?? 0) > MOST_LIMITED_MS) throw refusal(endpoint, answer);
    await timer.sleep(answer.retryAfterMs ?? waitMs, signal);
  }
}
