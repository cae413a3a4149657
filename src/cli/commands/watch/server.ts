import { type Handler, httpServer, type Readiness } from '../../../bridge/http-server.ts';
import { InputError, messageOf } from '../../../core/verdict.ts';
import type { Metrics } from '../../../node/facade/observing.ts';
import { CONTENT_TYPE } from '../../../node/facade/observing.ts';
import type { ListenFlags } from '../../flags.ts';
import { listen } from '../../listen.ts';
import { warn } from '../../output.ts';

const MAX_CONNECTIONS = 64;

export interface MetricsServer {
  /** The address of `/metrics`. */
  readonly url: string;
  close(): void;
}

export interface MetricsPlace extends ListenFlags {
  /** Nobody asked for this port, so another will do if it is taken. */
  readonly portIsDefault?: boolean;
  readonly unready?: Readiness;
}

type Pages = Readonly<Record<string, () => string>>;

/** Answers `/metrics`, and any other pages of plain text by their paths. */
export function metricsHandler(metrics: Metrics, pages: Pages = {}): Handler {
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

  return (request, response) => {
    const [status, body] = answer(request.method, request.url);
    response.writeHead(status, { 'content-type': CONTENT_TYPE, 'x-content-type-options': 'nosniff' }).end(body);
  };
}

export async function serveMetrics(metrics: Metrics, place: MetricsPlace, pages?: Pages): Promise<MetricsServer> {
  const server = httpServer(metricsHandler(metrics, pages), { ...place, maxConnections: MAX_CONNECTIONS });
  const origin = await listen(server, place)
    .catch(async (error) => {
      if (!place.portIsDefault) throw error;
      const other = await listen(server, { ...place, port: 0 });
      warn(`note: Port ${place.port} is taken, so the metrics are at ${other}/metrics.`);
      return other;
    })
    .catch((error) => {
      throw new InputError(`Metrics cannot be served. ${messageOf(error).replace(' with --port', '')}`);
    });
  return {
    url: `${origin}/metrics`,
    close: () => server.close().closeAllConnections(),
  };
}
