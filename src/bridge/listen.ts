import { lookup } from 'node:dns/promises';
import { circuitRelayServer } from '@libp2p/circuit-relay-v2';
import type { Connection } from '@libp2p/interface';
import { multiaddr } from '@multiformats/multiaddr';
import { InputError, messageOf } from '../core/verdict.ts';
import type { Host } from '../node/client/p2p/host.ts';
import type { PeerNetwork } from '../node/client/p2p/network.ts';
import { clientOf, limitFor } from './http-server.ts';
import { loadCertificate } from './identity.ts';

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  readonly webrtc: boolean;
  readonly dataDir: string | undefined;
  readonly maxPerAddress: number | undefined;
}

/** Room for the largest shared file. libp2p also cuts a relayed connection after two minutes. */
const MAX_RELAYED_BYTES = 9n * 2n ** 20n;

/** Lets tabs reach each other for the WebRTC handshake, and for a shared file where that fails. */
export async function startRelay({ libp2p, install }: Host, maxClients: number): Promise<void> {
  const relay = await install(
    'relayServer',
    circuitRelayServer({ reservations: { maxReservations: maxClients, defaultDataLimit: MAX_RELAYED_BYTES } }),
  );
  // libp2p would keep a reservation for two hours, and every tab that opens is a new peer.
  libp2p.addEventListener('peer:disconnect', ({ detail: peer }) => relay.reservations.delete(peer));
}

async function listenOn({ components }: Host, address: string, what: string): Promise<void> {
  try {
    await components.transportManager.listen([multiaddr(address)]);
  } catch (error) {
    const message = messageOf(error);
    const cause = /EADDRINUSE|already/.test(message)
      ? 'it is in use, so choose another with --port'
      : /EACCES/.test(message)
        ? 'permission is denied'
        : /EADDRNOTAVAIL/.test(message)
          ? 'this machine has no such address'
          : (/^ +\/\S+: (.*)$/m.exec(message)?.[1] ?? message);
    throw new InputError(`The bridge cannot listen on ${what}: ${cause}.`);
  }
}

/** UDP has no connections for the HTTP server to count, so webrtc-direct's are counted as they open. */
function limitDirectClients({ libp2p }: Host, maxPerAddress: number | undefined): void {
  const directClient = ({ direction, remoteAddr }: Connection): string | undefined => {
    const [ip, transport] = remoteAddr.getComponents();
    return direction === 'inbound' && transport?.name === 'udp' ? clientOf(ip?.value ?? '') : undefined;
  };
  libp2p.addEventListener('connection:open', ({ detail: opened }) => {
    const client = directClient(opened);
    if (client === undefined) return;
    const held = libp2p.getConnections().filter((connection) => directClient(connection) === client);
    if (held.length > limitFor(client, maxPerAddress)) opened.abort(new Error('Too many connections from one address'));
  });
}

/** Listens on WebSocket, and on webrtc-direct at the UDP port of the same number. */
export async function listen(network: PeerNetwork, options: ListenOptions): Promise<void> {
  const { host, port, webrtc, dataDir } = options;
  const { components, addTransport } = network.host;
  const { address, family } = await lookup(host.trim().replace(/^\[|\]$/g, '')).catch(() => {
    throw new InputError(`The bridge cannot listen on ${JSON.stringify(host)}: it is no address of this machine.`);
  });
  const place = `/ip${family}/${address}`;
  await listenOn(network.host, `${place}/tcp/${port}/ws`, `port ${port} of ${host}`);

  const direct = webrtc
    ? await import('@libp2p/webrtc').catch((error) => {
        const data = { part: 'webrtc-direct', cause: messageOf(error) };
        network.events.emit('network.failed', 'warn', `Only WebSocket is offered: WebRTC cannot load here.`, data);
      })
    : undefined;
  if (direct) {
    limitDirectClients(network.host, options.maxPerAddress);
    const certificate = await loadCertificate(dataDir, components);
    await addTransport('webrtc-direct', direct.webRTCDirect({ certificate, rtcConfiguration: { iceServers: [] } }));
    await listenOn(network.host, `${place}/udp/${port}/webrtc-direct`, `UDP port ${port} of ${host}`);
  }
  // libp2p names a public address to nobody until something has confirmed it.
  for (const own of components.transportManager.getAddrs()) {
    components.addressManager.confirmObservedAddr(own, { type: 'transport' });
  }
}
