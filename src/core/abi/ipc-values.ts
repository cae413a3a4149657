/** IPC's contracts pass addresses and subnet ids as structs that no person can read. */

import { parseHex } from '../bytes.ts';
import type { Address } from '../fvm/address.ts';
import { addressOf } from '../ipc/envelope.ts';
import { type SubnetId, subnetIdFromEth } from '../ipc/subnet-id.ts';
import type { AbiValue } from './values.ts';

function pair(value: AbiValue, fields: string): readonly (AbiValue | undefined)[] {
  const items = value.kind === 'tuple' && value.items.length === 2 ? value.items : [];
  return items.map(({ type, name }) => `${type} ${name}`).join(', ') === fields ? items : [];
}

/** The address in an `FvmAddress`. */
export function ipcAddressIn(value: AbiValue): Address | undefined {
  const [type, payload] = pair(value, 'uint8 addrType, bytes payload');
  if (type?.kind !== 'integer' || payload?.kind !== 'bytes') return undefined;
  return addressOf({ addrType: Number(type.value), payload: payload.value });
}

/** The subnet in a `SubnetID`. */
export function subnetIdIn(value: AbiValue): SubnetId | undefined {
  const [root, route] = pair(value, 'uint64 root, address[] route');
  if (root?.kind !== 'integer' || route?.kind !== 'array') return undefined;
  return subnetIdFromEth(
    root.value,
    route.items.flatMap((level) => (level.kind === 'address' ? [parseHex(level.value)] : [])),
  );
}
