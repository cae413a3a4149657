/** Reads contract storage by Solidity's layout rules, over any source of storage words. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, bytesToBigInt, concatBytes, ethHex, type Hex, utf8ToBytes } from '../bytes.ts';
import { unverified } from '../verdict.ts';

/** The words in some slots of one contract, in order. Asking for many at once saves round trips. */
export type SlotReader = (slots: readonly bigint[]) => Promise<readonly bigint[]>;

export const MAX_ARRAY_LENGTH = 10_000;
export const MAX_BYTES_LENGTH = 2 ** 20;

const word = (value: bigint): Uint8Array => bigIntToBytes(value, 32);
const slotOf = (bytes: Uint8Array): bigint => bytesToBigInt(keccak_256(bytes));

/** Slots wrap around, as the EVM's addition does. */
export const offsetSlot = (slot: bigint, offset: bigint | number): bigint => BigInt.asUintN(256, slot + BigInt(offset));

/** Where the mapping at `slot` keeps the value of an integer, address or `bytes32` key. */
export const mappingSlot = (slot: bigint, key: bigint | number): bigint =>
  slotOf(concatBytes(word(BigInt(key)), word(slot)));

/** Where the elements of the dynamic array at `slot` begin, or the content of a long `bytes`. */
export const dataSlot = (slot: bigint): bigint => slotOf(word(slot));

/** The slot of a struct that a contract places at the hash of a name. */
export const namedSlot = (name: string): bigint => slotOf(utf8ToBytes(name));

/** A packed field of `size` bytes, `offset` bytes from the low end of a word. */
export const field = (value: bigint, offset: number, size: number): bigint =>
  BigInt.asUintN(8 * size, value >> BigInt(8 * offset));

export const addressField = (value: bigint): Hex => ethHex(bigIntToBytes(field(value, 0, 20), 20));

export const slotRange = (first: bigint, count: number): bigint[] =>
  Array.from({ length: count }, (_, i) => offsetSlot(first, i));

/** A length from storage as a number. Past `limit` it is refused, before anything is fetched for it. */
export function boundedLength(length: bigint, limit: number, what: string): number {
  if (length <= limit) return Number(length);
  throw unverified(
    'storage-too-large',
    `Storage holds ${what} of length ${length}, and Sextant reads at most ${limit}.`,
  );
}

export class SolidityStorage {
  readonly #read: SlotReader;
  readonly #foresee: ((slot: bigint) => void) | undefined;
  #batch: { readonly slots: bigint[]; readonly words: Promise<readonly bigint[]> } | undefined;

  /** `foresee` hears of a slot that is likely to be read once another has been. */
  constructor(read: SlotReader, foresee?: (slot: bigint) => void) {
    this.#read = read;
    this.#foresee = foresee;
  }

  /** Words that are asked for in the same turn are fetched together. */
  async word(slot: bigint): Promise<bigint> {
    if (!this.#batch) {
      const slots: bigint[] = [];
      const words = Promise.resolve().then(() => {
        this.#batch = undefined;
        return this.#read(slots);
      });
      this.#batch = { slots, words };
    }
    const index = this.#batch.slots.push(BigInt.asUintN(256, slot)) - 1;
    return (await this.#batch.words)[index] as bigint;
  }

  /** A `bytes` or `string`: up to 31 bytes lie in the slot itself, above twice their length. */
  async bytes(slot: bigint): Promise<Uint8Array> {
    this.#foresee?.(dataSlot(slot));
    const head = await this.word(slot);
    if (head % 2n === 0n) return word(head).slice(0, boundedLength(field(head, 0, 1) / 2n, 31, 'a short byte string'));
    const length = boundedLength(head / 2n, MAX_BYTES_LENGTH, 'a byte string');
    const words = await Promise.all(slotRange(dataSlot(slot), Math.ceil(length / 32)).map((at) => this.word(at)));
    const bytes = new Uint8Array(32 * words.length);
    for (const [i, value] of words.entries()) bytes.set(word(value), 32 * i);
    return bytes.slice(0, length);
  }

  /** A dynamic array whose elements take `size` whole slots each. */
  async array<T>(
    slot: bigint,
    size: number,
    element: (slot: bigint) => Promise<T>,
    limit = MAX_ARRAY_LENGTH,
  ): Promise<T[]> {
    const first = dataSlot(slot);
    this.#foresee?.(first);
    const length = boundedLength(await this.word(slot), limit, 'an array');
    return Promise.all(Array.from({ length }, (_, i) => element(offsetSlot(first, i * size))));
  }

  words(slot: bigint, limit?: number): Promise<bigint[]> {
    return this.array(slot, 1, (at) => this.word(at), limit);
  }
}
