/**
 * The FVM's price list (`gas/price_list.rs`), in milligas. For all that Fendermint offers, it is the same
 * in network versions 21 to 29.
 */

export const MILLIGAS = 1000n;

const gas = (amount: number): bigint => BigInt(amount) * MILLIGAS;

/** Instrumented code holds these as constants. */
export const WASM_PRICES = { instruction: 4000, memoryByte: 400 } as const;

export const TABLE_ENTRY_BYTES = 8;

/** Every message finds these actors read and updated already. */
export const PRELOADED_ACTORS: readonly bigint[] = [0n, 1n, 2n, 3n, 4n, 5n, 6n, 7n, 10n, 99n];

/** Gas for each byte. */
export const HASH_RATES = { sha256: 7, blake2b: 10, keccak: 33, ripemd: 35 } as const;

const ACTOR_UPDATE = gas(475_000);
const LINK = gas(300);

const touch = (bytes: number): bigint => BigInt(bytes * WASM_PRICES.memoryByte);
const allocateAndCopy = (bytes: number): bigint => gas(2 * bytes) + touch(bytes);
const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const onChain = (bytes: number): bigint => gas(1300 * bytes);
const links = (count: number): bigint => LINK * BigInt(count);

export const PRICES = {
  inclusion: (bytes: number): bigint => gas(38_863) + ACTOR_UPDATE + onChain(36 + bytes),
  transfer: gas(6000),
  invocation: (paramLinks: number): bigint => gas(75_000) + links(paramLinks),
  initialMemory: touch,
  outermostReturn: onChain,
  innerReturn: links,
  syscall: gas(14_000),

  actorLookup: gas(500_000),
  actorUpdate: ACTOR_UPDATE,
  actorCreation: gas(650_000),
  newAddress: gas(1_000_000 + 1_050_000),
  root: LINK,

  blockOpen: gas(187_440) + LINK,
  /** For a block that is opened or created. Keeping it in memory sets a minimum. */
  blockHold: (bytes: number, linkCount: number): bigint =>
    larger(allocateAndCopy(bytes) + links(linkCount), gas(10 * bytes)),
  blockRead: touch,
  blockLink: (bytes: number): bigint =>
    allocateAndCopy(bytes) + gas(HASH_RATES.blake2b * bytes) + LINK + gas(172_000 + 334_000 + 3340 * bytes),
  scan: (fields: number, cids: number): bigint => gas(35 * fields + 400 * cids),

  hash: (rate: number, bytes: number): bigint => gas(rate * bytes),
  recoverKey: gas(1_637_292),
  verifySecp256k1: (bytes: number): bigint => gas(1_637_292 + 10 * bytes),
  lookback: (epochs: bigint): bigint => gas(146_200) + gas(75) * epochs,

  event(entries: number, keyBytes: number, valueBytes: number): bigint {
    const size = 12 + 9 * entries + keyBytes + valueBytes;
    const validation = gas(2000 + 1400 * entries) + gas(500 + 16 * keyBytes);
    return validation + 3n * allocateAndCopy(size) + gas(HASH_RATES.blake2b * size);
  },
} as const;
