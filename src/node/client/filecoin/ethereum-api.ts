/** What the Ethereum API says, which nothing proves. */
import { ethHex, type Hex, NO_BYTES, parseHex } from '../../../core/bytes.ts';
import {
  type Address,
  displayAddress,
  EAM_ACTOR_ID,
  fromEthAddress,
  idAddress,
  toEthAddress,
} from '../../../core/fvm/address.ts';
import { countAt, fieldsAt, integerAt, listAt, wrongField } from '../../../core/json.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { failureOf, InputError, unavailable } from '../../../core/verdict.ts';
import type { ParentBlock, ParentCall, ParentLog } from '../parent.ts';
import { LACKS } from '../sources/source.ts';
import type { JsonRpc } from './json-rpc.ts';
import type { FilecoinSource } from './source.ts';

export const MAX_LOGS = 20_000;
const MAX_TRANSACTIONS = 5000;
/** Logs are searched in ranges that providers allow, and in all just short of the day that Lotus's gateway looks back. */
const LOG_RANGE = 357;
const LOG_RANGES = 8;

export const quantity = (value: number | bigint): Hex => `0x${value.toString(16)}`;

export function contractAddress(contract: Address): Uint8Array {
  const address = toEthAddress(contract);
  if (!address) throw new InputError(`${displayAddress(contract)} has no Ethereum address to ask this parent about.`);
  return address;
}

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

async function ethTransactionHeight(rpc: JsonRpc, hash: Uint8Array): Promise<number> {
  const height = await rpc.call('eth_getTransactionByHash', [ethHex(hash)], (result) => {
    const number = result === null ? null : fieldsAt(result, 'transaction')('blockNumber');
    return number === null ? undefined : countAt(number, 'transaction.blockNumber');
  });
  if (height === undefined) throw unavailable('not-found', `${rpc.name} has no block with that transaction.`);
  return height;
}

async function ethLoggedHeight(rpc: JsonRpc, hash: Uint8Array, emitter: Uint8Array): Promise<number> {
  const newest = await rpc.call('eth_blockNumber', [], (result) => countAt(result, 'The block number'));
  const heightAt = (log: unknown, path: string): number[] =>
    logAt(log, path).transaction === ethHex(hash) ? [countAt(fieldsAt(log, path)('blockNumber'), path)] : [];
  const tops = Array.from({ length: LOG_RANGES }, (_, i) => newest - i * LOG_RANGE).filter((top) => top >= 0);
  const ranges = await Promise.allSettled(
    tops.map((top) => {
      const range = { fromBlock: quantity(Math.max(0, top - LOG_RANGE + 1)), toBlock: quantity(top) };
      return rpc.call('eth_getLogs', [{ address: ethHex(emitter), ...range }], (result) =>
        listAt(result ?? [], 'logs', MAX_LOGS, heightAt).flat(),
      );
    }),
  );
  const [height] = ranges.flatMap((range) => (range.status === 'fulfilled' ? range.value : []));
  if (height !== undefined) return height;
  const failed = ranges.findIndex(({ status }) => status === 'rejected');
  const stop = ranges[failed];
  if (stop?.status === 'rejected' && !(failed && LACKS.has(failureOf(stop.reason).reason))) throw stop.reason;
  const searched = Math.min(newest, LOG_RANGE * (stop ? failed : ranges.length));
  throw unavailable(
    'not-found',
    `${rpc.name} does not find that transaction, and the gateway logged nothing for it in the last ${searched} blocks. It may be older, or have failed.`,
  );
}

async function ethCall(
  rpc: JsonRpc,
  to: Uint8Array,
  data: Uint8Array,
  height: number,
): Promise<Uint8Array | undefined> {
  try {
    const params = [{ to: ethHex(to), data: ethHex(data) }, quantity(height)];
    return await rpc.call('eth_call', params, (output) => hexAt(output, 'The output'));
  } catch (error) {
    const { reason, message } = failureOf(error);
    if (reason === 'source-error' && /revert|execution failed/i.test(message)) return undefined;
    throw error;
  }
}

export type Hints = Pick<FilecoinSource, 'transactionHeight' | 'loggedHeight' | 'call'>;

export const ethHints = (rpc: JsonRpc): Hints => ({
  transactionHeight: (hash) => ethTransactionHeight(rpc, hash),
  loggedHeight: (hash, emitter) => ethLoggedHeight(rpc, hash, emitter),
  call: (to, data, height) => ethCall(rpc, to, data, height),
});

/** Lotus's gateway forgets a hash after 20 epochs, but serves logs for a day. */
export async function findTransactionBy(hints: Hints, hash: Uint8Array, emitter?: Address): Promise<number> {
  try {
    return await hints.transactionHeight(hash);
  } catch (error) {
    if (!emitter || failureOf(error).reason !== 'not-found') throw error;
    return hints.loggedHeight(hash, contractAddress(emitter)).catch((next) => {
      throw failureOf(next).reason === 'request-unsupported' ? error : next;
    });
  }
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

/**
 * Only a transaction that succeeded has logs. Any other needs its receipt, which Lotus's gateway
 * gives for 20 epochs. One whose outcome nothing tells is left out.
 */
export async function ethCalls(rpc: JsonRpc, height: number): Promise<ParentCall[]> {
  const transactions = await blockAt(rpc, quantity(height), true, (block) =>
    listAt(fieldsAt(block, 'block')('transactions') ?? [], 'transactions', MAX_TRANSACTIONS, transactionAt),
  );
  if (!transactions?.length) return [];
  const logged = new Set((await ifAvailable(ethLogs(rpc, height)))?.map(({ transaction }) => transaction));
  const statusOf = (receipt: unknown): boolean | undefined =>
    receipt === null ? undefined : countAt(fieldsAt(receipt, 'receipt')('status'), 'receipt.status') === 1;
  const calls = transactions.map(async (call) => {
    const succeeded = logged.has(call.hash) || (await rpc.call('eth_getTransactionReceipt', [call.hash], statusOf));
    return succeeded === undefined ? [] : [{ ...call, succeeded }];
  });
  return (await Promise.all(calls)).flat();
}

export async function ethAccount(
  rpc: JsonRpc,
  address: Uint8Array,
  height: number,
): Promise<{ balance: bigint; hasCode: boolean }> {
  const params = [ethHex(address), quantity(height)];
  const [balance, code] = await Promise.all([
    rpc.call('eth_getBalance', params, (result) => integerAt(result, 'A balance')),
    rpc.call('eth_getCode', params, (result) => hexAt(result ?? '0x', 'The code')),
  ]);
  return { balance, hasCode: code.length > 0 };
}

export function ethStorage(rpc: JsonRpc, contract: Uint8Array, slot: bigint, height: number): Promise<bigint> {
  const params = [ethHex(contract), `0x${slot.toString(16).padStart(64, '0')}`, quantity(height)];
  return rpc.call('eth_getStorageAt', params, (word) => {
    const value = word === '0x' ? 0n : integerAt(word, 'A storage word');
    if (value !== BigInt.asUintN(256, value)) throw wrongField('A storage word', word, 'at most 32 bytes');
    return value;
  });
}
