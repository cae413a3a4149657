/** What a `TopDownExec` brings. Its block does not hold that: each validator reads it from the parent's events. */
import { equalBytes, type Hex } from '../bytes.ts';
import { type Address, toEthAddress } from '../fvm/address.ts';
import { abiCodec } from '../ipc/abi.ts';
import type { Envelope } from '../ipc/envelope.ts';
import { topDownHint } from '../ipc/gateway-calls.ts';
import type { Log } from '../ipc/logs.ts';
import type { SubnetId } from '../ipc/subnet-id.ts';

export interface PowerChangeRequest {
  readonly change: { readonly op: number; readonly payload: Hex; readonly validator: Hex };
  readonly configurationNumber: bigint;
}

export interface ParentEvents {
  readonly messages: readonly Envelope[];
  readonly changes: readonly PowerChangeRequest[];
}

export const NO_PARENT_EVENTS: ParentEvents = { messages: [], changes: [] };

const POWER_CHANGE = abiCodec<[number, Hex, Hex, bigint]>('uint8, address, bytes, uint64');
const POWER_CHANGE_TOPIC = POWER_CHANGE.signatureHash('NewPowerChangeRequest');

function powerChangeOf({ topics: [topic], data }: Log): PowerChangeRequest | undefined {
  const values = topic && equalBytes(topic, POWER_CHANGE_TOPIC) ? POWER_CHANGE.decode(data) : undefined;
  if (!values) return undefined;
  const [op, validator, payload, configurationNumber] = values;
  return { change: { op, payload, validator }, configurationNumber };
}

/** Picks from the parent's logs what Fendermint picks. Any contract can emit look-alikes, so the emitter counts. */
export function parentEventsOf(logs: readonly Log[], id: SubnetId, gateway: Address): ParentEvents {
  const emittedBy = (contract: Address): Log[] => {
    const eth = toEthAddress(contract);
    return logs.filter(({ address }) => eth && equalBytes(address, eth));
  };
  return {
    messages: emittedBy(gateway).flatMap((log) => topDownHint(log, id) ?? []),
    changes: emittedBy(id.route.at(-1) as Address).flatMap((log) => powerChangeOf(log) ?? []),
  };
}
