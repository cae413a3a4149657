import { trackMemory } from '../../../platform/caches.ts';
import { pause } from '../../../platform/timing.ts';
import type { PeerNetwork } from '../network.ts';

/** libp2p's own services still read a peer's record just after it has left. */
const FORGET_MS = 5000;
/** An estimate for a key, a small object and their place in a map. */
const ENTRY_BYTES = 300;

/** libp2p would keep the record of a peer for six hours, and every tab that opens is a new peer. */
export function forgetLostPeers({ host: { libp2p }, closing }: PeerNetwork): void {
  libp2p.addEventListener('peer:disconnect', async ({ detail: peer }) => {
    await pause(FORGET_MS, AbortSignal.any([closing]));
    if (!closing.aborted && !libp2p.getConnections(peer).length) await libp2p.peerStore.delete(peer).catch(() => {});
  });
}

/** Shows a table of small entries in the memory view. It has its own bound, which no budget may lower. */
export function trackEntries(name: string, count: () => number, until: AbortSignal): void {
  const read = (): { entries: number; bytes: number } => {
    const entries = count();
    return { entries, bytes: entries * ENTRY_BYTES };
  };
  until.addEventListener('abort', trackMemory({ name, kind: 'queue', read }));
}
