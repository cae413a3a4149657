import { formatSubnetId, parseSubnetId, type SubnetId } from '../../core/ipc/subnet-id.ts';
import { InputError } from '../../core/verdict.ts';
import type { Chain, TrustRoot } from './chain.ts';
import type { Parent } from './parent.ts';
import { parseTrust } from './trust.ts';

/** The chains of a subnet's tree, by id. Each gives `undefined` where no source or no trust root leads to that chain. */
export interface Relatives {
  chain(id: SubnetId): Promise<Chain | undefined>;
  /** The chain `id` as its children see it. Unlike a `Chain`, that may be Filecoin or an Ethereum RPC. */
  parent(id: SubnetId): Promise<Parent | undefined>;
}

/** Trust roots by subnet id, each written `ID=HEIGHT:HASH`. */
export function parseRelativeRoots(texts: readonly string[]): Record<string, TrustRoot> {
  const entries = texts.map((text) => {
    const [id, root] = text.split('=');
    if (!id || !root)
      throw new InputError("A relative's trust root is written ID=HEIGHT:HASH, with its subnet id first.");
    return [formatSubnetId(parseSubnetId(id)), parseTrust(root)];
  });
  return Object.fromEntries(entries);
}
