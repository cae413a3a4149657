import type { Checker } from '../../core/checker.ts';
import { parseSubnetId } from '../../core/ipc/subnet-id.ts';
import type { Proven } from '../../core/verdict.ts';
import type { TrustRoot } from '../../node/client/chain.ts';
import { LightNode } from '../../node/client/light-node.ts';
import type { PeerNetwork } from '../../node/client/p2p/network.ts';
import type { Parent } from '../../node/client/parent.ts';
import type { Source } from '../../node/client/sources/source.ts';
import { SourceSet } from '../../node/client/sources/source-set.ts';
import { EventBus } from '../../node/platform/events.ts';
import { fendermintParent } from '../../node/prove/finality/fendermint-parent.ts';
import { readOnParent } from '../../node/prove/finality/on-parent.ts';
import { trustFromSources } from '../../node/prove/finality/tree.ts';

interface Request {
  /** A node must not be following yet, so that it first catches up with its tip. */
  readonly parent: LightNode | Parent;
  readonly subnetId: string;
  readonly sources: readonly Source[];
  readonly network?: PeerNetwork;
  readonly checker: Checker;
}

/** A trust root for the subnet, proven from its parent's state. */
export async function rootFromParent(request: Request): Promise<Proven<TrustRoot>> {
  const id = parseSubnetId(request.subnetId);
  const parent = request.parent instanceof LightNode ? fendermintParent(request.parent) : request.parent;
  const { chainId } = (await readOnParent(parent, id)).value;
  const fromPeers = new SourceSet(new EventBus());
  const peers = request.network?.supply(chainId, fromPeers);
  try {
    return await trustFromSources(parent, id, [...request.sources, ...fromPeers.list()], request.checker);
  } finally {
    peers?.close();
    fromPeers.close();
  }
}
