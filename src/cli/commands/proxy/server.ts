/** The Ethereum API over HTTP and WebSocket, on one port. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { WebSocketServer } from 'ws';
import { type Handler, httpServer, type Readiness } from '../../../bridge/http-server.ts';
import { sharedAborter } from '../../../node/facade/basics.ts';
import type { Client, EthereumApi } from '../../../node/facade/provider.ts';
import { INVALID_REQUEST, ProviderRpcError } from '../../../node/facade/provider.ts';
import { listen } from '../../listen.ts';
import { errorReply, JsonRpc, MAX_BODY_BYTES, STALL_MS } from './json-rpc.ts';
import { serveSocket } from './socket.ts';

export interface ProxyOptions {
  readonly host: string;
  readonly port: number;
  readonly maxPerAddress?: number;
  /** Names by which it may be reached, beside IP addresses and `localhost`. */
  readonly allowHost?: readonly string[];
  /** Origins of pages that may use it, beside those on this machine. `*` allows any. */
  readonly allowOrigin?: readonly string[];
  readonly unready?: Readiness;
  /** Answers `GET /metrics`. */
  readonly metrics?: Handler;
  readonly onUnverified?: Client['onUnverified'];
  readonly onRemarks?: Client['onRemarks'];
  readonly onGap?: Client['onGap'];
}

export const MAX_CONNECTIONS = 256;
const TOO_LARGE = 'A request may have at most 3 MiB.';

const hostnameOf = (url: string): string => (URL.canParse(url) ? new URL(url).hostname.replace(/^\[|\]$/g, '') : '');

/** Any site can point its own name at this machine, or have a visitor's browser post here. Both are refused. */
function refusal({ headers: { host = '', origin } }: IncomingMessage, options: ProxyOptions): string | undefined {
  const name = hostnameOf(`http://${host}`);
  const names = ['localhost', options.host, ...(options.allowHost ?? [])].map((allowed) =>
    allowed.trim().toLowerCase(),
  );
  if (!isIP(name) && !names.includes(name))
    return 'This proxy does not answer to that host name. Start it with --allow-host NAME.';
  if (origin === undefined || ['localhost', '127.0.0.1', '::1'].includes(hostnameOf(origin))) return undefined;
  const allowed = options.allowOrigin?.some((one) =>
    ['*', origin].includes(one.trim().toLowerCase().replace(/\/$/, '')),
  );
  return allowed ? undefined : 'Pages of that origin may not use this proxy. Start it with --allow-origin ORIGIN.';
}

function refuse(response: ServerResponse, status: number, message: string): void {
  response.writeHead(status, { 'content-type': 'application/json', connection: 'close' });
  response.end(errorReply(null, new ProviderRpcError(INVALID_REQUEST, message)));
}

async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function startProxy(
  api: EthereumApi,
  options: ProxyOptions,
): Promise<{ url: string; close(): Promise<void> }> {
  const rpc = new JsonRpc();

  async function serveHttp(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const problem = refusal(request, options);
    if (problem) return refuse(response, 403, problem);
    if (options.metrics && request.method !== 'POST' && request.url?.startsWith('/metrics'))
      return void options.metrics(request, response);
    if (request.headers.origin) {
      response.setHeader('access-control-allow-origin', request.headers.origin);
      response.setHeader('access-control-allow-headers', 'content-type');
      response.setHeader('access-control-expose-headers', 'sextant-unverified, sextant-warning, sextant-tip-age');
    }
    if (request.method === 'OPTIONS') return void response.writeHead(204, { 'access-control-max-age': '600' }).end();
    if (request.method !== 'POST')
      return refuse(
        response.setHeader('allow', 'POST, OPTIONS'),
        405,
        'This is an Ethereum JSON-RPC endpoint: POST to it.',
      );
    const [gone, done] = [sharedAborter(), sharedAborter()];
    // Work may outlast a client that gave up, and keeps its share until it ends.
    let working: Promise<unknown> | undefined;
    response.on('close', async () => {
      gone.abort();
      await working;
      done.abort();
    });
    const stated = Number(request.headers['content-length'] ?? MAX_BODY_BYTES);
    if (stated > MAX_BODY_BYTES) return refuse(response, 413, TOO_LARGE);
    if (!(await rpc.admit(stated, done.signal))) return;
    const late = setTimeout(() => response.destroy(), STALL_MS);
    const body = await readBody(request).finally(() => clearTimeout(late));
    if (!body) return refuse(response, 413, TOO_LARGE);

    const reasons = new Set<string>();
    const warnings = new Set<string>();
    let tipAge: number | undefined;
    const requester = api.connect({
      signal: gone.signal,
      onUnverified(method, doubt) {
        reasons.add(doubt.reason);
        options.onUnverified?.(method, doubt);
      },
      onGap(method, gap) {
        warnings.add('logs-gap');
        options.onGap?.(method, gap);
      },
      onRemarks(method, remarks) {
        for (const { reason } of remarks.warnings ?? []) warnings.add(reason);
        tipAge = remarks.tipAge ?? tipAge;
        options.onRemarks?.(method, remarks);
      },
    });
    const answering = rpc.answer(body.toString().replace(/^\ufeff/, ''), requester, done.signal);
    working = answering;
    const reply = await answering;
    if (reasons.size) response.setHeader('sextant-unverified', [...reasons].join(', '));
    if (warnings.size) response.setHeader('sextant-warning', [...warnings].join(', '));
    if (tipAge !== undefined) response.setHeader('sextant-tip-age', tipAge);
    response.setTimeout(STALL_MS, () => response.destroy());
    response.writeHead(reply ? 200 : 204, { 'content-type': 'application/json' }).end(reply);
  }

  const server = httpServer(serveHttp, { ...options, maxConnections: MAX_CONNECTIONS });
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_BODY_BYTES,
    verifyClient: ({ req }, decide) => {
      const problem = refusal(req, options);
      decide(!problem, 403, problem);
    },
  });
  const { onUnverified, onRemarks, onGap } = options;
  server.on('upgrade', (request, wire, head) =>
    sockets.handleUpgrade(request, wire, head, (socket) =>
      serveSocket(socket, request.socket, rpc, (client) => api.connect({ onUnverified, onRemarks, onGap, ...client })),
    ),
  );

  return {
    url: await listen(server, options),
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
