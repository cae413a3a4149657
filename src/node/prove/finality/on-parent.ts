/** What a parent's state holds about one of its subnets. */

import { type Address, fromEthAddress } from '../../../core/fvm/address.ts';
import { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { hexBytes } from '../../../core/ipc/abi.ts';
import { type ChildRecord, OWN_GATEWAY, readChild, readNetworkName } from '../../../core/ipc/gateway.ts';
import {
  type CheckpointProgress,
  readProgress,
  readSettings,
  type SubnetSettings,
} from '../../../core/ipc/subnet-actor.ts';
import { equalSubnetIds, formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { type ChangeLog, readChangeLog } from '../../../core/ipc/validator-storage.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { InputError, unverified, type VerdictError } from '../../../core/verdict.ts';
import { basisOf, type Parent, type ParentState } from '../../client/parent.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { StateReader } from '../reads/state.ts';

export interface OnParent extends ChildRecord, SubnetSettings, CheckpointProgress {
  /** It is the parent's state after this block. */
  readonly height: number;
  /** The validator changes that were made on the parent, and that no checkpoint has confirmed. */
  readonly changes: ChangeLog;
}

export const storageOf = (state: ParentState, contract: Address): SolidityStorage =>
  state instanceof StateReader
    ? state.solidity(contract)
    : new SolidityStorage((slots) => state.storage(contract, slots));

export function subnetActorOf(state: ParentState, id: SubnetId): SolidityStorage {
  const actor = id.route.at(-1);
  if (!actor) throw new InputError(`${formatSubnetId(id)} is a root chain, which has no parent.`);
  return storageOf(state, actor);
}

export const gatewayAddressOf = ({ gateway }: Pick<SubnetSettings, 'gateway'>): Address =>
  fromEthAddress(hexBytes(gateway));

export const notOnParent = (id: SubnetId, height: number): VerdictError =>
  unverified(
    'subnet-not-on-parent',
    `After its block ${height} the given parent has no active subnet ${formatSubnetId(id)}: it is another network, or the subnet is not registered there.`,
    { height },
  );

/** The parent's final height, and that of its newest final state. On Filecoin, the state lags by a tipset. */
export async function finalStateOf(parent: Parent): Promise<{ final: Reading<number>; height: number }> {
  const final = await parent.finalHeight();
  return { final, height: (await parent.finalState?.())?.value.height ?? final.value };
}

const readInGateway = (gateway: SolidityStorage, id: SubnetId) =>
  Promise.all([readNetworkName(gateway), readChild(gateway, id)]);

export async function readSideIn(state: ParentState, id: SubnetId): Promise<OnParent> {
  // The subnet's actor names the gateway, which on a Fendermint chain is nearly always the same one.
  if (state instanceof StateReader) state.ahead((early) => readInGateway(early.solidity(OWN_GATEWAY), id));
  const actor = subnetActorOf(state, id);
  const [settings, progress, changes] = await Promise.all([
    readSettings(actor),
    readProgress(actor),
    readChangeLog(actor),
  ]);
  const parentId = parentSubnetId(id) as SubnetId;
  if (settings.period && equalSubnetIds(settings.parentId, parentId)) {
    const [name, child] = await readInGateway(storageOf(state, gatewayAddressOf(settings)), id);
    if (child && equalSubnetIds(name, parentId))
      return { ...settings, ...progress, ...child, changes, height: state.height };
  }
  throw notOnParent(id, state.height);
}

const remember = perChain<OnParent>({ name: 'parent readings', maxBytes: 2 ** 19, sizeOf: () => 1000 });

/** The subnet `id` after the parent's block `height`, or in its newest provable state. */
export async function readOnParent(parent: Parent, id: SubnetId, height?: number): Promise<Reading<OnParent>> {
  const state = await (height === undefined ? parent.newestState() : parent.stateAfter(height));
  const name = formatSubnetId(id);
  // An unproven state may be replaced by another at the same height, so it is not kept. One that rests on the
  // subnet's validators may be too, so it is kept apart from what F3 proves.
  const value = await (state.verdict === 'verified'
    ? remember(parent, `${name}@${state.value.height} ${basisOf(state)}`, () => readSideIn(state.value, id))
    : readSideIn(state.value, id));
  return derive(value, [state], {
    check: 'parent-storage',
    message: `Hashes lead from the parent's state root after block ${value.height} to what its gateway and subnet actor hold for ${name}.`,
    facts: { submitted: value.submitted, recorded: value.recorded, messagesExecuted: value.appliedUp },
  });
}

/**
 * Starts on the parent's side, whose round trips then overlap the subnet's. Without the subnet's id that is
 * the way to the gateway, where it is known. Whoever reads that side later meets any failure.
 */
export function foreseeParent(parent: Parent, id: SubnetId | undefined): void {
  const toGateway = async (): Promise<unknown> => {
    const state = await parent.newestState();
    return parent.kind === 'cometbft' && readNetworkName(storageOf(state.value, OWN_GATEWAY));
  };
  (id ? readOnParent(parent, id) : toGateway()).catch(() => undefined);
}

/** The highest checkpoint up to which the parent has executed every message. */
export const executedUpTo = ({ recorded, unexecuted, period }: OnParent): number =>
  unexecuted[0] === undefined ? recorded : unexecuted[0] - period;
