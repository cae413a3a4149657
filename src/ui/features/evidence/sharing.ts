/** Evidence travels between browsers as a UnixFS file, named by its CID. */

import { InputError } from '../../../core/verdict.ts';
import { isHttpPeer } from '../../../node/facade/basics.ts';
import { loadPeerNetwork } from '../../../node/facade/on-demand.ts';
import type { PeerNetwork } from '../../../node/facade/peers.ts';
import { networkPreferences } from '../../session/peer-preferences.ts';
import type { Session } from '../../session/session.ts';
import { linkOf } from '../../session/settings.ts';

/** A bridge that is asked over HTTP has its WebSocket at the same address. */
const dialled = (peer: string): string => (isHttpPeer(peer) ? peer.trim().replace(/^http/i, 'ws') : peer);

async function connect(peers: readonly string[]): Promise<PeerNetwork> {
  const { startNetwork } = await loadPeerNetwork();
  return startNetwork({ peers: peers.map(dialled), ...networkPreferences() });
}

const forSharing = new WeakMap<Session, Promise<PeerNetwork>>();

/** A session that needs no libp2p for its chains starts it for the first file. */
function networkOf(session: Session): PeerNetwork | Promise<PeerNetwork> {
  const { network, settings, signal } = session;
  const known = network ?? forSharing.get(session);
  if (known) return known;
  if (!settings.peers.length) {
    throw new InputError(
      'Sharing needs a bridge, through which another browser can reach this one. Add a peer address to this network, or send the file itself.',
    );
  }
  const starting = connect(settings.peers);
  forSharing.set(session, starting);
  starting.then(
    (started) => signal.addEventListener('abort', () => started.close()),
    () => forSharing.delete(session),
  );
  return starting;
}

/** The link names no trust root: its reader must bring one, or confirm the file's. */
export async function shareFile(session: Session, file: Uint8Array, asOf?: string): Promise<string> {
  const cid = await (await networkOf(session)).share(file);
  const query = new URLSearchParams({ cid, ...(asOf && { 'as-of': asOf }) });
  for (const peer of session.demo?.peers() ?? session.settings.peers) query.append('peer', peer);
  return linkOf(new URLSearchParams(), `/evidence?${query.toString().replaceAll('%2F', '/')}`);
}

export async function fetchFile(cid: string, peers: readonly string[], signal: AbortSignal): Promise<Uint8Array> {
  if (!peers.length) throw new InputError('The link names a file, but no peer to get it from.');
  const network = await connect(peers);
  try {
    return await network.fetchShared(cid, signal);
  } finally {
    void network.close();
  }
}
