/** An answer of the bridge over HTTP. It says how long it holds, so that any cache in front can serve a crowd. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

/** A block is its hash. A node's answer about a height could be wrong, and should not outlast its mending for ever. */
const CACHING = {
  block: 'public, max-age=29030400, immutable',
  settled: 'public, max-age=86400, immutable',
  passing: 'public, max-age=1',
  /** While one request renews it, a cache gives the others the old copy and does not pass them all on. */
  shared: 'public, max-age=1, stale-while-revalidate=1',
  none: 'no-store',
} as const;

export interface Reply {
  readonly body: Uint8Array;
  readonly caching: keyof typeof CACHING;
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
}

export async function send(reply: Reply, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { status = 200, headers } = reply;
  const packs = reply.body.length > 1024 && /\bgzip\b/.test(request.headers['accept-encoding'] ?? '');
  const body = packs ? await promisify(gzip)(reply.body, { level: 1 }) : reply.body;
  response.writeHead(status, {
    'content-type': 'application/octet-stream',
    ...(status !== 204 && status !== 304 && { 'content-length': body.length }),
    'cache-control': CACHING[reply.caching],
    'x-content-type-options': 'nosniff',
    'access-control-allow-origin': '*',
    'access-control-expose-headers': '*',
    vary: 'accept-encoding',
    ...headers,
    // A strong tag stands for exactly these bytes.
    ...(packs && { 'content-encoding': 'gzip', ...(headers?.etag && { etag: `W/${headers.etag}` }) }),
  });
  response.end(body);
}
