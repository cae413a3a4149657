import { startBridge } from '../../../bridge/bridge.ts';
import { InputError, VerdictError } from '../../../core/verdict.ts';
import { EventBus } from '../../../node/facade/basics.ts';
import type { HostConfig } from '../../../node/facade/files.ts';
import type { Source } from '../../../node/facade/network.ts';
import { type ListenFlags, wholeNumber } from '../../flags.ts';
import { keepHeapSmall } from '../../heap.ts';
import type { JournalFlags } from '../../journal/flags.ts';
import { startObserving } from '../../journal/observing.ts';
import { closeOnSignal, startWithin } from '../../lifetime.ts';
import { print, warn } from '../../output.ts';
import { type JsonRoute, requirePage, siteHandler } from '../serve/site.ts';
import { METRICS_PORT } from '../watch/register.ts';
import { metricsHandler, serveMetrics } from '../watch/server.ts';
import { folderOf } from './folders.ts';
import { type Hosted, startHosted } from './hosted.ts';
import { type HostedFlags, planNetworks } from './plan.ts';

export interface HostFlags extends HostedFlags, ListenFlags, JournalFlags {
  /** As the config file has it. */
  readonly networks?: unknown;
  readonly metricsPort?: string;
  readonly metricsHost: string;
  readonly publicMetrics?: boolean;
  readonly index?: boolean;
}

export interface RunningHost {
  readonly url: string;
  readonly metricsUrl: string;
  readonly ids: readonly string[];
  /** The bridge's, for libp2p. */
  readonly addresses: readonly string[];
  close(): Promise<void>;
}

/** Subnets of one parent name it each, and it is served once. */
function sourcesByChain(networks: readonly Hosted[]): Map<string, Source[]> {
  const chains = new Map<string, Source[]>();
  for (const {
    id,
    chains: [own],
  } of networks) {
    if (chains.has(own.chainId)) throw new InputError(`${id} has the chain id ${own.chainId}, as another network has.`);
    chains.set(own.chainId, []);
  }
  for (const { chainId, sources } of networks.flatMap((network) => network.chains)) {
    const known = chains.get(chainId) ?? [];
    chains.set(chainId, [...known, ...sources.filter(({ name }) => !known.some((one) => one.name === name))]);
  }
  return chains;
}

function routesOf(networks: readonly Hosted[]): Map<string, JsonRoute> {
  const config: JsonRoute = async ({ origin }): Promise<HostConfig> => ({
    version: 1,
    network: (await networks[0]?.describe(`${origin}/`))?.link,
    networks: await Promise.all(networks.map((network) => network.describe('./'))),
  });
  return new Map([
    ['/sextant.json', config],
    ['/status.json', () => ({ version: 1, networks: networks.map((network) => network.status()) })],
    ...networks.flatMap(({ routes }) => routes),
  ]);
}

/** Says which of several networks an error is about. */
function about(name: string | undefined, error: unknown): unknown {
  if (name === undefined) return error;
  if (error instanceof InputError) return new InputError(`${name}: ${error.message}`);
  if (!(error instanceof VerdictError)) return error;
  return new VerdictError({ ...error.failure, message: `${name}: ${error.failure.message}` });
}

export function startHost(flags: HostFlags): Promise<RunningHost> {
  return startWithin(async (life) => {
    const planned = planNetworks(flags);
    const port = wholeNumber('--metrics-port', flags.metricsPort ?? `${flags.port && METRICS_PORT}`, 0, 65_535);
    const events = new EventBus();
    const observing = life.own(startObserving(flags, events));
    const networks: Hosted[] = [];
    for (const one of planned) {
      const start = async (): Promise<Hosted> =>
        startHosted({ ...one, dataDir: await folderOf(one, planned) }, observing, life);
      networks.push(await start().catch((error) => Promise.reject(about(one.name, error))));
    }
    // One subnet whose trust has ended must not take the others down with it.
    const failures = networks.map(({ chains }) => chains.find(({ failure }) => failure)?.failure);
    if (failures[0] && failures.every(Boolean)) throw about(planned[0]?.name, new VerdictError(failures[0]));

    const byId = new Map(networks.map(({ id, metrics }) => [id, metrics]));
    const pages = { '/metrics': () => observing.metrics.render(byId) };
    const unready = (): string[] => networks.flatMap((network) => network.unready());
    const [site, metrics] = [siteHandler(routesOf(networks)), metricsHandler(observing.metrics, pages)];
    const bridge = await startBridge({
      chains: sourcesByChain(networks),
      host: flags.host,
      port: flags.port,
      maxPerAddress: flags.maxPerAddress,
      dataDir: flags.dataDir,
      index: flags.index,
      events,
      unready,
      otherRequests: (request, response) =>
        (flags.publicMetrics && request.url?.startsWith('/metrics') ? metrics : site)(request, response),
    });
    life.own(bridge);
    const place = { host: flags.metricsHost, port, portIsDefault: flags.metricsPort === undefined, unready };
    const { url: metricsUrl } = life.own(await serveMetrics(observing.metrics, place, pages));
    return { url: `${bridge.url}/`, metricsUrl, ids: [...byId.keys()], addresses: bridge.addresses };
  });
}

export async function host(flags: HostFlags): Promise<void> {
  requirePage();
  keepHeapSmall();
  const { url, metricsUrl, ids, addresses, close } = await startHost(flags);
  closeOnSignal(close);
  print(`Sextant is hosting ${ids.length > 1 ? `${ids.length} subnets` : 'your subnet'} at ${url}`);
  if (ids.length > 1) for (const id of ids) print(`Subnet: ${url}?network=${encodeURIComponent(id)}`);
  for (const address of addresses) print(`Bridge: ${address}`);
  print(`Metrics: ${metricsUrl}`);
  if (flags.dataDir === undefined) {
    warn('note: Nothing is kept, so a restart will need a new trust root once this one has expired. Give --data-dir.');
  }
}
