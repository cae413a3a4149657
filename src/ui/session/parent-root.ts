import type { Checker } from '../../core/checker.ts';
import { parseSubnetId } from '../../core/ipc/subnet-id.ts';
import type { Proven } from '../../core/verdict.ts';
import type { TrustRoot } from '../../node/chain.ts';
import { EventBus } from '../../node/events.ts';
import { fendermintParent } from '../../node/finality/fendermint-parent.ts';
import { readOnParent } from '../../node/finality/on-parent.ts';
import type { Parent } from '../../node/finality/parent.ts';
import { trustFromSources } from '../../node/finality/tree.ts';
import { LightNode } from '../../node/light-node.ts';
import type { Network } from '../../node/p2p/network.ts';
import type { Source } from '../../node/sources/source.ts';
import { SourceSet } from '../../node/sources/source-set.ts';

interface Request {
  /** A node must not be following yet, so that it first catches up with its tip. */
  readonly parent: LightNode | Parent;
  readonly subnetId: string;
  readonly sources: readonly Source[];
  readonly network?: Network;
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
