/**
 * BDN aggregation. A plain sum of keys would let one participant choose a key that cancels the
 * others, so each key is weighted by a number that is drawn from all keys of the table.
 */
import { _BLAKE2s } from '@noble/hashes/blake2.js';
import { LRUCache } from 'lru-cache';
import { bytesToBigInt, concatBytes, ethHex } from '../../bytes.ts';
import { refuted } from '../../verdict.ts';
import { decompressG1, type G1, weightedSum } from '../bls.ts';
import { MAX_PARTICIPANTS, type PowerTable } from './types.ts';

const UNKNOWN_LENGTH = 0xffff;
const DEFAULT_PARAMETERS = [0x01010020, 0, 0, 0];

/** BLAKE2s with the first four words of its parameter block given, which BLAKE2X needs and no library offers. */
class TunedBlake2s extends _BLAKE2s {
  constructor(parameters: readonly number[]) {
    super();
    const state = this.S;
    for (const [i, word] of parameters.entries()) (state[i] as number) ^= word ^ (DEFAULT_PARAMETERS[i] as number);
  }
}

/** For each participant, 1 more than 16 little-endian bytes of BLAKE2Xs over all keys. */
export function bdnWeights(table: PowerTable): bigint[] {
  const keys = concatBytes(...table.map(({ key }) => key));
  const root = new TunedBlake2s([0x01010020, 0, 0, UNKNOWN_LENGTH]).update(keys).digest();
  const weights: bigint[] = [];
  for (let block = 0; weights.length < table.length; block++) {
    const output = new TunedBlake2s([32, 32, block, (32 << 24) | UNKNOWN_LENGTH]).update(root).digest();
    for (const at of [0, 16]) weights.push(bytesToBigInt(output.slice(at, at + 16).reverse()) + 1n);
  }
  return weights.slice(0, table.length);
}

// Decoding mainnet's keys costs many times as much as checking a certificate, and they rarely change.
const decodedKeys = new LRUCache<string, G1>({ max: MAX_PARTICIPANTS });

function keysOf(table: PowerTable): G1[] {
  return table.map(({ id, key }) => {
    const text = ethHex(key);
    const point = decodedKeys.get(text) ?? decompressG1(key);
    if (!point) throw refuted('f3-key-invalid', `The key of participant ${id} is not a valid BLS key.`);
    decodedKeys.set(text, point);
    return point;
  });
}

/** The key under which the participants at these positions sign together. */
export function aggregateKey(table: PowerTable, positions: readonly number[]): G1 {
  const [keys, weights] = [keysOf(table), bdnWeights(table)];
  return weightedSum(
    positions.map((position) => keys[position] as G1),
    positions.map((position) => weights[position] as bigint),
  );
}
