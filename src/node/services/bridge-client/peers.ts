import { isHttpPeer, libp2pPeers } from '../../client/http-peers.ts';
import type { PeerNetwork } from '../../client/p2p/network.ts';
import type { Prover } from '../../prove/network.ts';

const overLibp2p = (started: () => Promise<PeerNetwork | undefined>): Prover => ({
  async foresee(question, network) {
    try {
      const [{ foreseeOn }, peers] = await Promise.all([import('./peer-prover.ts'), started()]);
      if (peers) await foreseeOn(await peers.namedLink(), question, network);
    } catch {
      // The single requests meet the same fault, and report it.
    }
  },
});

/** The bridges among the given peers, those over HTTP first. The code of each kind loads only if there is one. */
export async function proversOf(
  peers: readonly string[] = [],
  started: () => Promise<PeerNetwork | undefined>,
  chainIds?: ReadonlyMap<string, string>,
): Promise<Prover[]> {
  const overHttp = peers
    .filter(isHttpPeer)
    .map(async (address) => new (await import('./http-bridge.ts')).HttpBridge(address, chainIds));
  return [...(await Promise.all(overHttp)), ...(libp2pPeers(peers).length ? [overLibp2p(started)] : [])];
}
