import type { PeerNetwork } from './network.ts';

/** A following node asks each of its sources for their tip several times a minute. */
const IDLE_MS = 5 * 60_000;
/** Time enough for a Kademlia query, a WebRTC handshake or the largest shared file. */
const WITHOUT_LINK_MS = 2 * 60_000;

/** Hangs up on peers that neither ask nor answer, but for those that the user named. */
export function closeIdle(network: PeerNetwork, now: number): void {
  for (const { remotePeer, timeline } of network.host.libp2p.getConnections()) {
    const peer = remotePeer.toString();
    const link = network.peers.get(peer);
    const idle = link ? now - link.usedAt > IDLE_MS : now - timeline.open > WITHOUT_LINK_MS;
    if (idle && !network.isNamed(peer)) network.peers.hangUp(peer, 'it was idle');
  }
}
