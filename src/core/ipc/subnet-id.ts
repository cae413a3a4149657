import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, concatBytes, equalBytes, utf8ToBytes } from '../bytes.ts';
import {
  type Address,
  type AddressPrefix,
  formatAddress,
  fromEthAddress,
  parseAddress,
  toEthAddress,
} from '../fvm/address.ts';
import { InputError } from '../verdict.ts';

/** The root's chain id, then the subnet actor of each level below it. */
export interface SubnetId {
  readonly root: bigint;
  readonly route: readonly Address[];
}

const MAX_DEPTH = 64;
/** The largest chain id that Ethereum's tools handle (EIP-2294). */
const MAX_CHAIN_ID = 4503599627370476n;

const WELL_KNOWN: ReadonlyMap<string, bigint> = new Map([
  ['', 0n],
  ['filecoin', 314n],
  ['hyperspace', 3141n],
  ['wallaby', 31415n],
  ['butterflynet', 3141592n],
  ['calibnet', 314159n],
  ['devnet', 31415926n],
]);

/** Reads `/r314/f410f…`. A level may be written in any form that `parseAddress` takes. */
export function parseSubnetId(text: string, what = 'The subnet id'): SubnetId {
  const [first = '', ...levels] = text
    .trim()
    .replace(/^\/|\/$/g, '')
    .split('/', MAX_DEPTH + 2);
  const root = /^r(\d{1,20})$/i.exec(first)?.[1];
  if (root === undefined || BigInt(root) >= 2n ** 64n) {
    throw new InputError(`${what} must start with /r and the root's chain id, as in /r314159/t410f….`);
  }
  if (levels.length > MAX_DEPTH) throw new InputError(`${what} has more than ${MAX_DEPTH} levels.`);
  return { root: BigInt(root), route: levels.map((level, i) => parseAddress(level, `${what}'s level ${i + 1}`)) };
}

/** IPC's tools spell a subnet with `f` under Filecoin's mainnet and with `t` under any other root. */
export function formatSubnetId(id: SubnetId, prefix: AddressPrefix = id.root === 314n ? 'f' : 't'): string {
  return [`/r${id.root}`, ...id.route.map((address) => formatAddress(address, prefix))].join('/');
}

/** From the form that IPC's contracts use, where each level is 20 bytes. */
export const subnetIdFromEth = (root: bigint, route: readonly Uint8Array[]): SubnetId => ({
  root,
  route: route.map(fromEthAddress),
});

export const equalSubnetIds = (a: SubnetId, b: SubnetId): boolean =>
  a.root === b.root &&
  a.route.length === b.route.length &&
  a.route.every((address, i) => equalBytes(address, b.route[i] as Address));

export const parentSubnetId = (id: SubnetId): SubnetId | undefined =>
  id.route.length ? { root: id.root, route: id.route.slice(0, -1) } : undefined;

/**
 * The chain id that Fendermint derives from a chain's name. It hashes the text, so the `f` and `t`
 * spellings of one subnet differ; and a genesis may set another id outright.
 */
export function chainIdOfName(name: string): bigint {
  const root = /^\/r(0|[1-9]\d{0,19})$/.exec(name)?.[1];
  if (root !== undefined && BigInt(root) < 2n ** 64n) return BigInt(root);
  const fnv1a = utf8ToBytes(name).reduce(
    (hash, byte) => BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );
  return WELL_KNOWN.get(name) ?? fnv1a % MAX_CHAIN_ID;
}

/** `keccak256(abi.encode(id))`: the key of a subnet in its parent's gateway. */
export function subnetIdHash(id: SubnetId): Uint8Array {
  const word = (value: bigint | number): Uint8Array => bigIntToBytes(BigInt(value), 32);
  const route = id.route.map((address) => {
    const eth = toEthAddress(address);
    if (!eth) throw new InputError(`${formatAddress(address)} has no Ethereum form, so no gateway knows that subnet.`);
    return concatBytes(new Uint8Array(12), eth);
  });
  return keccak_256(concatBytes(word(32), word(id.root), word(64), word(route.length), ...route));
}
