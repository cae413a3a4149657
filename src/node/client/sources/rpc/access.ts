/** Headers such as a bearer token, and the request budget. No error here repeats a header's value. */
import { InputError } from '../../../../core/verdict.ts';
import type { Endpoint } from '../../../platform/http.ts';
import { parseEndpoint } from './endpoint.ts';

const MAX_HEADERS = 32;
const MAX_LINE_LENGTH = 8192;
/** A third of it is the burst, which must hold one request. */
const LEAST_BUDGET = 3;
const MOST_BUDGET = 1_000_000;
/** They frame the request, and `fetch` refuses or ignores them. */
const RESERVED = /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;
const ADDRESS_FIRST = /^(\w+:\/\/\S+|(?:localhost|\[[\d:a-f]+\]|[\w-]+(?:\.[\w-]+)+)(?::\d+)?(?:\/\S*)?)\s+(.*)$/i;
const FORM = 'such as "Authorization: Bearer TOKEN", or "https://HOST Authorization: Bearer TOKEN" for one RPC';

export interface Header {
  /** The RPC that it is for. Only its scheme, host and port count. */
  readonly origin: string | undefined;
  readonly name: string;
  readonly value: string;
}

export interface Access extends Pick<Endpoint, 'requestBudget' | 'timer'> {
  readonly headers?: readonly Header[];
}

function parseHeader(text: string, what: string): Header {
  if (text.length > MAX_LINE_LENGTH) throw new InputError(`${what} is longer than ${MAX_LINE_LENGTH} characters.`);
  const line = text.replace(/^(-H|--header)\s+/, '').replace(/^(["'])(.*)\1$/, '$2');
  const [, address, rest = line] = ADDRESS_FIRST.exec(line) ?? [];
  // What a provider's page shows is often the value alone.
  const [, name = 'authorization', value] =
    /^(?:([\w!#$%&'*+.^`|~-]+)\s*:(?!\/\/)\s*|(?=Bearer\s))(\S.*)$/i.exec(rest) ?? [];
  if (!value) throw new InputError(`${what} must have a name and a value, ${FORM}.`);
  if (/[^\t\x20-\x7e]/.test(value)) throw new InputError(`${what} has a character that is not plain ASCII.`);
  if (/^bearer$/i.test(value)) throw new InputError(`${what} has no token after "Bearer".`);
  if (RESERVED.test(name.toLowerCase())) throw new InputError(`${what} may not set ${name}.`);
  return { origin: address && parseEndpoint(address).url.origin, name: name.toLowerCase(), value };
}

/** Each text holds one header on each of its lines. */
export function parseHeaders(texts: readonly string[], what = 'A header'): Header[] {
  const lines = texts.flatMap((text) => text.split(/[\r\n]+/)).flatMap((line) => line.trim() || []);
  if (lines.length > MAX_HEADERS) throw new InputError(`At most ${MAX_HEADERS} headers may be given.`);
  return lines.map((line) => parseHeader(line, what));
}

export function parseRequestBudget(given: string | number, what: string): number {
  const text = String(given).trim();
  if (/^\d+$/.test(text) && Number(text) >= LEAST_BUDGET && Number(text) <= MOST_BUDGET) return Number(text);
  throw new InputError(`${what} must be a whole number of requests a minute, from ${LEAST_BUDGET} to ${MOST_BUDGET}.`);
}

/** One provider's token must never reach another, so a header without an address needs `addresses` to be one host's. */
export function requireOneHost(headers: readonly Header[], addresses: readonly string[]): void {
  const origins = [...new Set(addresses.map((address) => parseEndpoint(address).url.origin))];
  const loose = headers.find(({ origin }) => !origin);
  if (!loose || origins.length < 2) return;
  throw new InputError(
    `There are several RPCs, so say which one gets the header: put its address first, as in "${origins[0]} Name: value".`,
  );
}

export function endpointsWith(addresses: readonly string[], { headers = [], ...options }: Access = {}): Endpoint[] {
  return addresses.map((address) => {
    const endpoint = parseEndpoint(address, options);
    const own = headers.filter(({ origin }) => !origin || origin === endpoint.url.origin);
    return { ...endpoint, headers: { ...endpoint.headers, ...Object.fromEntries(own.map((h) => [h.name, h.value])) } };
  });
}

export interface RpcOptions {
  readonly rpc: readonly string[];
  /** By name. With RPCs on several hosts, a name comes after the address that it is for. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly requestBudget?: number;
}

/** The RPCs of one chain, as the library's options give them. */
export function endpointsFrom({ rpc, headers: given = {}, requestBudget }: RpcOptions): Endpoint[] {
  const lines = Object.entries(given).map(([name, value]) => `${name}: ${value ?? ''}`);
  const headers = parseHeaders(lines, 'An entry of headers');
  requireOneHost(headers, rpc);
  return endpointsWith(rpc, {
    headers,
    requestBudget: requestBudget === undefined ? undefined : parseRequestBudget(requestBudget, 'requestBudget'),
  });
}
