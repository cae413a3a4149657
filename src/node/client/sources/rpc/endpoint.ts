import { base64 } from '@scure/base';
import { utf8ToBytes } from '../../../../core/bytes.ts';
import { InputError } from '../../../../core/verdict.ts';
import type { Endpoint } from '../../../platform/http.ts';

/** An address as it was typed, or with its headers and budget. */
export type RpcAddress = string | Endpoint;

/** Providers put API keys in the query, or in a long path segment. */
const KEY_IN_PATH = /[\w-]{20,}/g;

const bare = (text: string): string => text.trim().replace(/^["']|["']$/g, '');

function urlOf(text: string): URL {
  const given = bare(text).replace(/^tcp:\/\//i, 'http://');
  const whole = /^[a-z][a-z0-9+.-]*:\/\//i.test(given) ? given : `http://${given}`;
  const url = URL.canParse(whole) && !given.startsWith('/') ? new URL(whole) : undefined;
  if (!url || !/^(http|ws)s?:$/.test(url.protocol)) {
    throw new InputError('An RPC address must be an HTTP URL, such as http://127.0.0.1:26657.');
  }
  return url;
}

/** Reads an RPC address as people give it: with or without `http://`, with `tcp://` as in `config.toml`, or its WebSocket's. */
export function parseEndpoint(text: string, options: Pick<Endpoint, 'requestBudget' | 'timer'> = {}): Endpoint {
  const url = urlOf(text);
  const unescaped = (part: string): string =>
    new URLSearchParams(`v=${part.replace(/[+&]/g, encodeURIComponent)}`).get('v') ?? '';
  const login =
    (url.username || url.password) &&
    base64.encode(utf8ToBytes(`${unescaped(url.username)}:${unescaped(url.password)}`));
  url.username = '';
  url.password = '';
  url.hash = '';
  const socket = url.protocol.startsWith('ws') && url.pathname !== '/' ? new URL(url) : undefined;
  url.protocol = url.protocol.replace('ws', 'http');
  url.pathname = url.pathname.replace(/\/(websocket|status)\/?$/, '');
  const path = url.pathname.replace(/\/$/, '').replace(KEY_IN_PATH, (key) => `${key.slice(0, 4)}…`);
  return {
    ...options,
    url,
    socket,
    name: url.origin + path,
    headers: login ? { authorization: `Basic ${login}` } : {},
  };
}

/** Its `url` is the caller's to change. */
export const endpointOf = (address: RpcAddress): Endpoint =>
  typeof address === 'string' ? parseEndpoint(address) : { ...address, url: new URL(address.url) };

/** An address for a link that others may see: without its login, its query, or a key in its path. */
export function withoutSecrets(text: string): string {
  const url = urlOf(text);
  const path = url.pathname.replace(KEY_IN_PATH, 'KEY');
  if (!url.username && !url.password && !url.search && path === url.pathname) return text;
  return `${url.protocol}//${url.host}${path.replace(/\/$/, '')}`;
}
