/** A peer that is given as an http:// or https:// URL is a bridge that is asked without libp2p. */
export const isHttpPeer = (address: string): boolean => /^\s*https?:\/\//i.test(address);

export const libp2pPeers = (addresses: readonly string[] = []): string[] => addresses.filter((one) => !isHttpPeer(one));
