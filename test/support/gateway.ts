/** A gateway on loopback in front of one or more RPCs, which fails as real ones do. */
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Passing {
  readonly body: any;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** How many requests came before. */
  readonly index: number;
}

/** It answers the request itself, or gives the RPC to pass it to, or false for the usual one. */
export type Fault = (passing: Passing) => unknown;

const errorFor = (id: unknown, code: number, message: string) => ({ jsonrpc: '2.0', id, error: { code, message } });

const eachCall =
  (code: number, message: string): Fault =>
  ({ body, response }) =>
    response.end(
      JSON.stringify(
        Array.isArray(body) ? body.map(({ id }) => errorFor(id, code, message)) : errorFor(body.id, code, message),
      ),
    );

const status =
  (code: number, body = '', headers = {}): Fault =>
  ({ response }) =>
    response.writeHead(code, headers).end(body);

export const PASSING_FAULTS = {
  '429 with Retry-After': status(429, '', { 'retry-after': '0.02' }),
  '429 alone': status(429),
  '429 in JSON-RPC': status(429, JSON.stringify(errorFor(null, -32005, 'limit exceeded'))),
  "Lotus's rate limit": eachCall(1, 'server busy. rate: Wait(n=3) would exceed context deadline'),
  '500 from a proxy': status(500, '<html>'),
  '502': status(502, '<html>Bad Gateway</html>'),
  '503': status(503),
  '504 in JSON-RPC': status(504, JSON.stringify(errorFor(0, -32603, 'upstream timed out'))),
  "a gateway's error in JSON-RPC": eachCall(-32603, 'no healthy upstream'),
  'a reset': ({ request }) => request.socket.resetAndDestroy(),
  'a closed idle connection': ({ request }) => request.socket.end(),
  'half a reply': ({ response }) =>
    response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy()),
} satisfies Record<string, Fault>;

export const BATCH_REFUSALS = {
  'one error': status(200, JSON.stringify(errorFor(null, -32600, 'Invalid Request'))),
  'a list of one error, as go-ethereum': status(200, JSON.stringify([errorFor(0, -32600, 'batch too large')])),
  'an error for each call': eachCall(-32000, 'batch requests are not supported'),
  'a rate limit that names batches': status(200, JSON.stringify(errorFor(null, -32005, 'batch request limit is 1'))),
  'an empty list': status(200, '[]'),
  '400': status(400, 'Bad Request'),
  '403': status(403),
  '413': status(413),
  '429': status(429),
  '500': status(500),
  'a cut connection, as Erigon': ({ request }) => request.socket.destroy(),
} satisfies Record<string, Fault>;

export async function gatewayTo(upstream: string, fault: Fault = () => false) {
  const seen: Pick<Passing, 'body' | 'request'>[] = [];
  const server = createServer(async (request, response) => {
    const body = await json(request).catch(() => undefined);
    const handled = await fault({ body, request, response, index: seen.push({ body, request }) - 1 });
    if (handled !== false && typeof handled !== 'string') return;
    const answer = await fetch(handled || upstream, { method: 'POST', body: JSON.stringify(body) }).catch(() => {});
    response.end(await answer?.text().catch(() => ''));
  });
  await new Promise<void>((ready) => server.listen(0, '127.0.0.1', ready));
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}
