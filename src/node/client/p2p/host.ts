/**
 * The libp2p node. It starts with WebSocket, noise and yamux alone, which is all that the first
 * header needs, and takes further transports and services while it runs.
 */
import { type Libp2p, start } from '@libp2p/interface';
import { noise } from '@libp2p/noise';
import type { Multiaddr } from '@multiformats/multiaddr';
import { createLibp2p, type Libp2pOptions } from 'libp2p';
import { waitAtMost } from '../../platform/timing.ts';
import { webSocketsWithPaths } from './web-sockets.ts';
import { quietYamux } from './yamux.ts';

const STOP_MS = 5000;

export type TransportFactory = NonNullable<Libp2pOptions['transports']>[number];
export type Components = Parameters<TransportFactory>[0];

export interface Host {
  readonly libp2p: Libp2p;
  readonly components: Components;
  /** Starts a service, which then stops with the node. A name that is taken gives the earlier one. */
  install<T>(name: string, factory: (components: Components) => T): Promise<T>;
  stop(): Promise<void>;
  addTransport(name: string, factory: TransportFactory): Promise<void>;
}

export interface HostOptions {
  mayDial(address: Multiaddr): boolean;
  isBanned(peer: string): boolean;
  /** What a bridge adds: its key, listeners and limits. */
  readonly config?: Libp2pOptions;
}

/** libp2p would otherwise resolve `/dnsaddr` through public DNS-over-HTTPS servers. */
export const NO_DNS = { query: () => Promise.reject(new Error('DNS look-ups are off')) };

export async function createHost({ mayDial, isBanned, config }: HostOptions): Promise<Host> {
  const denied = (peer: object): boolean => isBanned(peer.toString());
  const libp2p = await createLibp2p({
    dns: NO_DNS,
    nodeInfo: { name: 'sextant', userAgent: 'sextant' },
    transports: [webSocketsWithPaths],
    connectionEncrypters: [noise()],
    streamMuxers: [quietYamux],
    // By default a ping that takes 5 s ends a connection, which a busy or hidden tab can cause.
    connectionMonitor: { pingInterval: 30_000, pingTimeout: { minTimeout: 25_000 } },
    ...config,
    connectionManager: { addressDialTimeout: 10_000, ...config?.connectionManager },
    connectionGater: {
      denyDialMultiaddr: (address) => !mayDial(address),
      denyDialPeer: denied,
      denyInboundEncryptedConnection: denied,
      denyInboundUpgradedConnection: denied,
      denyOutboundUpgradedConnection: denied,
    },
    services: { ...config?.services, access: (components: Components) => ({ components }) },
  });
  const { components } = libp2p.services.access;

  let stopping = false;
  let starting: Promise<unknown> = Promise.resolve();

  async function install<T>(name: string, factory: (components: Components) => T): Promise<T> {
    if (stopping) throw new Error('The network has been closed.');
    if (name in components.components) return components[name];
    const service = factory(components);
    components[name] = service;
    const started = start(service);
    starting = Promise.allSettled([starting, started]);
    await started;
    return service;
  }

  return {
    libp2p,
    components,
    install,
    async stop() {
      stopping = true;
      // A service that finished starting after the stop would never stop.
      await starting;
      // libp2p waits on timers that do not keep Node running, and for peers that may never answer.
      await waitAtMost(STOP_MS, Promise.resolve(libp2p.stop()));
    },
    async addTransport(name, factory) {
      if (!(name in components.components)) components.transportManager.add(await install(name, factory));
    },
  };
}
