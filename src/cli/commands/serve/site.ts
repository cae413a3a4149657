/** Serves the built page, with the few answers that only a running host can give. */

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import { type Handler, httpServer, type Readiness } from '../../../bridge/http-server.ts';
import { InputError, messageOf } from '../../../core/verdict.ts';
import type { ListenFlags } from '../../flags.ts';
import { listen } from '../../listen.ts';

export const PAGE_FOLDER = fileURLToPath(new URL('../../../../dist', import.meta.url));

const MAX_BODY_BYTES = 64 * 1024;
const MAX_CONNECTIONS = 4096;

/**
 * Isolation is optional: with it the browser tells the memory view what the workers use. The stricter
 * `require-corp` would block the probe by which the checklist tells a CORS refusal from a dead host.
 */
const HEADERS = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'credentialless',
  'content-security-policy': "frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

/** The page frames this one file, in which foreign code runs. */
const COMPILER_POLICY = "sandbox allow-scripts; frame-ancestors 'self'";

/** Gets the JSON of a POST, if any, and the host name and origin by which the page knows this machine. Bytes are sent as they are. */
export type JsonRoute = (request: { body?: unknown; hostname: string; origin: string }) => Promise<unknown> | unknown;

export interface Site {
  readonly url: string;
  close(): Promise<void>;
}

export function requirePage(): void {
  if (!existsSync(join(PAGE_FOLDER, 'index.html'))) {
    throw new InputError('The page has not been built. In a checkout, "npm start" builds and serves it.');
  }
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  // Another site cannot send this type without a preflight, which gets no permission here.
  if (!request.headers['content-type']?.startsWith('application/json')) throw new InputError('Send application/json.');
  if (!(Number(request.headers['content-length']) <= MAX_BODY_BYTES)) {
    throw new InputError(`A command must state its length, and may have at most ${MAX_BODY_BYTES} bytes.`);
  }
  const text = Buffer.concat(await request.toArray()).toString();
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError('The command is not valid JSON.');
  }
}

async function answer(route: JsonRoute, request: IncomingMessage, response: ServerResponse): Promise<void> {
  response.setHeader('cache-control', 'no-store');
  try {
    const body = request.method === 'POST' ? await readJson(request) : undefined;
    const hostname = (request.headers.host ?? '').replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
    const scheme = request.headers['x-forwarded-proto'] === 'https' ? 'https' : 'http';
    const given = await route({ body, hostname, origin: `${scheme}://${request.headers.host}` });
    if (given instanceof Uint8Array) response.writeHead(200, { 'content-type': 'application/octet-stream' }).end(given);
    else response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(given));
  } catch (error) {
    const headers = { 'content-type': 'text/plain; charset=utf-8', connection: 'close' };
    response.writeHead(error instanceof InputError ? 400 : 500, headers).end(messageOf(error));
  }
}

export function siteHandler(routes: ReadonlyMap<string, JsonRoute>): Handler {
  const files = sirv(PAGE_FOLDER, {
    // Looks at the disk for each request, so that a rebuild under a running server does no harm.
    dev: true,
    etag: true,
    setHeaders(response, path) {
      response.setHeader('cache-control', path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-cache');
    },
  });
  return (request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const path = request.url?.split('?')[0] ?? '';
    if (path === '/compiler.html') response.setHeader('content-security-policy', COMPILER_POLICY);
    const route = routes.get(path);
    if (route) return answer(route, request, response);
    // No file of the page is read in parts, and the library throws at a range that runs backwards.
    request.headers.range = undefined;
    return files(request, response);
  };
}

export async function startSite(
  place: ListenFlags & { readonly unready?: Readiness },
  routes: ReadonlyMap<string, JsonRoute>,
): Promise<Site> {
  const server = httpServer(siteHandler(routes), { ...place, maxConnections: MAX_CONNECTIONS });
  return {
    url: `${await listen(server, place)}/`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
