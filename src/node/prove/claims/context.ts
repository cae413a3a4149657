import type { Checker } from '../../../core/checker.ts';
import { InputError } from '../../../core/verdict.ts';
import type { TrustRoot } from '../../client/chain.ts';
import type { LightNode } from '../../client/light-node.ts';
import { askTapped, type Tap } from '../../client/reader.ts';
import type { Source } from '../../client/sources/source.ts';
import { SourceSet } from '../../client/sources/source-set.ts';
import { formatTrust } from '../../client/trust.ts';
import { EventBus } from '../../platform/events.ts';
import type { ClaimContext } from './claim.ts';

export type Role = 'subnet' | 'parent';

/** Where a claim is proven: the checker's trust roots, and a way to reach each chain. */
export interface ClaimNetwork {
  readonly trust: { readonly [R in Role]?: TrustRoot };
  /** A node with a tap must start with nothing verified, so that the tap hears all that a checker will need. */
  open(role: Role, trust: TrustRoot, tap?: Tap): Promise<LightNode>;
  /** The subnet's sources, where only its chain id is known. */
  sourcesOf(chainId: string): Promise<readonly Source[]>;
  readonly checker: Checker;
}

/** Runs `work` with nodes that are opened as it asks for them, and closed after it. */
export async function withContext<T>(
  network: ClaimNetwork,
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
  const rootless = new SourceSet(new EventBus());
  try {
    return await work({
      hasTrust: network.trust.subnet !== undefined,
      chain: () => open('subnet', network.trust.subnet),
      parent: () => open('parent', network.trust.parent),
      async untrusted(chainId) {
        for (const source of await network.sourcesOf(chainId)) rootless.add(source);
        const log = tapFor?.('subnet');
        return {
          checker: network.checker,
          ask: (ask) => askTapped(rootless, (get, { source }) => ask(get, () => source.name), log),
        };
      },
      chainFrom: (trust) => open('subnet', trust),
    });
  } finally {
    rootless.close();
    await Promise.allSettled([...nodes.values()].map(async (node) => (await node).close()));
  }
}
