/**
 * libp2p over WebSockets, on an HTTP server of our own. The library's listener takes messages of 100 MiB, ends the
 * process on one that is malformed, and shares its port with nothing.
 */

import { once } from 'node:events';
import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Listener, type ListenerEvents, type Logger, TypedEventEmitter, type Upgrader } from '@libp2p/interface';
import {
  AbstractMultiaddrConnection,
  getNetConfig,
  getThinWaistAddresses,
  ipPortToMultiaddr,
  type SendResult,
} from '@libp2p/utils';
import type { Multiaddr } from '@multiformats/multiaddr';
import type { Uint8ArrayList } from 'uint8arraylist';
import { type WebSocket, WebSocketServer } from 'ws';
import type { TransportFactory } from '../node/client/p2p/host.ts';
import { webSocketsWithPaths } from '../node/client/p2p/web-sockets.ts';

/** A noise message has at most 64 KiB, and a peer may join a few. */
export const MAX_MESSAGE_BYTES = 2 ** 20;
const MAX_UNSENT_BYTES = 4 * 2 ** 20;

class InboundConnection extends AbstractMultiaddrConnection {
  readonly #socket: WebSocket;

  constructor(socket: WebSocket, remoteAddr: Multiaddr, log: Logger) {
    super({ remoteAddr, log, direction: 'inbound' });
    this.#socket = socket;
    socket.on('error', (error) => this.abort(error));
    socket.on('close', (code) => (code === 1006 ? this.onRemoteReset() : this.onTransportClosed()));
    socket.on('message', (data: Buffer) => {
      try {
        this.onData(data);
      } catch (error) {
        this.abort(error as Error);
      }
    });
  }

  sendData(data: Uint8ArrayList): SendResult {
    this.#socket.send(data.subarray(), () => {
      if (this.writableNeedsDrain && !this.#socket.bufferedAmount) this.safeDispatchEvent('drain');
    });
    return { sentBytes: data.byteLength, canSendMore: this.#socket.bufferedAmount < MAX_UNSENT_BYTES };
  }

  sendReset(): void {
    this.#socket.terminate();
  }

  async sendClose(): Promise<void> {
    this.#socket.close();
  }

  sendPause(): void {
    this.#socket.pause();
  }

  sendResume(): void {
    this.#socket.resume();
  }
}

class ServerListener extends TypedEventEmitter<ListenerEvents> implements Listener {
  readonly #server: Server;
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  readonly #closer = new AbortController();
  #address: Multiaddr | undefined;

  constructor(server: Server, upgrader: Upgrader, log: Logger) {
    super();
    this.#server = server;
    const accept = (socket: WebSocket, { socket: { remoteAddress, remotePort } }: IncomingMessage): void => {
      if (!remoteAddress || !remotePort) return void socket.terminate();
      const connection = new InboundConnection(
        socket,
        ipPortToMultiaddr(remoteAddress, remotePort).encapsulate('/ws'),
        log,
      );
      const signal = AbortSignal.any([this.#closer.signal]);
      upgrader.upgradeInbound(connection, { signal }).catch((error) => connection.abort(error));
    };
    server.on('upgrade', (request, socket, head) => this.#sockets.handleUpgrade(request, socket, head, accept));
  }

  async listen(address: Multiaddr): Promise<void> {
    const { host, port, type } = getNetConfig(address);
    await once(this.#server.listen({ host, port, ipv6Only: type === 'ip6' }), 'listening');
    this.#address = address;
    this.safeDispatchEvent('listening');
  }

  getAddrs(): Multiaddr[] {
    const bound = this.#server.address() as AddressInfo | null;
    return bound ? getThinWaistAddresses(this.#address, bound.port).map((address) => address.encapsulate('/ws')) : [];
  }

  updateAnnounceAddrs(): void {}

  async close(): Promise<void> {
    this.#closer.abort();
    for (const socket of this.#sockets.clients) socket.terminate();
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
    this.safeDispatchEvent('close');
  }
}

/** Dials as the library does, and listens on `server`, which it starts and stops. */
export const webSocketsOn =
  (server: Server): TransportFactory =>
  (components) =>
    Object.assign(webSocketsWithPaths(components), {
      createListener: ({ upgrader }: { upgrader: Upgrader }) =>
        new ServerListener(server, upgrader, components.logger.forComponent('sextant:websockets')),
    });
