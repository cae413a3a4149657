/** The messages of a tipset in the order in which they ran, with their outcomes (Lotus, `chain/store/messages.go`). */
import { keccak_256 } from '@noble/hashes/sha3.js';
import type { CID } from 'multiformats/cid';
import { bytesToBigInt, equalBytes, ethHex, NO_BYTES } from '../bytes.ts';
import { asBytes, asCid, asCount, asList, unknownFormat } from '../cbor.ts';
import {
  type Address,
  addressId,
  delegatedEthAddress,
  EAM_ACTOR_ID,
  ethAddressOfKey,
  toEthAddress,
} from '../fvm/address.ts';
import { readAmtList } from '../fvm/amt.ts';
import { loadCbor } from '../fvm/blocks.ts';
import { openState, readAccountKey, readActor } from '../fvm/state.ts';
import { type Message, messageFromCbor } from '../ipc/chain-message.ts';
import { calldataOf, type EthFields, rawEthTransaction, signingHash } from '../ipc/eth-transaction.ts';
import { recoverKey } from '../ipc/sender.ts';
import type { BlockGetter } from '../ipld.ts';
import { unverified } from '../verdict.ts';
import { blocksOfKey, decodeHeader, type FilecoinHeader, loadHeader } from './header.ts';

/** Consensus allows this many in one block. */
const MAX_BLOCK_MESSAGES = 10_000;
const MAX_TIPSET_MESSAGES = 50_000;
const DELEGATED_SIGNATURE = 3;
const LEGACY_HOMESTEAD = 1;
const LEGACY_EIP155 = 2;

export interface IncludedMessage {
  readonly cid: CID;
  readonly message: Message;
  /** A type byte, then the signature. A BLS message has none of its own. */
  readonly signature?: Uint8Array;
}

export interface ExecutedMessage extends IncludedMessage {
  readonly exitCode: number;
  /** The AMT of its events, if it emitted any. */
  readonly eventsRoot?: CID;
}

/** The CIDs of a block's BLS messages, and of its signed ones. */
export async function messageLinks(get: BlockGetter, block: CID): Promise<CID[][]> {
  const what = "A block's list of messages";
  const lists = asList(await loadCbor(get, decodeHeader(await loadCbor(get, block)).messages), what, 2);
  return Promise.all(
    lists.map(async (list) =>
      (await readAmtList(get, asCid(list, what), MAX_BLOCK_MESSAGES, what)).map((link) => asCid(link, what)),
    ),
  );
}

async function loadMessage(get: BlockGetter, cid: CID): Promise<IncludedMessage> {
  const fields = asList(await loadCbor(get, cid), 'A message', 2, 10);
  if (fields.length === 10) return { cid, message: messageFromCbor(fields) };
  return { cid, message: messageFromCbor(fields[0]), signature: asBytes(fields[1], 'A signature') };
}

/** One spelling for each sender, since some blocks name it by its ID and others by its key. */
async function keyAddress(get: BlockGetter, stateRoot: CID, from: Address): Promise<string> {
  if (addressId(from) === undefined) return ethHex(from);
  const state = await openState(get, stateRoot);
  const actor = await readActor(state, from);
  return ethHex(actor?.delegated ?? (actor && (await readAccountKey(state, actor))) ?? from);
}

/** Block by block, BLS before the others. A sender's message runs only if its nonce follows the one before. */
export async function selectedMessages(get: BlockGetter, key: Uint8Array): Promise<IncludedMessage[]> {
  const { parentState } = await loadHeader(get, key);
  const links = (await Promise.all(blocksOfKey(key).map((block) => messageLinks(get, block)))).flat(2);
  const included = await Promise.all(
    links.map(async (cid) => {
      const loaded = await loadMessage(get, cid);
      return { loaded, sender: await keyAddress(get, parentState, loaded.message.from) };
    }),
  );
  const nextNonces = new Map<string, bigint>();
  return included.flatMap(({ loaded, sender }) => {
    const { nonce } = loaded.message;
    if (nonce !== (nextNonces.get(sender) ?? nonce)) return [];
    nextNonces.set(sender, nonce + 1n);
    return [loaded];
  });
}

/** `next` is a header of the tipset after the one with `key`. */
export async function executedMessages(
  get: BlockGetter,
  key: Uint8Array,
  next: FilecoinHeader,
): Promise<ExecutedMessage[]> {
  const what = 'The receipts of a tipset';
  const [messages, receipts] = await Promise.all([
    selectedMessages(get, key),
    readAmtList(get, next.parentReceipts, MAX_TIPSET_MESSAGES, what),
  ]);
  if (receipts.length !== messages.length) throw unknownFormat(what, `one for each of its ${messages.length} messages`);
  return messages.map((message, i) => {
    const [exitCode, , , events = null] = asList(receipts[i], what, 3, 4);
    return {
      ...message,
      exitCode: asCount(exitCode, what),
      ...(events !== null && { eventsRoot: asCid(events, what) }),
    };
  });
}

/** The transaction that Lotus turned into a delegated message (`chain/types/ethtypes/eth_transactions.go`). */
async function ethFieldsOf(
  message: Message,
  signature: Uint8Array,
  chainId: () => Promise<number>,
): Promise<EthFields> {
  const typed = signature.length === 65;
  const rsv = typed ? signature : signature.subarray(1);
  const v = bytesToBigInt(rsv.subarray(64));
  const known =
    typed || (signature[0] === LEGACY_HOMESTEAD ? v === 27n || v === 28n : signature[0] === LEGACY_EIP155 && v > 34n);
  const [to, data] = [toEthAddress(message.to), message.params.length ? calldataOf(message) : NO_BYTES];
  if (!known || !to || !data) throw unknownFormat('A delegated message', 'an Ethereum transaction');
  return {
    type: typed ? 'eip1559' : 'legacy',
    // Homestead's v of 27 or 28 is what EIP-155's formula gives for a chain id of -4.
    chainId: typed ? BigInt(await chainId()) : (v - 35n) >> 1n,
    nonce: message.nonce,
    ...(addressId(message.to) !== EAM_ACTOR_ID && { to }),
    value: message.value,
    data,
    gasLimit: message.gasLimit,
    maxFeePerGas: message.gasFeeCap,
    maxPriorityFeePerGas: message.gasPremium,
    yParity: Number(typed ? v : (v + 1n) % 2n),
    r: bytesToBigInt(rsv.subarray(0, 32)),
    s: bytesToBigInt(rsv.subarray(32, 64)),
  };
}

/**
 * The hash that Filecoin's Ethereum API gives a message: the transaction's, or else the digest of its
 * CID. The chain id is in no block, so it may be a hint: the sender's signature confirms it.
 */
export async function ethereumHash(
  { cid, message, signature }: IncludedMessage,
  chainId: () => Promise<number>,
): Promise<Uint8Array> {
  if (signature?.[0] !== DELEGATED_SIGNATURE) return cid.multihash.digest;
  const fields = await ethFieldsOf(message, signature.subarray(1), chainId);
  const sender = delegatedEthAddress(message.from);
  if (fields.type === 'eip1559') {
    const key = recoverKey(signingHash(fields), fields.r, fields.s, fields.yParity);
    if (!key || !sender || !equalBytes(sender, ethAddressOfKey(key))) {
      throw unverified('chain-id-unknown', `Message ${cid} was not signed for chain id ${fields.chainId}.`);
    }
  }
  return keccak_256(rawEthTransaction(fields));
}
