/** The addresses that the EVM actor answers itself (`actors/evm/src/interpreter/precompiles` in builtin-actors). */

import { bigIntToBytes, bytesToBigInt, type Hex, NO_BYTES } from '../bytes.ts';
import { type Address, addressId, idAddress, isAddress } from '../fvm/address.ts';
import type { Reason } from '../verdict.ts';

type Precompile =
  /** One of Ethereum's first nine, which FEVM has unchanged. */
  | 'ethereum'
  | 'resolve-address'
  | 'lookup-delegated-address'
  | 'call-actor'
  /** It always fails, as a subnet has no beacon. */
  | 'randomness'
  /** It exists only from some version of the actors on, and the state does not say which version runs. */
  | 'newer'
  /** A reserved address with nothing behind it: a call succeeds and returns nothing. */
  | 'unassigned';

const FILECOIN: Readonly<Record<number, Precompile>> = {
  1: 'resolve-address',
  2: 'lookup-delegated-address',
  3: 'call-actor',
  5: 'call-actor',
  6: 'randomness',
};

const P256_VERIFY = `0x${'100'.padStart(40, '0')}`;

export function precompileAt(address: Hex): Precompile | undefined {
  if (address === P256_VERIFY) return 'newer';
  const [, prefix, last] = /^0x(00|fe)0{36}(..)$/.exec(address) ?? [];
  const index = Number.parseInt(last ?? '0', 16);
  if (!index) return undefined;
  if (prefix === 'fe') return FILECOIN[index] ?? 'unassigned';
  if (index <= 9) return 'ethereum';
  // The BLS12-381 operations.
  return index >= 0x0b && index <= 0x11 ? 'newer' : 'unassigned';
}

export const isPrecompile = (address: Hex): boolean => (precompileAt(address) ?? 'unassigned') !== 'unassigned';

type FindActor = (address: Address) => Promise<{ readonly id: bigint; readonly delegated?: Uint8Array } | undefined>;

async function resolveAddress(input: Uint8Array, find: FindActor): Promise<Uint8Array | undefined> {
  if (!isAddress(input)) return undefined;
  // An id resolves to itself, whether or not that actor exists.
  const id = addressId(input) ?? (await find(input))?.id;
  return id === undefined ? NO_BYTES : bigIntToBytes(id, 32);
}

async function lookupDelegatedAddress(input: Uint8Array, find: FindActor): Promise<Uint8Array | undefined> {
  const padded = new Uint8Array(32);
  padded.set(input.subarray(0, 32));
  const id = bytesToBigInt(padded);
  return id >> 64n ? undefined : ((await find(idAddress(id)))?.delegated ?? NO_BYTES);
}

export const onlyInNewerActors = (what: string): string =>
  `It uses ${what}, which only newer versions of the EVM actor have.`;

/** A precompile cannot be interrupted, so its work is capped, in Ethereum's gas. */
const MAX_GAS = 3_000_000n;

interface Caller {
  readonly delegated: boolean;
  readonly findActor: FindActor;
  doubt(reason: Reason, message: string): void;
  runEthereum(gas: bigint): Promise<{ output: Uint8Array | undefined; ranOut: boolean }>;
}

/** Nothing where the precompile fails. */
export async function precompileOutput(
  address: Hex,
  input: Uint8Array,
  caller: Caller,
): Promise<Uint8Array | undefined> {
  switch (precompileAt(address)) {
    case 'ethereum': {
      const { output, ranOut } = await caller.runEthereum(MAX_GAS);
      if (ranOut)
        caller.doubt('replay-precompile-limit', `The input of the precompile ${address} is more than replay takes.`);
      return output;
    }
    case 'resolve-address':
      return resolveAddress(input, caller.findActor);
    case 'lookup-delegated-address':
      return lookupDelegatedAddress(input, caller.findActor);
    case 'call-actor':
      // It refuses any other kind of call.
      if (caller.delegated)
        caller.doubt('built-in-actor', 'It calls an actor through a precompile, which only the FVM can do.');
      return undefined;
    case 'newer':
      caller.doubt('actor-version-unknown', onlyInNewerActors(address));
      return undefined;
    case 'randomness':
      return undefined;
    default:
      return NO_BYTES;
  }
}
