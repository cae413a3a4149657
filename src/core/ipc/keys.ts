/** The addresses that belong to a public key, and the spellings of an address. */
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { base64 } from 'multiformats/bases/base64';
import { ethHex, parseHex, upperHex } from '../bytes.ts';
import { validatorAddress } from '../cometbft/hashes.ts';
import {
  type Address,
  addressId,
  checksumEthAddress,
  ethAddressOfKey,
  formatAddress,
  fromEthAddress,
  parseAddress,
  secp256k1Address,
  toEthAddress,
} from '../fvm/address.ts';
import { InputError } from '../verdict.ts';

/** Every spelling that follows from one key or address. An address is a hash, so it gives no key. */
export type Identity = {
  readonly kind: 'secp256k1-key' | 'ed25519-key' | 'address';
  readonly publicKey?: string;
  readonly compressedKey?: string;
  /** As Fendermint's `.pk` files and CometBFT hold it. */
  readonly base64Key?: string;
  readonly validatorAddress?: string;
  readonly f0?: string;
  readonly f1?: string;
  readonly f2?: string;
  readonly f3?: string;
  readonly f410?: string;
  /** A delegated address outside the Ethereum namespace. */
  readonly f4?: string;
  /** For an f0 address this is the masked id. */
  readonly eth?: string;
  readonly ethChecksummed?: string;
};

export const IDENTITY_LABELS: Readonly<Record<Exclude<keyof Identity, 'kind'>, string>> = {
  publicKey: 'Public key',
  compressedKey: 'Compressed key',
  base64Key: 'Key in base64',
  validatorAddress: 'CometBFT validator address',
  f0: 'Actor id (f0)',
  f1: 'Filecoin account (f1)',
  f2: 'Actor address (f2)',
  f3: 'BLS account (f3)',
  f410: 'Ethereum account (f410)',
  f4: 'Delegated address (f4)',
  eth: 'Ethereum address',
  ethChecksummed: 'With checksum (EIP-55)',
};

const MAX_INPUT = 4096;
const SECRET = 'That looks like a private key, which Sextant never takes. Give the public key (33 or 65 bytes).';

/** A secp256k1 key of 33, 64 or 65 bytes, in its uncompressed form of 65. */
export function expandPublicKey(bytes: Uint8Array, what = 'The public key'): Uint8Array {
  try {
    return secp256k1.Point.fromBytes(bytes.length === 64 ? Uint8Array.of(4, ...bytes) : bytes).toBytes(false);
  } catch {
    const sized = [33, 64, 65].includes(bytes.length);
    throw new InputError(
      `${what} ${sized ? 'is not a point of secp256k1' : `has ${bytes.length} bytes, not 33 or 65`}.`,
    );
  }
}

/** Hex with or without `0x`, or base64. */
export function parseHexOrBase64(text: string, what = 'The public key'): Uint8Array {
  const plain = text.replace(/\s+/g, '');
  if (/^0x/i.test(plain) || /^[0-9a-f]+$/i.test(plain)) return parseHex(plain, what);
  try {
    return base64.baseDecode(plain.replaceAll('-', '+').replaceAll('_', '/'));
  } catch {
    throw new InputError(`${what} is neither hex nor base64.`);
  }
}

const paddedBase64 = (bytes: Uint8Array): string =>
  base64.baseEncode(bytes).padEnd(4 * Math.ceil(bytes.length / 3), '=');

function identityOfAddress(address: Address, prefix: 'f' | 't' = 'f'): Identity {
  const eth = toEthAddress(address);
  const form = eth && addressId(address) === undefined ? 'f410' : `f${address[0]}`;
  return {
    kind: 'address',
    [form]: formatAddress(address, prefix),
    ...(eth && { eth: ethHex(eth), ethChecksummed: checksumEthAddress(eth) }),
  };
}

/** One secp256k1 key controls two accounts, an f1 and an f410, each with a balance of its own. */
export function identityOfKey(key: Uint8Array, prefix: 'f' | 't' = 'f'): Identity {
  const publicKey = expandPublicKey(key);
  const compressed = secp256k1.Point.fromBytes(publicKey).toBytes(true);
  return {
    ...identityOfAddress(fromEthAddress(ethAddressOfKey(publicKey)), prefix),
    kind: 'secp256k1-key',
    publicKey: ethHex(publicKey),
    compressedKey: ethHex(compressed),
    base64Key: paddedBase64(compressed),
    validatorAddress: upperHex(validatorAddress({ type: 'secp256k1', bytes: compressed })),
    f1: formatAddress(secp256k1Address(publicKey), prefix),
  };
}

/** CometBFT's `{"type": "tendermint/PubKey…", "value": "…"}`, alone or inside other JSON. */
function identityOfJson(text: string, prefix: 'f' | 't'): Identity {
  if (/priv/i.test(text)) throw new InputError(SECRET);
  const value = /"value"\s*:\s*"([^"]*)"/.exec(text)?.[1];
  if (!value) throw new InputError('The JSON holds no public key: expected a "value" in base64.');
  const bytes = parseHexOrBase64(value);
  if (!/ed25519/i.test(text)) return identityOfKey(bytes, prefix);
  if (bytes.length !== 32) throw new InputError(`An ed25519 key has 32 bytes, but this one has ${bytes.length}.`);
  const address = upperHex(validatorAddress({ type: 'ed25519', bytes }));
  return { kind: 'ed25519-key', publicKey: ethHex(bytes), base64Key: paddedBase64(bytes), validatorAddress: address };
}

/** Reads a public key (hex, base64 or CometBFT's JSON) or an address in any form. */
export function identify(text: string, prefix: 'f' | 't' = 'f'): Identity {
  const plain = text.trim().replace(/^(["'])(.*)\1,?$/s, '$2');
  if (!plain) throw new InputError('Give a public key or an address.');
  if (plain.length > MAX_INPUT) throw new InputError('That is too long for a public key or an address.');
  if (plain.includes('"')) return identityOfJson(plain, prefix);
  const digits = /^(?:0x)?([0-9a-f\s]+)$/i.exec(plain)?.[1]?.replace(/\s+/g, '');
  const isKey = digits ? digits.length > 48 : plain.length >= 43 && !/^[ft][0-4][a-z0-9]+$/i.test(plain);
  if (!isKey) return identityOfAddress(parseAddress(plain), prefix);
  const bytes = parseHexOrBase64(plain);
  if (bytes.length === 32) throw new InputError(SECRET);
  return identityOfKey(bytes, prefix);
}
