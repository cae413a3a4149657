/** What the Ethereum API says, which nothing proves. */
import { ethHex, type Hex, NO_BYTES, parseHex } from '../../../core/bytes.ts';
import { countAt, fieldsAt, integerAt, listAt, wrongField } from '../../../core/filecoin/json-fields.ts';
import { EAM_ACTOR_ID, fromEthAddress, idAddress } from '../../../core/fvm/address.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import type { ParentBlock, ParentCall, ParentLog } from '../parent.ts';
import type { JsonRpc } from './json-rpc.ts';

export const MAX_LOGS = 20_000;
const MAX_TRANSACTIONS = 5000;

export const quantity = (value: number | bigint): Hex => `0x${value.toString(16)}`;

function hexAt(value: unknown, path: string, length?: number): Uint8Array {
  if (typeof value !== 'string') throw wrongField(path, value, 'hex');
  return parseHex(value, path, length);
}

const hashAt = (value: unknown, path: string): Uint8Array => hexAt(value, path, 32);

function logAt(value: unknown, path: string): ParentLog {
  const field = fieldsAt(value, path);
  return {
    address: hexAt(field('address'), `${path}.address`, 20),
    topics: listAt(field('topics'), `${path}.topics`, 4, hashAt),
    data: hexAt(field('data'), `${path}.data`),
    transaction: ethHex(hashAt(field('transactionHash'), `${path}.transactionHash`)),
  };
}

export const ethChainId = (rpc: JsonRpc): Promise<number> =>
  rpc.call('eth_chainId', [], (result) => countAt(result, 'The chain id'));

export function ethLogs(rpc: JsonRpc, height: number): Promise<ParentLog[]> {
  const range = { fromBlock: quantity(height), toBlock: quantity(height) };
  return rpc.call('eth_getLogs', [range], (result) => listAt(result ?? [], 'logs', MAX_LOGS, logAt));
}

export async function ethTransactionHeight(rpc: JsonRpc, hash: Uint8Array): Promise<number> {
  const height = await rpc.call('eth_getTransactionByHash', [ethHex(hash)], (result) => {
    const number = result === null ? null : fieldsAt(result, 'transaction')('blockNumber');
    return number === null ? undefined : countAt(number, 'transaction.blockNumber');
  });
  if (height === undefined) throw unavailable('not-found', `${rpc.name} has no block with that transaction.`);
  return height;
}

/** `null` for a null round, which Lotus reports as an error. */
async function blockAt<T>(rpc: JsonRpc, tag: string, full: boolean, read: (block: unknown) => T): Promise<T | null> {
  try {
    const block = await rpc.call('eth_getBlockByNumber', [tag, full], (result) => result && { value: read(result) });
    if (block) return (block as { value: T }).value;
  } catch (error) {
    if (failureOf(error).reason === 'null-round') return null;
    throw error;
  }
  throw unavailable('height-not-reached', `${rpc.name} has no block ${tag.startsWith('0x') ? Number(tag) : tag}.`);
}

export function ethBlock(rpc: JsonRpc, at: number | 'latest' | 'finalized'): Promise<ParentBlock | null> {
  return blockAt(rpc, typeof at === 'number' ? quantity(at) : at, false, (block) => {
    const field = fieldsAt(block, 'block');
    const height = countAt(field('number'), 'block.number');
    if (typeof at === 'number' && height !== at) throw wrongField('block.number', height, `${at}`);
    const time = 1000 * countAt(field('timestamp'), 'block.timestamp');
    return { height, hash: hashAt(field('hash'), 'block.hash'), time };
  });
}

function transactionAt(value: unknown, path: string): Omit<ParentCall, 'succeeded'> {
  const field = fieldsAt(value, path);
  const to = field('to');
  return {
    hash: ethHex(hashAt(field('hash'), `${path}.hash`)),
    from: fromEthAddress(hexAt(field('from'), `${path}.from`, 20)),
    to: to ? fromEthAddress(hexAt(to, `${path}.to`, 20)) : idAddress(EAM_ACTOR_ID),
    value: integerAt(field('value'), `${path}.value`),
    input: to ? hexAt(field('input'), `${path}.input`) : NO_BYTES,
  };
}

export async function ethCalls(rpc: JsonRpc, height: number): Promise<ParentCall[]> {
  const transactions = await blockAt(rpc, quantity(height), true, (block) =>
    listAt(fieldsAt(block, 'block')('transactions') ?? [], 'transactions', MAX_TRANSACTIONS, transactionAt),
  );
  const succeeded = (receipt: unknown): boolean =>
    countAt(fieldsAt(receipt, 'receipt')('status'), 'receipt.status') === 1;
  return Promise.all(
    (transactions ?? []).map(async (call) => ({
      ...call,
      succeeded: await rpc.call('eth_getTransactionReceipt', [call.hash], succeeded),
    })),
  );
}

export function ethStorage(rpc: JsonRpc, contract: Uint8Array, slot: bigint, height: number): Promise<bigint> {
  const params = [ethHex(contract), `0x${slot.toString(16).padStart(64, '0')}`, quantity(height)];
  return rpc.call('eth_getStorageAt', params, (word) => {
    const value = word === '0x' ? 0n : integerAt(word, 'A storage word');
    if (value !== BigInt.asUintN(256, value)) throw wrongField('A storage word', word, 'at most 32 bytes');
    return value;
  });
}
