import type { MultiaddrConnection, Upgrader } from '@libp2p/interface';
import type { AbstractMultiaddrConnection } from '@libp2p/utils';
import { webSockets } from '@libp2p/websockets';
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';
import { Uint8ArrayList } from 'uint8arraylist';

/** Well under the size of message that a bridge takes. */
const MAX_JOINED_BYTES = 2 ** 16;

const pathless = (address: Multiaddr): Multiaddr =>
  multiaddr(address.getComponents().filter(({ name }) => name !== 'http-path'));

/** libp2p would send the length of each encrypted frame as a WebSocket message of its own. */
function inWholeFrames(connection: MultiaddrConnection): MultiaddrConnection {
  const socket = connection as AbstractMultiaddrConnection;
  const send = socket.sendData.bind(socket);
  socket.sendData = (data) => send(data.byteLength > MAX_JOINED_BYTES ? data : new Uint8ArrayList(data.subarray()));
  return connection;
}

/** libp2p's transport can dial an address with a path, as behind a proxy, but its own filter turns those away. */
export const webSocketsWithPaths: ReturnType<typeof webSockets> = (components) => {
  const transport = webSockets()(components);
  const dialable = transport.dialFilter.bind(transport);
  transport.dialFilter = (addresses) => addresses.filter((address) => dialable([pathless(address)]).length);
  const dial = transport.dial.bind(transport);
  transport.dial = (address, options) => {
    const upgradeOutbound: Upgrader['upgradeOutbound'] = (connection, how) =>
      options.upgrader.upgradeOutbound(inWholeFrames(connection), how);
    return dial(address, { ...options, upgrader: { upgradeOutbound } as Upgrader });
  };
  return transport;
};
