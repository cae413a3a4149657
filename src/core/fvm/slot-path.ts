import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, bytesToBigInt, concatBytes, parseHex, utf8ToBytes } from '../bytes.ts';
import { InputError } from '../verdict.ts';
import { parseAddress, toEthAddress } from './address.ts';
import { dataSlot, mappingSlot, offsetSlot } from './solidity.ts';

function parseWord(text: string, what: string): bigint {
  const plain = text.trim().replace(/[_,]/g, '').toLowerCase();
  const digits = /^[0-9a-f]{64}$/.test(plain) ? `0x${plain}` : plain;
  const word = /^(0x[0-9a-f]{1,64}|\d{1,78})$/.test(digits) ? BigInt(digits) : undefined;
  if (word === undefined || word >= 2n ** 256n)
    throw new InputError(`${what} must be a number or 0x hex that fits 32 bytes.`);
  return word;
}

function entrySlot(slot: bigint, key: string, onKey?: (word: bigint) => void): bigint {
  const [, hex, text] = /^(hex)?"(.*)"$/s.exec(key) ?? [];
  if (text !== undefined) {
    // A string or bytes key is hashed as it is, without padding.
    return bytesToBigInt(
      keccak_256(concatBytes(hex ? parseHex(text, 'A key') : utf8ToBytes(text), bigIntToBytes(slot, 32))),
    );
  }
  const word = wordKey(key);
  onKey?.(word);
  return mappingSlot(slot, word);
}

function wordKey(key: string): bigint {
  if (/^(true|false)$/i.test(key)) return BigInt(key.toLowerCase() === 'true');
  if (/^-\d{1,77}$/.test(key)) return BigInt.asUintN(256, BigInt(key));
  if (/^[ft][0-4]/i.test(key) && key.length !== 64) {
    const eth = toEthAddress(parseAddress(key, `The key ${key}`));
    if (!eth) throw new InputError(`The key ${key} has no Ethereum form.`);
    return bytesToBigInt(eth);
  }
  return parseWord(key, `The key ${key}, unless it is an address or "text" in quotes,`);
}

/**
 * A slot by Solidity's layout: a number, then any of `[key]` for a mapping's entry, `.data` for the
 * elements of a dynamic array, and `+n` for a later slot. So `1[0xOwner][0xSpender]`, or `2.data+5`.
 * `onKey` hears each key that is one word.
 */
export function parseSlotPath(text: string, onKey?: (word: bigint) => void): bigint {
  const plain = text.trim();
  if (plain.length > 2048) throw new InputError('The slot is longer than 2048 characters.');
  const base = /^[^[.+]*/.exec(plain)?.[0] as string;
  let slot = parseWord(base, 'The slot');
  for (let rest = plain.slice(base.length); rest; ) {
    const [whole, key, offset] = /^(?:\[\s*((?:hex)?"[^"]*"|[^\]"]*)\s*\]|\+\s*(\w+)|\.data)\s*/i.exec(rest) ?? [];
    if (!whole)
      throw new InputError(
        `The slot goes on with ${JSON.stringify(rest.slice(0, 20))}, where [key], .data or +n belongs.`,
      );
    if (key !== undefined) slot = entrySlot(slot, key.trim(), onKey);
    else slot = offset ? offsetSlot(slot, parseWord(offset, 'An offset')) : dataSlot(slot);
    rest = rest.slice(whole.length);
  }
  return slot;
}
