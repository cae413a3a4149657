/** Gossips each chain's new heads, and checks those that other peers gossip. */

import { equalBytes } from '../core/bytes.ts';
import { type Checker, localChecker } from '../core/checker.ts';
import type { LightBlock, Validator } from '../core/cometbft/types.ts';
import { InputError, unavailable } from '../core/verdict.ts';
import type { TrustRoot } from '../node/client/chain.ts';
import type { LightNode } from '../node/client/light-node.ts';
import type { PeerNetwork } from '../node/client/p2p/network.ts';
import { once } from '../node/client/p2p/pacing.ts';
import { encodeSignedHeaders } from '../node/client/p2p/responder.ts';
import type { Gossip } from '../node/client/p2p/swarm/gossip.ts';
import { headCheck, headsTopic } from '../node/client/p2p/swarm/head-gossip.ts';
import { serves } from '../node/client/sources/serving.ts';
import { formatTrust } from '../node/client/trust.ts';
import type { Clock } from '../node/platform/clock.ts';
import { Fleet } from '../node/prove/fleet.ts';
import { loadVerifier } from '../workers/load-verifier.ts';
import type { ServedChain } from './served-chain.ts';

export interface Verification {
  /** At most one for each chain. Which chain a root belongs to is found by its hash. */
  readonly roots: readonly TrustRoot[];
  readonly now?: Clock;
  readonly trustingPeriodMs?: number;
}

export const loadChecker = once<Checker>(async () => localChecker(await loadVerifier()));

/** A light node for each chain that has a trust root. It rejects unless each verifies the tip. */
export async function verifyingNodes(
  chains: readonly ServedChain[],
  { roots, ...settings }: Verification,
  { events, closing }: PeerNetwork,
): Promise<Map<ServedChain, LightNode>> {
  const nodes = new Map<ServedChain, LightNode>();
  for (const trust of roots) {
    const held = await Promise.all(chains.map((chain) => serves(chain.upstream, trust).catch(() => false)));
    // With one chain there is no doubt which is meant, and its node says exactly what is wrong.
    const chain = chains[chains.length === 1 ? 0 : held.indexOf(true)];
    if (!chain) throw new InputError(`None of the chains has the block of the trust root ${formatTrust(trust)}.`);
    if (nodes.has(chain)) throw new InputError(`Two trust roots were given for chain ${chain.id}.`);
    const source = { name: chain.sources.map(({ name }) => name).join(', '), get: chain.upstream.get };
    const fleet = new Fleet({
      ...settings,
      trust: { subnet: trust },
      checker: await loadChecker(),
      events,
      label: chain.id,
      sources: async () => [source],
    });
    closing.addEventListener('abort', () => void fleet.close());
    const node = await fleet.chain();
    nodes.set(chain, node);
    await node.tip();
  }
  return nodes;
}

/** The newest block of a chain, which the bridge's checks of other peers' gossip go by. */
export class Heads {
  readonly chain: ServedChain;
  readonly #node: LightNode | undefined;
  #newest: LightBlock | undefined;

  /** Without `node`, the bridge takes its source's word. */
  constructor(chain: ServedChain, node: LightNode | undefined) {
    this.chain = chain;
    this.#node = node;
  }

  validators(): readonly Validator[] {
    return this.#newest?.validators ?? [];
  }

  /** Runs until the bridge closes. */
  async relay(network: PeerNetwork, gossip: Gossip): Promise<void> {
    const { id } = this.chain;
    const topic = gossip.join(
      headsTopic(id),
      headCheck({
        chain: id,
        checker: loadChecker,
        tip: () => this.#newest?.header.height ?? 0,
        validators: async () => this.#newest?.validators,
      }),
    );
    await this.chain.follow(async (height) => {
      this.#newest = await this.#lightBlock(height);
      network.peers.announce(id, height, await topic.publish(encodeSignedHeaders([this.#newest])));
    });
  }

  async #lightBlock(height: number): Promise<LightBlock> {
    if (this.#node) return (await this.#node.lightBlock(height)).value;
    const { get } = this.chain.upstream;
    const [signed] = await get('signedHeaders', { from: height, count: 1 });
    if (!signed) throw unavailable('not-found', `The node has no block ${height}.`);
    const before = this.#newest;
    const unchanged = before && equalBytes(before.header.validatorsHash, signed.header.validatorsHash);
    return { ...signed, validators: unchanged ? before.validators : await get('validators', { height }) };
  }
}
