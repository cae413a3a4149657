/** The parents that are not CometBFT chains, from the link parameters `parent-rpc`, `parent-f3` and `parent-eth-rpc`. */

import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { libp2pPeers } from '../../../node/facade/basics.ts';
import type { FilecoinSource } from '../../../node/facade/filecoin.ts';
import { lotusSource } from '../../../node/facade/filecoin.ts';
import type { ForeignParent } from '../../../node/facade/network.ts';
import { loadExchangeSource } from '../../../node/facade/on-demand.ts';
import type { PeerNetwork } from '../../../node/facade/peers.ts';
import { pageEndpoints } from '../../session/access.ts';
import type { Session } from '../../session/session.ts';
import { workerChecker } from './worker-checker.ts';

export const lotusSources = (addresses: readonly string[]): FilecoinSource[] =>
  pageEndpoints(addresses).map(lotusSource);

/** Throws an `InputError` for a parameter that cannot be read. */
export function foreignParentOf(
  { settings, database, signal }: Pick<Session, 'settings' | 'database' | 'signal'>,
  connected: Promise<PeerNetwork | undefined>,
): ForeignParent {
  const { parentF3, parentEthRpcs, parentRpcs, peers } = settings;
  if (!parentF3 && parentEthRpcs.length) return { kind: 'ethereum-rpc', rpcs: pageEndpoints(parentEthRpcs) };
  const f3 = parentF3 ? parseF3Trust(parentF3) : undefined;
  async function sources(): Promise<FilecoinSource[]> {
    const direct = lotusSources(parentRpcs);
    const network = f3 && (await connected);
    if (!network) return direct;
    const { bridgeSources } = await loadExchangeSource();
    return [...direct, ...bridgeSources(network, libp2pPeers(peers), f3.network)];
  }
  return { kind: 'filecoin', f3, sources, checker: f3 && workerChecker(signal), store: database, pace: 'follow' };
}
