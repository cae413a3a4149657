/** One HTTP request to an RPC, and what its failure means. */
import { decodeUtf8 } from '../../core/codec.ts';
import { messageOf } from '../../core/verdict.ts';
import { type Timer, wallClock } from './clock.ts';
import { readUpTo } from './streams.ts';

export interface Endpoint {
  /** Without credentials, which `fetch` refuses in a URL. */
  readonly url: URL;
  /** The address as it was given, if that was a WebSocket's. */
  readonly socket?: URL;
  /** Safe to show and to log. */
  readonly name: string;
  /** Sent with every request. Their values are secrets. */
  readonly headers: Readonly<Record<string, string>>;
  /** The most requests in any one minute. */
  readonly requestBudget?: number;
  readonly timer?: Timer;
}

export interface Answer {
  readonly status: number;
  readonly retryAfterMs?: number;
  /** Undefined past the limit. */
  readonly bytes: Uint8Array | undefined;
}

export interface NoAnswer {
  readonly cause: string;
  /** Whether a connection was made and then lost, which shows that something is there. */
  readonly cut: boolean;
}

/** Parsing costs memory for each object and list, far more than their bytes. */
const MAX_CONTAINERS = 1_000_000;
const CUT = /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH|ERR_HTTP2_\w+)$/;
const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens at that address',
  ENOTFOUND: 'that host name is unknown',
};

/** 520 to 524 are Cloudflare's words for an origin that failed. */
export const PASSING_STATUSES: ReadonlySet<number> = new Set([408, 502, 503, 504, 520, 521, 522, 523, 524]);

export const CUT_OFF: NoAnswer = { cause: 'the connection was cut', cut: true };

function causeOf(error: unknown): NoAnswer {
  const { cause } = error as { cause?: { code?: string } };
  // A browser hides the cause, so as not to tell a page what lies behind a firewall.
  if (!cause) return { cause: 'it is down, or does not allow this page to call it (CORS)', cut: false };
  const code = cause.code ?? '';
  return CUT.test(code) ? CUT_OFF : { cause: CAUSES[code] ?? messageOf(cause), cut: false };
}

/** `Retry-After` is seconds, or a date on the server's clock. */
function retryAfterOf(headers: Headers): number | undefined {
  const text = headers.get('retry-after')?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(text)) return 1000 * Number(text);
  const ms = Date.parse(text) - (Date.parse(headers.get('date') ?? '') || wallClock());
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

export function post(
  { url, headers }: Endpoint,
  body: string,
  maxBytes: number,
  signal: AbortSignal,
): Promise<Answer | NoAnswer> {
  return exchange(
    url,
    { method: 'POST', headers: { 'content-type': 'application/json', ...headers }, body, signal },
    maxBytes,
  );
}

export async function exchange(url: URL, init: RequestInit, maxBytes: number): Promise<Answer | NoAnswer> {
  let response: Response;
  try {
    // A redirect would take the headers to a host that the user never named.
    response = await fetch(url, { ...init, redirect: 'manual' });
  } catch (error) {
    return causeOf(error);
  }
  try {
    const bytes = response.body ? await readUpTo(response.body, maxBytes) : new Uint8Array();
    return { status: response.status, retryAfterMs: retryAfterOf(response.headers), bytes };
  } catch {
    return CUT_OFF;
  }
}

export function isTooDense(json: Uint8Array): boolean {
  if (json.length <= MAX_CONTAINERS) return false;
  let count = 0;
  for (let i = 0; i < json.length; i++) if (json[i] === 0x7b || json[i] === 0x5b) count++;
  return count > MAX_CONTAINERS;
}

export function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeUtf8(bytes));
  } catch {
    return undefined;
  }
}

/** A source's own words, fit to show: one short line, without any secret that it may echo. */
export function quoted({ url, headers }: Endpoint, text: string): string {
  const secrets = [...Object.values(headers).flatMap((value) => value.split(' ')), ...url.searchParams.values()];
  return [...secrets, ...url.pathname.split('/').filter((part) => part.length >= 20)]
    .filter((secret) => secret.length > 6)
    .reduce((rest, secret) => rest.replaceAll(secret, '…'), text)
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, 300);
}
