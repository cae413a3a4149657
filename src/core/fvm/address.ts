/** Filecoin addresses, kept in their binary form: a protocol byte, then its payload. */
import { blake2b } from '@noble/hashes/blake2.js';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { base32 } from 'multiformats/bases/base32';
import {
  bigIntToBytes,
  bytesToBigInt,
  concatBytes,
  equalBytes,
  ethHex,
  type Hex,
  parseHex,
  utf8ToBytes,
} from '../bytes.ts';
import { InputError } from '../verdict.ts';

export type Address = Uint8Array;

/** `f` is Filecoin's mainnet spelling and `t` that of test networks. Both name the same bytes. */
export type AddressPrefix = 'f' | 't';

const ID = 0;
const SECP256K1 = 1;
const DELEGATED = 4;
const FIXED_PAYLOADS: Readonly<Record<number, number>> = { 1: 20, 2: 20, 3: 48 };
const MAX_SUBADDRESS = 54;
const MAX_TEXT = 128;
const MAX_U64 = 2n ** 64n - 1n;

/** The Ethereum address manager: the namespace of f410 addresses, and the recipient of deployments. */
export const EAM_ACTOR_ID = 10n;

const ID_MASK = Uint8Array.of(0xff, ...new Uint8Array(11));

function writeVarint(value: bigint): Uint8Array {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 0x80n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Uint8Array.of(...bytes, Number(rest));
}

/** The 64-bit LEB128 number after the protocol byte. Only its shortest form is valid. */
function leadingNumber(address: Uint8Array): { value: bigint; rest: Uint8Array } | undefined {
  let value = 0n;
  for (let i = 1; i < Math.min(address.length, 11); i++) {
    const byte = address[i] as number;
    value |= BigInt(byte & 0x7f) << BigInt(7 * (i - 1));
    if (byte < 0x80)
      return value > MAX_U64 || (byte === 0 && i > 1) ? undefined : { value, rest: address.subarray(i + 1) };
  }
  return undefined;
}

export function isAddress(bytes: unknown): bytes is Address {
  if (!(bytes instanceof Uint8Array) || bytes.length < 2) return false;
  const protocol = bytes[0] as number;
  if (protocol !== ID && protocol !== DELEGATED) return FIXED_PAYLOADS[protocol] === bytes.length - 1;
  const rest = leadingNumber(bytes)?.rest;
  return rest !== undefined && rest.length <= (protocol === ID ? 0 : MAX_SUBADDRESS);
}

export const idAddress = (id: bigint | number): Address => concatBytes(Uint8Array.of(ID), writeVarint(BigInt(id)));

/** The actor id of an f0 address. */
export const addressId = (address: Address): bigint | undefined =>
  address[0] === ID ? leadingNumber(address)?.value : undefined;

/** The f1 address of an uncompressed (65-byte) secp256k1 key. */
export const secp256k1Address = (publicKey: Uint8Array): Address =>
  concatBytes(Uint8Array.of(SECP256K1), blake2b(publicKey, { dkLen: 20 }));

/** The 20-byte Ethereum address of an uncompressed (65-byte) secp256k1 key. */
export const ethAddressOfKey = (publicKey: Uint8Array): Uint8Array => keccak_256(publicKey.subarray(1)).slice(12);

/** f0 for a masked id (`0xff`, eleven zero bytes, the id), and f410 for any other 20 bytes. */
export function fromEthAddress(eth: Uint8Array): Address {
  if (eth.length !== 20) throw new RangeError(`An Ethereum address has 20 bytes, not ${eth.length}`);
  if (equalBytes(eth.subarray(0, 12), ID_MASK)) return idAddress(bytesToBigInt(eth.subarray(12)));
  return concatBytes(Uint8Array.of(DELEGATED, Number(EAM_ACTOR_ID)), eth);
}

/** The 20 bytes inside an f410 address. */
export const delegatedEthAddress = (address: Address): Uint8Array | undefined =>
  address.length === 22 && address[0] === DELEGATED && address[1] === Number(EAM_ACTOR_ID)
    ? address.slice(2)
    : undefined;

/** The 20 bytes of an f410 address, or the masked id of an f0. Other addresses have no Ethereum form. */
export function toEthAddress(address: Address): Uint8Array | undefined {
  const id = addressId(address);
  return id === undefined ? delegatedEthAddress(address) : concatBytes(ID_MASK, bigIntToBytes(id, 8));
}

/** EIP-55's mixed case. */
export function checksumEthAddress(eth: Uint8Array): Hex {
  const digits = ethHex(eth).slice(2);
  const hash = ethHex(keccak_256(utf8ToBytes(digits))).slice(2);
  return `0x${digits.replace(/[a-f]/g, (digit, i: number) => ((hash[i] as string) >= '8' ? digit.toUpperCase() : digit))}`;
}

const checksum = (address: Address): Uint8Array => blake2b(address, { dkLen: 4 });

export function formatAddress(address: Address, prefix: AddressPrefix = 'f'): string {
  if (!isAddress(address)) throw new RangeError(`${ethHex(address)} is not a Filecoin address`);
  const sealed = (payload: Uint8Array): string => base32.baseEncode(concatBytes(payload, checksum(address)));
  const protocol = address[0];
  const number = protocol === ID || protocol === DELEGATED ? leadingNumber(address) : undefined;
  if (!number) return `${prefix}${protocol}${sealed(address.subarray(1))}`;
  return protocol === ID ? `${prefix}0${number.value}` : `${prefix}4${number.value}f${sealed(number.rest)}`;
}

/** The spelling that people know an address by: lower-case `0x` for f410, Filecoin's for the rest. */
export function displayAddress(address: Address): string {
  const eth = delegatedEthAddress(address);
  // An f410 that holds a masked id would read back as the f0, which is another address.
  return eth && equalBytes(fromEthAddress(eth), address) ? ethHex(eth) : formatAddress(address);
}

/** Reads f0 to f4, their `t` spellings, and Ethereum addresses with or without `0x`, in any case. */
export function parseAddress(text: string, what = 'The address'): Address {
  const plain = text.trim().toLowerCase();
  const refuse = (cause: string): InputError => new InputError(`${what} ${cause}.`);
  if (!plain) throw refuse('is empty');
  if (plain.length > MAX_TEXT) throw refuse('is too long');
  // No Filecoin address has 40 characters, but for an f4 outside the Ethereum namespace.
  if (plain.startsWith('0x') || /^[0-9a-f]{40}$/.test(plain)) return fromEthAddress(parseHex(plain, what, 20));

  const parts = /^[ft](?:0(\d+)|([123])(.*)|4(\d+)f(.*))$/.exec(plain);
  if (!parts) throw refuse('is neither an Ethereum address (0x…) nor a Filecoin one (f0… to f4…, or t0… to t4…)');
  const [, id, protocol, fixed, namespace, subaddress] = parts;
  const number = BigInt(id ?? namespace ?? 0);
  if (number > MAX_U64) throw refuse('has an actor id that does not fit 64 bits');
  if (id !== undefined) return idAddress(number);

  const encoded = (fixed ?? subaddress) as string;
  const stray = /[^a-z2-7]/.exec(encoded);
  if (stray) throw refuse(`holds ${JSON.stringify(stray[0])}, which base32 does not use`);
  let sealed: Uint8Array;
  try {
    sealed = base32.baseDecode(encoded);
  } catch {
    throw refuse('has the wrong length, or a mistyped last character');
  }
  const head = protocol ? Uint8Array.of(Number(protocol)) : concatBytes(Uint8Array.of(DELEGATED), writeVarint(number));
  const address = concatBytes(head, sealed.subarray(0, -4));
  if (!isAddress(address)) throw refuse('has the wrong length');
  if (!equalBytes(checksum(address), sealed.subarray(-4))) throw refuse('fails its checksum: a character is mistyped');
  return address;
}
