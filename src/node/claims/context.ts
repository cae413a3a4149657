import { InputError } from '../../core/verdict.ts';
import type { TrustRoot } from '../chain.ts';
import type { LightNode } from '../light-node.ts';
import type { Tap } from '../reader.ts';
import { formatTrust } from '../trust.ts';
import type { ClaimContext } from './claim.ts';

export type Role = 'subnet' | 'parent';

/** Where a claim is proven: the checker's trust roots, and a way to reach each chain. */
export interface Network {
  readonly trust: { readonly [R in Role]?: TrustRoot };
  /** A node with a tap must start with nothing verified, so that the tap hears all that a checker will need. */
  open(role: Role, trust: TrustRoot, tap?: Tap): Promise<LightNode>;
}

/** Runs `work` with nodes that are opened as it asks for them, and closed after it. */
export async function withContext<T>(
  network: Network,
  work: (context: ClaimContext) => Promise<T>,
  tapFor?: (role: Role) => Tap,
): Promise<T> {
  const nodes = new Map<string, Promise<LightNode>>();
  const open = async (role: Role, trust: TrustRoot | undefined): Promise<LightNode> => {
    if (!trust) {
      throw new InputError(
        `A trust root is needed for the ${role}: give ${role === 'parent' ? '--parent-trust' : '--trust'} HEIGHT:HASH, a recent block whose hash you got from someone you trust.`,
      );
    }
    const key = `${role} ${formatTrust(trust)}`;
    const node = nodes.get(key) ?? network.open(role, trust, tapFor?.(role));
    nodes.set(key, node);
    return node;
  };
  try {
    return await work({
      hasTrust: network.trust.subnet !== undefined,
      chain: () => open('subnet', network.trust.subnet),
      parent: () => open('parent', network.trust.parent),
      chainFrom: (trust) => open('subnet', trust),
    });
  } finally {
    await Promise.allSettled([...nodes.values()].map(async (node) => (await node).close()));
  }
}
