import { isHttpPeer } from '../../client/http-peers.ts';
import type { HttpBridge } from './http-bridge.ts';

/** Those of the given peers that are asked over HTTP. Their code loads only if there is one. */
export async function httpBridges(
  peers: readonly string[] = [],
  chainIds?: ReadonlyMap<string, string>,
): Promise<HttpBridge[]> {
  const addresses = peers.filter(isHttpPeer);
  if (!addresses.length) return [];
  const { HttpBridge } = await import('./http-bridge.ts');
  return addresses.map((address) => new HttpBridge(address, chainIds));
}
