import type { FilecoinPeers } from '../bridge/filecoin.ts';
import { parseF3Trust } from '../core/filecoin/f3/presets.ts';
import { checkCertificates } from '../core/filecoin/f3/verify.ts';
import { InputError } from '../core/verdict.ts';
import { lotusSource } from '../node/client/filecoin/lotus-source.ts';
import type { Parent } from '../node/client/parent.ts';
import { ethereumParent } from '../node/prove/filecoin/ethereum-parent.ts';
import { filecoinParent } from '../node/prove/filecoin/filecoin-parent.ts';
import type { CliNetwork } from './network.ts';
import type { ForeignParentFlags } from './parent-flags.ts';

export interface ForeignParent {
  readonly parent: Parent;
  close(): Promise<void>;
}

/** libp2p is loaded only if a peer is named. */
export async function openFilecoinSources(
  network: string,
  rpcs: readonly string[] = [],
  peers: readonly string[] = [],
): Promise<FilecoinPeers> {
  const direct = rpcs.map(lotusSource);
  if (!peers.length) return { sources: direct, close: async () => {} };
  const connected = await (await import('../bridge/filecoin.ts')).connectFilecoinPeers(peers, network);
  return { sources: [...direct, ...connected.sources], close: connected.close };
}

/** Call it where `hasForeignParent`. With `follow`, a Filecoin parent keeps up with F3 until it is closed. */
export async function openForeignParent(
  flags: ForeignParentFlags,
  { events, database }: Pick<CliNetwork, 'events' | 'database'>,
  follow: boolean = false,
): Promise<ForeignParent> {
  const { parentF3, parentEthRpc = [], parentTrust } = flags;
  if (parentTrust !== undefined || (parentF3 !== undefined && parentEthRpc.length)) {
    throw new InputError('Give only one of --parent-trust, --parent-f3 and --parent-eth-rpc.');
  }
  if (parentF3 === undefined) return { parent: ethereumParent(parentEthRpc), close: async () => {} };
  const trust = parseF3Trust(parentF3);
  const { sources, close } = await openFilecoinSources(trust.network, flags.parentRpc, flags.peer);
  if (!sources.length)
    throw new InputError('A source is needed for Filecoin: give --parent-rpc URL or --peer MULTIADDR.');
  const closing = new AbortController();
  return {
    parent: filecoinParent({
      trust,
      sources,
      checker: checkCertificates,
      store: database,
      events: events.forChain('parent'),
      followUntil: follow ? closing.signal : undefined,
    }),
    close() {
      closing.abort();
      return close();
    },
  };
}
