/** Transactions of verified blocks, and finding one by its hash. */
import { equalBytes, ethHex, type Hex, upperHex } from '../../../core/bytes.ts';
import { dataHash, transactionHash } from '../../../core/cometbft/hashes.ts';
import type { Header } from '../../../core/cometbft/types.ts';
import { type ChainMessage, decodeChainMessage } from '../../../core/ipc/chain-message.ts';
import { type EthTransaction, ethTransactionOf } from '../../../core/ipc/eth-transaction.ts';
import { isSignedBySender } from '../../../core/ipc/sender.ts';
import { failureOf, InputError, type Proven, proven, refuted, unavailable, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { type Result, readBlock, readResults } from '../reads/block.ts';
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
}

export interface Executed extends Transaction {
  readonly result: Result;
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

export const WHY_UNKNOWN = 'It may be of another chain, such as the parent, or pending, or pruned.';

const EMPTY_DATA_HASH = dataHash([]);

const remember = perChain<Proven<readonly Transaction[]>>({
  name: 'decoded transactions',
  maxBytes: 2 ** 21,
  sizeOf: ({ value, why }) => value.reduce((sum, { bytes }) => sum + 2000 + 3 * bytes.length, 200 * why.length),
});

/** The decoded transactions of a block. An empty block needs only its header. */
export async function readTransactions(chain: Chain, height: number): Promise<Proven<readonly Transaction[]>> {
  const head = await chain.header(height);
  if (equalBytes(head.value.header.dataHash, EMPTY_DATA_HASH)) {
    const message = `The data hash in header ${height} is that of no transactions.`;
    return proven([], head.why, { check: 'data-hash', message, facts: { height, transactions: 0 } });
  }
  return remember(chain, height, async () => {
    const { value, why } = await readBlock(chain, height);
    const place = { height, header: value.header, blockHash: value.hash };
    const transactions = value.transactions.map((bytes, index) => {
      return { ...place, index, bytes, hash: transactionHash(bytes), decoded: decodeChainMessage(bytes) };
    });
    return proven(transactions, why);
  });
}

/** Each transaction of a block with its result. An empty block need not wait for the next header. */
export async function readExecuted(chain: Chain, height: number): Promise<Proven<readonly Executed[]>> {
  const block = await readTransactions(chain, height);
  if (!block.value.length) return proven([], block.why);
  const { value: results, why } = await readResults(chain, height);
  if (results.length !== block.value.length) {
    const message = `The chain committed to another number of results than block ${height} has transactions.`;
    throw unverified('result-missing', message, { height });
  }
  const executed = block.value.map((transaction, index) => ({ ...transaction, result: results[index] as Result }));
  return proven(executed, block.why, why);
}

// A list asks again at every redraw, and recovering a key takes milliseconds.
const rebuilt = new WeakMap<ChainMessage, { readonly eth: EthTransaction | undefined; signed?: boolean }>();

function rebuild({ decoded, header }: Transaction): { readonly eth: EthTransaction | undefined; signed?: boolean } {
  const known = rebuilt.get(decoded) ?? { eth: ethTransactionOf(decoded, header.chainId) };
  rebuilt.set(decoded, known);
  return known;
}

/**
 * The Ethereum transaction that its sender signed. An Ethereum hash covers neither the sender nor the
 * method, so a copy under others has the same hash, and gets nothing here. The chain checks a signature
 * before it spends gas, so a proven `result` spares a long list that work.
 */
export function signedEth(transaction: Transaction, result?: Pick<Result, 'gasUsed'>): EthTransaction | undefined {
  const known = rebuild(transaction);
  if (!known.eth || result?.gasUsed) return known.eth;
  known.signed ??= isSignedBySender(transaction.decoded, transaction.header.chainId);
  return known.signed ? known.eth : undefined;
}

/** The hash that people know a transaction by: Ethereum's where it has one. */
export function displayHash(transaction: Transaction): string {
  const eth = signedEth(transaction);
  return eth ? ethHex(eth.hash) : upperHex(transaction.hash);
}

/** The same hash, as Ethereum's API spells it. */
export const rpcHash = (transaction: Transaction, result?: Pick<Result, 'gasUsed'>): Hex =>
  ethHex(signedEth(transaction, result)?.hash ?? transaction.hash);

/** Whoever signed it. */
function hasEthHash(transaction: Transaction, wanted: Uint8Array): boolean {
  const { eth } = rebuild(transaction);
  return eth !== undefined && (equalBytes(eth.hash, wanted) || equalBytes(eth.walletHash, wanted));
}

/** The transaction at a known place, for which no source's index is needed. */
export async function transactionAt(chain: Chain, height: number, index: number): Promise<Proven<Transaction>> {
  const { value, why } = await readTransactions(chain, height);
  const transaction = value[index];
  if (!transaction) throw new InputError(`Block ${height} has no transaction ${index}.`);
  return proven(transaction, why);
}

function pick({ value, why }: Proven<readonly Transaction[]>, hash: Uint8Array): Proven<Transaction> | undefined {
  const found = value.find((one) => equalBytes(one.hash, hash) || (hasEthHash(one, hash) && signedEth(one)));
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
    const copy = block.value.find((one) => hasEthHash(one, hash));
    const remark = copy
      ? ` It holds a copy with an invalid signature, whose CometBFT hash is ${upperHex(copy.hash)}.`
      : '';
    throw unavailable('not-found', `Block ${height} holds no transaction ${ethHex(hash)}.${remark}`, { height });
  }
  try {
    return await findByIndex(chain, hash);
  } catch (error) {
    const { verdict, reason, message, source } = failureOf(error);
    const found = recent && verdict === 'unavailable' && (await findInRecent(chain, hash, recent));
    if (found) return found;
    if (reason !== 'not-found') throw error;
    if (/indexing is disabled/i.test(message)) {
      const read = recent ? `, and the newest ${recent} blocks do not hold ${ethHex(hash)}` : '';
      const advice = 'Give the height of its block, or add a source that has an index.';
      throw unavailable('not-found', `${source} keeps no index of transactions${read}. ${advice}`, { indexed: false });
    }
    throw unavailable('not-found', `No source knows a transaction ${ethHex(hash)}. ${WHY_UNKNOWN}`);
  }
}
