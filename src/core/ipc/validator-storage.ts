/** The validator set and the log of changes to it, which a gateway and a subnet actor lay out alike. */
import { bytesToBigInt, ethHex, type Hex } from '../bytes.ts';
import {
  addressField,
  boundedLength,
  field,
  MAX_ARRAY_LENGTH,
  mappingSlot,
  type SolidityStorage,
} from '../fvm/solidity.ts';

const SET = 11n;
const LOG = 20n;
const SET_POWER = 0n;

export interface ActiveValidator {
  readonly address: Hex;
  /** Collateral in atto, or federated power: before the subnet's scale is applied. */
  readonly power: bigint;
}

export interface ConfirmedSet {
  /** In the order of the contract's heap, which a certificate's bitmap indexes. */
  readonly active: readonly ActiveValidator[];
  /** It counts waiting validators too, and a certificate is measured against it. */
  readonly totalPower: bigint;
}

export const readTotalPower = (storage: SolidityStorage): Promise<bigint> => storage.word(SET + 1n);

export async function readConfirmedSet(storage: SolidityStorage): Promise<ConfirmedSet> {
  const [totalPower, size] = await Promise.all([readTotalPower(storage), storage.word(SET + 3n)]);
  const length = boundedLength(field(size, 0, 2), MAX_ARRAY_LENGTH, 'a validator set');
  const active = Array.from({ length }, async (_, i) => {
    const address = await storage.word(mappingSlot(SET + 5n, i + 1));
    return { address: addressField(address), power: await storage.word(mappingSlot(SET + 2n, address)) };
  });
  return { active: await Promise.all(active), totalPower };
}

/** Changes `start` to `next - 1` are recorded and not yet confirmed. */
export interface ChangeLog {
  readonly start: number;
  readonly next: number;
}

export async function readChangeLog(storage: SolidityStorage): Promise<ChangeLog> {
  const numbers = await storage.word(LOG);
  return { next: Number(field(numbers, 0, 8)), start: Number(field(numbers, 8, 8)) };
}

export type PowerChange = { readonly number: number; readonly validator: Hex } & (
  | { readonly kind: 'power'; readonly power: bigint }
  | { readonly kind: 'key'; readonly key: Hex }
);

/** Changes `from` to `to - 1`. They must still be in the log, which forgets those that are confirmed. */
export function readChanges(storage: SolidityStorage, from: number, to: number): Promise<PowerChange[]> {
  const length = boundedLength(BigInt(Math.max(0, to - from)), MAX_ARRAY_LENGTH, 'a log of validator changes');
  const changes = Array.from({ length }, async (_, i): Promise<PowerChange> => {
    const slot = mappingSlot(LOG + 1n, from + i);
    const [op, payload, address] = await Promise.all([
      storage.word(slot),
      storage.bytes(slot + 1n),
      storage.word(slot + 2n),
    ]);
    const change = { number: from + i, validator: addressField(address) };
    return op === SET_POWER
      ? { ...change, kind: 'power', power: bytesToBigInt(payload) }
      : { ...change, kind: 'key', key: ethHex(payload) };
  });
  return Promise.all(changes);
}
