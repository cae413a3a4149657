import type { CID } from 'multiformats/cid';
import { checkBlock } from '../../../../core/ipld.ts';
import { failureOf, unavailable, VerdictError } from '../../../../core/verdict.ts';
import { LACKS } from '../../sources/source.ts';
import type { PeerNetwork } from '../network.ts';
import { askPeer } from '../peer-source.ts';
import type { Provider } from '../records/provider-cache.ts';
import { firstAnswer } from './first-answer.ts';

const HEDGE_MS = 250;
const MAX_PROVIDERS_ASKED = 8;
const RESOLVE_MS = 20_000;

export type Candidate = Pick<Provider, 'peer' | 'addresses'>;

export class NoKnownPeers extends VerdictError {
  constructor(subnet: string) {
    super(unavailable('no-known-peers', `NoKnownPeers: no peer is known to serve chain ${subnet}.`).failure);
  }
}

/** Gives the block that `cid` names, hashed, from any provider of the subnet with the chain id `subnet`. */
export async function resolveBlock(
  network: PeerNetwork,
  cid: CID,
  subnet: string,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const { peers } = network;
  const { discovery } = await network.swarm();
  const candidates = new Map<string, Candidate>();
  const linked = peers.all().filter((link) => link.chains?.includes(subnet));
  for (const { peer } of linked.sort((a, b) => peers.reputation.score(b.peer) - peers.reputation.score(a.peer))) {
    candidates.set(peer, { peer, addresses: [] });
  }
  for (const provider of discovery.providers.providersOf(subnet)) {
    if (!candidates.has(provider.peer) && !peers.reputation.banOf(provider.peer))
      candidates.set(provider.peer, provider);
  }
  if (!candidates.size) throw new NoKnownPeers(subnet);

  const providers = [...candidates.values()].slice(0, MAX_PROVIDERS_ASKED);
  const settled = new Set<Candidate>();
  let lie: VerdictError | undefined;

  const byRequest = async (provider: Candidate, stop: AbortSignal): Promise<Uint8Array> => {
    try {
      const link = await discovery.connect(provider);
      return checkBlock(cid, await askPeer({ link, chain: subnet }, 'ipld', { cid: cid.bytes }, stop));
    } catch (error) {
      const failure = failureOf(error);
      if (failure.verdict === 'refuted') {
        lie = new VerdictError({ ...failure, source: `/p2p/${provider.peer}` });
        network.condemn(provider.peer, failure.message);
      }
      if (failure.verdict !== 'unavailable' || LACKS.has(failure.reason)) settled.add(provider);
      throw error;
    }
  };
  const byBitswap = async (provider: Candidate, stop: AbortSignal): Promise<Uint8Array> => {
    if (settled.has(provider)) throw new Error('It has given its answer.');
    return checkBlock(cid, await (await network.blocks()).fetchBlock(cid, provider, stop));
  };

  const deadline = AbortSignal.any([AbortSignal.timeout(RESOLVE_MS), ...(signal ? [signal] : [])]);
  const attempts = [byRequest, byBitswap].flatMap((way) => providers.map((provider) => ({ way, provider })));
  const block = await firstAnswer(attempts, ({ way, provider }, stop) => way(provider, stop), HEDGE_MS, deadline);
  if (block) return block;
  throw (
    lie ?? unavailable('ipld-block-missing', `No provider of chain ${subnet} gave block ${cid}.`, { cid: `${cid}` })
  );
}
