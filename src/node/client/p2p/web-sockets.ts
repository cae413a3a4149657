import { webSockets } from '@libp2p/websockets';
import { type Multiaddr, multiaddr } from '@multiformats/multiaddr';

const pathless = (address: Multiaddr): Multiaddr =>
  multiaddr(address.getComponents().filter(({ name }) => name !== 'http-path'));

/** libp2p's transport can dial an address with a path, as behind a proxy, but its own filter turns those away. */
export const webSocketsWithPaths: ReturnType<typeof webSockets> = (components) => {
  const transport = webSockets()(components);
  const dialable = transport.dialFilter.bind(transport);
  transport.dialFilter = (addresses) => addresses.filter((address) => dialable([pathless(address)]).length);
  return transport;
};
