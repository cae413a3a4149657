/** A provider's parent that is no CometBFT chain. It loads only where one is named. */
import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { lotusSource } from '../../client/filecoin/lotus-source.ts';
import type { PeerNetwork } from '../../client/p2p/network.ts';
import { endpointsFrom, type RpcOptions } from '../../client/sources/rpc/access.ts';
import type { ForeignParent } from '../../prove/network.ts';

export interface ForeignSettings extends RpcOptions {
  readonly kind: ForeignParent['kind'];
  readonly f3?: string;
}

/** `network` gives the running peers, if there are any. */
export function foreignParentOf(
  settings: ForeignSettings,
  peers: readonly string[],
  network: () => PeerNetwork | undefined,
): ForeignParent {
  const rpcs = endpointsFrom(settings);
  if (settings.kind === 'ethereum-rpc') return { kind: 'ethereum-rpc', rpcs };
  const f3 = settings.f3 === undefined ? undefined : parseF3Trust(settings.f3);
  async function sources() {
    const running = f3 && network();
    const bridges =
      running && (await import('../../client/filecoin/exchange-source.ts')).bridgeSources(running, peers, f3.network);
    return [...rpcs.map(lotusSource), ...(bridges ?? [])];
  }
  return { kind: 'filecoin', f3, sources, pace: 'on-demand' };
}
