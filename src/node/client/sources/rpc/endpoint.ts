import { base64 } from '@scure/base';
import { utf8ToBytes } from '../../../../core/bytes.ts';
import { InputError } from '../../../../core/verdict.ts';

export interface Endpoint {
  /** Without credentials, which `fetch` refuses in a URL. */
  readonly url: URL;
  /** Safe to show and to log. */
  readonly name: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** Reads an RPC address as people give it: with or without `http://`, or with `tcp://` as in `config.toml`. */
export function parseEndpoint(text: string): Endpoint {
  const given = text
    .trim()
    .replace(/^["']|["']$/g, '')
    .replace(/^tcp:\/\//i, 'http://')
    .replace(/^ws(s?):\/\//i, 'http$1://');
  const whole = /^[a-z][a-z0-9+.-]*:\/\//i.test(given) ? given : `http://${given}`;
  const url = URL.canParse(whole) && !given.startsWith('/') ? new URL(whole) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new InputError('An RPC address must be an HTTP URL, such as http://127.0.0.1:26657.');
  }
  const unescaped = (part: string): string =>
    new URLSearchParams(`v=${part.replace(/[+&]/g, encodeURIComponent)}`).get('v') ?? '';
  const login = url.username && base64.encode(utf8ToBytes(`${unescaped(url.username)}:${unescaped(url.password)}`));
  url.username = '';
  url.password = '';
  url.hash = '';
  url.pathname = url.pathname.replace(/\/(websocket|status)\/?$/, '');
  // Providers put API keys in the query, or in a long path segment.
  const path = url.pathname.replace(/\/$/, '').replace(/[\w-]{20,}/g, (key) => `${key.slice(0, 4)}…`);
  return {
    url,
    name: url.origin + path,
    headers: { 'content-type': 'application/json', ...(login && { authorization: `Basic ${login}` }) },
  };
}
