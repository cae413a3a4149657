import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';

/** The further chains of a tree, by their ids. `undefined` for one that no source was given for. */
export interface Relatives {
  chain(id: SubnetId): Promise<Chain | undefined>;
  /** The chain `id` in its role as a parent. The top of a tree may be Filecoin, which is no `Chain`. */
  parent(id: SubnetId): Promise<Parent | undefined>;
}
