/** Filecoin sources from flags, for the command line and for the bridge, which passes them on to browsers. */
import './runtime.ts';
import type { Libp2p } from '@libp2p/interface';
import { parseNetworkName } from '../core/filecoin/f3/presets.ts';
import { InputError } from '../core/verdict.ts';
import { serveFilecoin } from '../node/client/filecoin/exchange-server.ts';
import { exchangeSource } from '../node/client/filecoin/exchange-source.ts';
import { lotusSource } from '../node/client/filecoin/lotus-source.ts';
import type { FilecoinSource } from '../node/client/filecoin/source.ts';
import { dialPolicy, parseMultiaddr, parsePeerAddress } from '../node/client/p2p/addresses.ts';
import { createHost } from '../node/client/p2p/host.ts';
import { Fallback } from '../node/client/sources/fallback.ts';
import type { RpcAddress } from '../node/client/sources/rpc/endpoint.ts';

export interface FilecoinPeers {
  readonly sources: readonly FilecoinSource[];
  close(): Promise<void>;
}

export interface FilecoinBridgeFlags {
  readonly f3Network?: string;
  readonly filecoinRpc?: readonly RpcAddress[];
  readonly f3Peer?: readonly string[];
}

/** Bridges by WebSocket, and Filecoin's own nodes by TCP. Nothing is dialled before it is asked. */
export async function connectFilecoinPeers(peers: readonly string[], network: string): Promise<FilecoinPeers> {
  if (!peers.length) return { sources: [], close: async () => {} };
  const addresses = peers.map((text) =>
    /^\s*wss?:/i.test(text) ? parsePeerAddress(text) : parseMultiaddr(text, '/ip4/127.0.0.1/tcp/1347/p2p/12D3Koo…'),
  );
  const host = await createHost({ mayDial: dialPolicy(addresses), isBanned: () => false });
  await host.addTransport('tcp', (await import('@libp2p/tcp')).tcp());
  return {
    sources: addresses.map((address) => exchangeSource(host.libp2p, address, network)),
    close: () => host.stop(),
  };
}

/** Makes a bridge serve F3 certificates and Filecoin blocks, if its flags name a source of them. */
export async function mountFilecoin(libp2p: Libp2p, flags: FilecoinBridgeFlags): Promise<{ close(): Promise<void> }> {
  const { f3Network, filecoinRpc = [], f3Peer = [] } = flags;
  if ((f3Network === undefined) !== (filecoinRpc.length + f3Peer.length === 0)) {
    throw new InputError('To serve Filecoin, give --f3-network with --filecoin-rpc or --f3-peer.');
  }
  if (f3Network === undefined) return { close: async () => {} };
  const network = parseNetworkName(f3Network);
  const rpcs = filecoinRpc.map(lotusSource);
  const peers = await connectFilecoinPeers(f3Peer, network);
  await serveFilecoin(libp2p, network, new Fallback([...peers.sources, ...rpcs]));
  return peers;
}
