/** Transactions of verified blocks, and finding one by its hash. */
import { equalBytes, ethHex, upperHex } from '../../../core/bytes.ts';
import { dataHash, transactionHash } from '../../../core/cometbft/hashes.ts';
import type { Header } from '../../../core/cometbft/types.ts';
import { type ChainMessage, decodeChainMessage } from '../../../core/ipc/chain-message.ts';
import { type EthTransaction, ethTransactionOf } from '../../../core/ipc/eth-transaction.ts';
import { isSignedBySender } from '../../../core/ipc/sender.ts';
import { failureOf, type Proven, proven, refuted, unavailable, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readBlock } from '../reads/block.ts';
import { followHint } from './hints.ts';

export interface Transaction {
  readonly height: number;
  readonly index: number;
  readonly header: Header;
  readonly blockHash: Uint8Array;
  readonly bytes: Uint8Array;
  /** CometBFT's hash: SHA-256 of `bytes`. */
  readonly hash: Uint8Array;
  readonly decoded: ChainMessage;
  /** Absent where the sender signed no Ethereum transaction. */
  readonly eth: EthTransaction | undefined;
}

export interface FindOptions {
  /** The block to look in. No source is then asked where the transaction is. */
  readonly height?: number;
  /**
   * How many of the newest blocks to read if no source knows the hash. A node may have no index, and
   * none indexes the hash that a wallet gives a legacy transaction.
   */
  readonly recent?: number;
}

const EMPTY_DATA_HASH = dataHash([]);

// An entry lives only as long as the node's own cache keeps the block's bytes.
const decodedBlocks = new WeakMap<readonly Uint8Array[], Pick<Transaction, 'bytes' | 'hash' | 'decoded' | 'eth'>[]>();

/** The decoded transactions of a block. An empty block needs only its header. */
export async function readTransactions(chain: Chain, height: number): Promise<Proven<readonly Transaction[]>> {
  const head = await chain.header(height);
  if (equalBytes(head.value.header.dataHash, EMPTY_DATA_HASH)) {
    const message = `The data hash in header ${height} is that of no transactions.`;
    return proven([], head.why, { check: 'data-hash', message, facts: { height, transactions: 0 } });
  }
  const { value, why } = await readBlock(chain, height);
  const { header, hash: blockHash } = value;
  const contents =
    decodedBlocks.get(value.transactions) ??
    value.transactions.map((bytes) => {
      const decoded = decodeChainMessage(bytes);
      return { bytes, hash: transactionHash(bytes), decoded, eth: ethTransactionOf(decoded, header.chainId) };
    });
  decodedBlocks.set(value.transactions, contents);
  return proven(
    contents.map((content, index) => ({ ...content, height, index, header, blockHash })),
    why,
  );
}

// A list asks again at every redraw, and recovering a key takes milliseconds.
const signatures = new WeakMap<ChainMessage, boolean>();

/** Its Ethereum transaction, unless it is a copy of one under another sender or method, which has the same hash. */
export function signedEth({ eth, decoded, header }: Transaction): EthTransaction | undefined {
  if (eth && !signatures.has(decoded)) signatures.set(decoded, isSignedBySender(decoded, header.chainId));
  return signatures.get(decoded) ? eth : undefined;
}

/** The hash that people know a transaction by: Ethereum's where it has one. */
export function displayHash(transaction: Transaction): string {
  const eth = signedEth(transaction);
  return eth ? ethHex(eth.hash) : upperHex(transaction.hash);
}

const hasHash = ({ hash, eth }: Transaction, wanted: Uint8Array): boolean =>
  [hash, eth?.hash, eth?.walletHash].some((known) => known && equalBytes(known, wanted));

function pick({ value, why }: Proven<readonly Transaction[]>, hash: Uint8Array): Proven<Transaction> | undefined {
  const found = value.find((one) => equalBytes(one.hash, hash) || (hasHash(one, hash) && signedEth(one)));
  if (!found) return undefined;
  const place = `transaction ${found.index} of block ${found.height}`;
  const message = equalBytes(found.hash, hash)
    ? `The bytes of ${place} have the SHA-256 hash ${upperHex(hash)}.`
    : `The Ethereum transaction rebuilt from ${place} has the hash ${ethHex(hash)} and its sender's signature.`;
  return proven(found, why, {
    check: 'transaction-hash',
    message,
    facts: { height: found.height, index: found.index },
  });
}

function findByIndex(chain: Chain, hash: Uint8Array): Promise<Proven<Transaction>> {
  return followHint(
    chain,
    (get) => get('findTransaction', { hash }),
    ({ height }) => readTransactions(chain, height),
    (block, { height, index }) => {
      const found = pick(block, hash);
      if (found) return found;
      // A later Fendermint may hash a variant that Sextant cannot read, and its node is no liar.
      const named = block.value[index]?.decoded;
      if (named?.kind === 'unknown') {
        const message = `A source places that hash at transaction ${index} of block ${height}, whose form Sextant does not know.`;
        throw unverified('transaction-unknown-variant', message, { height, index });
      }
      const message = `A source placed transaction ${ethHex(hash)} in block ${height}, which does not hold it.`;
      throw refuted('search-hint-false', message, { height });
    },
  );
}

async function findInRecent(chain: Chain, hash: Uint8Array, count: number): Promise<Proven<Transaction> | undefined> {
  try {
    const tip = (await chain.tip()).value.header.height;
    for (let height = tip; height > Math.max(tip - count, 0); height--) {
      const found = pick(await readTransactions(chain, height), hash);
      if (found) return found;
    }
  } catch (error) {
    if (failureOf(error).verdict === 'refuted') throw error;
  }
  return undefined;
}

/**
 * A transaction by CometBFT's hash or by Ethereum's. Where a source places it is only a hint: the
 * block is verified and the hash recomputed. Not finding it is `unavailable`, and proves nothing.
 */
export async function findTransaction(
  chain: Chain,
  hash: Uint8Array,
  { height, recent = 0 }: FindOptions = {},
): Promise<Proven<Transaction>> {
  if (height !== undefined) {
    const block = await readTransactions(chain, height);
    const found = pick(block, hash);
    if (found) return found;
    const copy = block.value.find((one) => hasHash(one, hash));
    const remark = copy
      ? ` It holds a copy with an invalid signature, whose CometBFT hash is ${upperHex(copy.hash)}.`
      : '';
    throw unavailable('not-found', `Block ${height} holds no transaction ${ethHex(hash)}.${remark}`, { height });
  }
  try {
    return await findByIndex(chain, hash);
  } catch (error) {
    const { verdict, reason } = failureOf(error);
    const found = recent && verdict === 'unavailable' && (await findInRecent(chain, hash, recent));
    if (found) return found;
    if (reason !== 'not-found') throw error;
    throw unavailable('not-found', `No source knows a transaction ${ethHex(hash)}. It may be pending, or pruned.`);
  }
}
