/** Where a gateway sends a message that has reached it (`LibGateway.applyMsg` and `checkCrossMessage`). */
import { tokenOf } from './subnet-actor.ts';
import { equalSubnetIds, type SubnetId } from './subnet-id.ts';

export type Turn = { readonly way: 'deliver' | 'up' } | { readonly way: 'down'; readonly into: SubnetId };

export function turnAt(here: SubnetId, destination: SubnetId): Turn {
  const upTo = (levels: number): SubnetId => ({ root: destination.root, route: destination.route.slice(0, levels) });
  if (!equalSubnetIds(upTo(here.route.length), here)) return { way: 'up' };
  return destination.route.length > here.route.length
    ? { way: 'down', into: upTo(here.route.length + 1) }
    : { way: 'deliver' };
}

/** `InvalidXnetMessageReason`, in the contract's order. */
export const REFUSALS = [
  'Sender',
  'DstSubnet',
  'Nonce',
  'Value',
  'Kind',
  'ReflexiveSend',
  'NoRoute',
  'IncompatibleSupplySource',
] as const;

export type Refusal = (typeof REFUSALS)[number];

export interface Passage {
  readonly here: SubnetId;
  readonly way: 'up' | 'down';
  /** The supply source of the subnet that it came up from. None if it came down. */
  readonly from?: bigint;
  /** That of the subnet that it would go down into. None if that is not registered. */
  readonly into?: bigint;
}

/** Why a gateway does not pass a message on, if it does not. The value must stay in one asset all the way. */
export function refusalOf({ here, way, from, into }: Passage): Refusal | undefined {
  if (way === 'up' && !here.route.length) return 'NoRoute';
  if (way === 'down' && into === undefined) return 'DstSubnet';
  const turnsHere = from !== undefined && into !== undefined;
  return (turnsHere ? from === into : !tokenOf(from ?? into ?? 0n)) ? undefined : 'IncompatibleSupplySource';
}
