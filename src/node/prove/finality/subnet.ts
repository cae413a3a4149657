/** A subnet's own side of the ladder, from its gateway's proven storage. */
import type { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { type GatewayCounters, OWN_GATEWAY, readCounters, readNetworkName } from '../../../core/ipc/gateway.ts';
import { equalSubnetIds, formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { type ChangeLog, readChangeLog } from '../../../core/ipc/validator-storage.ts';
import { type Proven, proven, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { newestState, type StateReader, stateAfter } from '../reads/state.ts';

export interface SubnetState extends GatewayCounters {
  /** It is the state after this block. */
  readonly height: number;
  /** A root chain's has no route. */
  readonly id: SubnetId;
  /** The validator changes that it has heard of from the parent, and not yet applied. */
  readonly changes: ChangeLog;
}

export const gatewayOf = (state: StateReader): SolidityStorage => state.solidity(OWN_GATEWAY);

export function readGateway(state: StateReader): Promise<[SubnetId, GatewayCounters, ChangeLog]> {
  const storage = gatewayOf(state);
  return Promise.all([readNetworkName(storage), readCounters(storage), readChangeLog(storage)]);
}

const remember = perChain<Proven<SubnetState>>({
  name: 'gateway readings',
  maxBytes: 2 ** 19,
  sizeOf: ({ why }) => 600 + 20 * why.length,
});

/** The gateway after block `height`, or in the newest provable state. */
export async function readSubnet(chain: Chain, height?: number): Promise<Proven<SubnetState>> {
  const { value: state, why } = await (height === undefined ? newestState(chain) : stateAfter(chain, height));
  return remember(chain, state.height, async () => {
    const [id, counters, changes] = await readGateway(state);
    // The slots belong to one version of the contract, so what is known beforehand must be found in them.
    const due = id.route.length ? state.height - (state.height % counters.period) : 0;
    if (id.root === 0n || counters.checkpointed !== due) {
      throw unverified(
        'gateway-layout-unknown',
        `After block ${state.height} this chain has no IPC gateway whose storage is laid out as Sextant knows it.`,
        { height: state.height },
      );
    }
    return proven({ height: state.height, id, ...counters, changes }, why, {
      check: 'gateway-storage',
      message: `Hashes lead from that state root to the storage of the gateway of ${formatSubnetId(id)} after block ${state.height}.`,
      facts: { ...counters },
    });
  });
}

export function requireSubnetId(found: SubnetId, expected: SubnetId | undefined): void {
  if (!expected || equalSubnetIds(found, expected)) return;
  throw unverified(
    'subnet-id-mismatch',
    `This chain's gateway says that it is ${formatSubnetId(found)}, not ${formatSubnetId(expected)}.`,
  );
}
