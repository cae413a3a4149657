/**
 * A shared file through a bridge's relay, for browsers that WebRTC cannot connect. Bitswap does not run there.
 * The reader sends the CID as text and ends its side. The tab sends the file, or resets the stream.
 */
import type { Stream } from '@libp2p/interface';
import { multiaddr } from '@multiformats/multiaddr';
import { utf8ToBytes } from '../../../../core/bytes.ts';
import type { PeerNetwork } from '../network.ts';

const PROTOCOL = '/sextant/file/1';
const ON_RELAY = { runOnLimitedConnection: true };
const MAX_CID_BYTES = 200;
const PIECE_BYTES = 32 * 1024;

/** `read` gives a file that this node shares, by its CID. */
export async function serveRelayed(network: PeerNetwork, read: (cid: string) => Promise<Uint8Array>): Promise<void> {
  async function answer(stream: Stream): Promise<void> {
    let cid = '';
    for await (const chunk of stream) {
      cid += new TextDecoder().decode(chunk.subarray());
      if (cid.length > MAX_CID_BYTES) throw new Error('That is no CID.');
    }
    const file = await read(cid);
    for (let at = 0; at < file.length; at += PIECE_BYTES) {
      const piece = file.subarray(at, at + PIECE_BYTES);
      await network.responder.charge(piece.length);
      if (!stream.send(piece)) await stream.onDrain();
    }
    await stream.close();
  }
  const handler = (stream: Stream): Promise<void> => answer(stream).catch((error) => stream.abort(error));
  await network.host.libp2p.handle(PROTOCOL, handler, { ...ON_RELAY, maxInboundStreams: 1 });
}

/** What `peer` sends for `cid`, unchecked. `onReached` is called once the peer has taken the request. */
export async function* askRelayed(
  network: PeerNetwork,
  { relay, peer, cid }: Readonly<Record<'relay' | 'peer' | 'cid', string>>,
  signal: AbortSignal,
  onReached: () => void,
): AsyncGenerator<Uint8Array> {
  await network.transports.betweenBrowsers();
  // The relay is named by its id alone: behind a proxy, the address that it gives of itself leads nowhere.
  const address = multiaddr(`/p2p/${relay}/p2p-circuit/p2p/${peer}`);
  const connection = await network.host.libp2p.dial(address, { signal, force: true });
  const cut = (): void => connection.abort(new Error('The file is no longer wanted.'));
  signal.addEventListener('abort', cut);
  try {
    const stream = await connection.newStream(PROTOCOL, { ...ON_RELAY, signal });
    onReached();
    stream.send(utf8ToBytes(cid));
    stream.close({ signal }).catch(cut);
    for await (const chunk of stream) yield chunk.subarray();
  } finally {
    signal.removeEventListener('abort', cut);
    cut();
  }
}
