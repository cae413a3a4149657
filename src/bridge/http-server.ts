/** The HTTP server under every listener. No client can end it, and none can take all its connections. */
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv4, isIPv6, type Socket } from 'node:net';

/** For one public address, unless the operator sets a limit. */
export const DEFAULT_MAX_PER_ADDRESS = 64;
const REQUEST_TIMEOUT_MS = 30_000;

export interface ConnectionLimits {
  readonly maxConnections: number;
  /** Holds for every address. Without it, loopback and private ones have no limit: a proxy there speaks for many. */
  readonly maxPerAddress?: number;
}

/** What keeps a server from doing its work, one line each. Anyone may read it, so it names no source. */
export type Readiness = () => Promise<readonly string[]> | readonly string[];

export interface ServerOptions extends ConnectionLimits {
  readonly unready?: Readiness;
}

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

const PRIVATE = /^(127\.|10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|::1$|f[cd][\da-f]{2}:|fe80:)/i;

/** One subscriber gets a whole IPv6 /64, so that counts as one address. */
export function clientOf(address: string): string {
  const plain = address.replace(/^::ffff:(?=\d+\.)/i, '');
  if (isIPv4(plain) || PRIVATE.test(plain)) return plain;
  const [head = [], tail = []] = plain.split('::').map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail].slice(0, 4).join(':');
}

export const limitFor = (client: string, maxPerAddress: number | undefined): number =>
  maxPerAddress ?? (PRIVATE.test(client) ? Number.POSITIVE_INFINITY : DEFAULT_MAX_PER_ADDRESS);

function answerProbe(response: ServerResponse, problems: readonly string[] = []): void {
  response.writeHead(problems.length ? 503 : 200, {
    'content-type': 'text/plain; charset=utf-8',
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  });
  response.end(`${problems.join('\n') || 'ok'}\n`);
}

/** It answers `/healthz` and `/readyz` itself. A handler that throws or rejects costs that one request its connection. */
export function httpServer(handle: Handler, { maxConnections, maxPerAddress, unready }: ServerOptions): Server {
  const timeouts = { requestTimeout: REQUEST_TIMEOUT_MS, headersTimeout: REQUEST_TIMEOUT_MS };
  const server = createServer(timeouts, async (request, response) => {
    try {
      const probe = request.method !== 'POST' && /^\/(health|ready)z\/?(\?|$)/.exec(request.url ?? '')?.[1];
      if (probe) answerProbe(response, probe === 'ready' ? await unready?.() : []);
      else await handle(request, response);
    } catch {
      response.destroy();
    }
  });
  server.maxConnections = maxConnections;
  // Running out of file descriptors fails one accept, and is reported on the server.
  server.on('error', () => {});

  const counts = new Map<string, number>();
  const count = (client: string, change: number): number => {
    const now = (counts.get(client) ?? 0) + change;
    if (now) counts.set(client, now);
    else counts.delete(client);
    return now;
  };
  server.on('connection', (socket: Socket) => {
    const client = clientOf(socket.remoteAddress ?? '');
    // Node takes its own error listener off a socket that asks for an upgrade.
    socket.on('error', () => socket.destroy()).once('close', () => count(client, -1));
    if (count(client, 1) > limitFor(client, maxPerAddress)) socket.destroy();
  });
  return server;
}

/** Where a listening server is reached from this machine, without a path. */
export function urlOf(server: Server, host: string): string {
  const shown = /^(0\.0\.0\.0|::)$/.test(host) ? '127.0.0.1' : isIPv6(host) ? `[${host}]` : host;
  return `http://${shown}:${(server.address() as AddressInfo).port}`;
}
