import { type Handler, httpServer } from '../../../bridge/http-server.ts';
import { InputError, messageOf } from '../../../core/verdict.ts';
import type { Metrics } from '../../../node/services/metrics/metrics.ts';
import { CONTENT_TYPE } from '../../../node/services/metrics/registry.ts';
import type { ListenFlags } from '../../flags.ts';
import { listen } from '../../listen.ts';

const MAX_CONNECTIONS = 64;

export interface MetricsServer {
  /** The address of `/metrics`. */
  readonly url: string;
  close(): void;
}

/** Serves `/metrics`, and any other pages of plain text by their paths. */
export async function serveMetrics(
  metrics: Metrics,
  address: ListenFlags,
  pages: Readonly<Record<string, () => string>> = {},
): Promise<MetricsServer> {
  const routes = new Map(Object.entries({ '/metrics': () => metrics.render(), ...pages }));

  function answer(method = '', path = ''): [status: number, body: string] {
    const page = routes.get(path.replace(/\/?(\?.*)?$/, ''));
    if (!page) return [404, `This server has ${[...routes.keys()].join(' and ')}.\n`];
    if (method !== 'GET' && method !== 'HEAD') return [405, 'Use GET.\n'];
    try {
      return [200, page()];
    } catch (error) {
      metrics.tracingError('metrics.scrape');
      return [500, `${messageOf(error)}\n`];
    }
  }

  const handle: Handler = (request, response) => {
    const [status, body] = answer(request.method, request.url);
    response.writeHead(status, { 'content-type': CONTENT_TYPE, 'x-content-type-options': 'nosniff' }).end(body);
  };
  const server = httpServer(handle, { ...address, maxConnections: MAX_CONNECTIONS });
  const origin = await listen(server, address).catch((error) => {
    throw new InputError(`Metrics cannot be served. ${messageOf(error).replace(' with --port', '')}`);
  });
  return {
    url: `${origin}/metrics`,
    close: () => server.close().closeAllConnections(),
  };
}
