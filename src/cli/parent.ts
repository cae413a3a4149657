import type { FilecoinPeers } from '../bridge/filecoin.ts';
import { parseF3Trust } from '../core/filecoin/f3/presets.ts';
import { orFailure } from '../core/reading.ts';
import { InputError } from '../core/verdict.ts';
import type { RpcAddress } from '../node/facade/basics.ts';
import { libp2pPeers } from '../node/facade/basics.ts';
import { isOtherKind, lotusSource } from '../node/facade/filecoin.ts';
import type { ForeignParent } from '../node/facade/network.ts';
import { needsRoot } from '../node/facade/network.ts';
import { endpointsOf } from './access.ts';
import type { ForeignParentFlags } from './parent-flags.ts';

/** libp2p is loaded only if a peer is named. */
export async function openFilecoinSources(
  network: string,
  rpcs: readonly RpcAddress[] = [],
  peers: readonly string[] = [],
): Promise<FilecoinPeers> {
  const direct = rpcs.map(lotusSource);
  if (!peers.length) return { sources: direct, close: async () => {} };
  const connected = await (await import('../bridge/filecoin.ts')).connectFilecoinPeers(peers, network);
  return { sources: [...direct, ...connected.sources], close: connected.close };
}

/** The parent that the flags name, where it is no CometBFT chain. `opened` hears of what must be closed. */
export function foreignParentOf(flags: ForeignParentFlags, opened: (part: FilecoinPeers) => void): ForeignParent {
  const { parentF3, parentEthRpc = [], parentTrust, parentRpc = [] } = flags;
  const peer = libp2pPeers(flags.peer);
  if (parentTrust !== undefined || (parentF3 !== undefined && parentEthRpc.length)) {
    throw new InputError('Give only one of --parent-trust, --parent-f3 and --parent-eth-rpc.');
  }
  if (parentEthRpc.length) return { kind: 'ethereum-rpc', rpcs: endpointsOf(flags, parentEthRpc) };
  if (!parentRpc.length && !peer.length) {
    throw new InputError('A source is needed for Filecoin: give --parent-rpc URL or --peer MULTIADDR.');
  }
  const f3 = parentF3 === undefined ? undefined : parseF3Trust(parentF3);
  async function sources(): Promise<FilecoinPeers['sources']> {
    const part = await openFilecoinSources(f3?.network ?? '', endpointsOf(flags, parentRpc), f3 ? peer : []);
    opened(part);
    const heads = f3 ? [] : await Promise.all(part.sources.map((source) => orFailure(source.head())));
    if (heads.length && heads.every((head) => 'verdict' in head && isOtherKind(head))) throw needsRoot('parent');
    return part.sources;
  }
  return { kind: 'filecoin', f3, sources };
}
