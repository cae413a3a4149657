/**
 * A chain that takes transactions. `mine` puts them in a block, and makes the next, which proves it. It has real state, and no actors' code.
 * It knows what a transfer and a deployment do, and takes every contract for one like `BELL`, which logs and returns the first word of its arguments.
 */
import { createEVM } from '@ethereumjs/evm';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { CID } from 'multiformats/cid';
import { getContractAddress, parseAbi, toEventSelector } from 'viem';
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts';
import { equalBytes, ethHex, NO_BYTES, parseHex } from '../../src/core/bytes.ts';
import { decodeCbor, encodeCbor } from '../../src/core/cbor.ts';
import { resultsHash, transactionHash } from '../../src/core/cometbft/hashes.ts';
import { addressId, EAM_ACTOR_ID, formatAddress, parseAddress, toEthAddress } from '../../src/core/fvm/address.ts';
import { appHashOf } from '../../src/core/ipc/app-hash.ts';
import { decodeChainMessage, type Message, type SignedMessage } from '../../src/core/ipc/chain-message.ts';
import { ethTransactionOf } from '../../src/core/ipc/eth-transaction.ts';
import { splitFee } from '../../src/core/ipc/gas-market.ts';
import { RAW } from '../../src/core/ipld.ts';
import { unavailable } from '../../src/core/verdict.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { World } from './fvm/world.ts';
import { generateChain } from './generator.ts';

export const CHAIN_ID = 4243;
export const [BELL, PAYEE] = [`0x${'be'.repeat(20)}`, `0x${'cc'.repeat(20)}`] as const;
/** A bell that also reads the gas that is left, so that no replay of it is proven. */
export const DULL_BELL = `0x${'dd'.repeat(20)}`;
export const BELL_ABI = parseAbi(['function ring(uint256 n) returns (uint256)', 'event Rang(uint256 n)']);
export const GAS_USED = 2_000_000n;

const TOPIC = toEventSelector('Rang(uint256)').slice(2);
const CODE = parseHex(`6004355f527f${TOPIC}60205fa160205ff3`);
const BASE_FEE = 100n;

const event = (type: string, fields: Record<string, string> = {}) => ({
  type,
  attributes: Object.entries(fields).map(([key, value]) => ({ key, value, index: true })),
});

export async function testNode(accounts = 1) {
  const keys = Array.from({ length: accounts }, generatePrivateKey);
  const world = new World();
  const fee = Uint8Array.of(0, Number(BASE_FEE));
  world.add(98n, world.codes.system!, { head: world.putCbor([fee, [10 ** 10, fee, 2, 8]]) });
  const bytecodes = new Set<string>();
  function contract(address: string, bytecode: Uint8Array) {
    const cid = world.put(bytecode, RAW);
    bytecodes.add(ethHex(cid.bytes));
    const head = world.putCbor([cid, keccak_256(bytecode), world.putCbor([NO_BYTES, []]), null, 1, null]);
    return { delegated: parseAddress(address), balance: 0n, nonce: 0n, head, code: world.codes.evm! };
  }
  const actors = [
    contract(BELL, CODE),
    contract(DULL_BELL, Uint8Array.of(...parseHex('5a5f52'), ...CODE)),
    ...[PAYEE, ...keys.map((key) => privateKeyToAccount(key).address)].map((address) => ({
      delegated: parseAddress(address),
      balance: address === PAYEE ? 0n : 10n ** 21n,
      nonce: 0n,
      code: world.codes.ethaccount!,
    })),
  ];
  const actorAt = (address: Uint8Array) => actors.find(({ delegated }) => equalBytes(delegated, address));
  const addActors = () =>
    actors.map(({ code, delegated, ...fields }, at) => world.add(BigInt(100 + at), code, { ...fields, delegated }));

  const blocks: { transactions: Uint8Array[]; results: any[]; root: Uint8Array }[] = [];
  const chain = generateChain({
    height: 0,
    validators: 1,
    chainId: `${CHAIN_ID}`,
    startTime: Date.now() - 60_000,
    intervalMs: 10,
    transactions: (height) => blocks[height]!.transactions,
    override: (height) => ({
      appHash: appHashOf(blocks[height - 1]!.root),
      lastResultsHash: resultsHash(blocks[height - 1]!.results),
    }),
  });
  const mempool: Uint8Array[] = [];
  const places = new Map<string, { height: number; index: number }>();
  const signed = (bytes: Uint8Array) => decodeChainMessage(bytes) as SignedMessage;

  const rung: { address: Uint8Array; n: bigint }[] = [];

  async function deploy({ from, nonce, params }: Message) {
    const { returnValue } = await (await createEVM()).runCode({ code: decodeCbor(params, 'The code') as Uint8Array });
    const address = getContractAddress({ from: ethHex(toEthAddress(from)!), nonce });
    return { data: encodeCbor([99 + actors.push(contract(address, returnValue)), null, parseHex(address)]), logs: [] };
  }

  function invoke(message: Message) {
    const to = actorAt(message.to)!;
    to.balance += message.value;
    if (to.code !== world.codes.evm) return { data: NO_BYTES, logs: [] };
    const word = (decodeCbor(message.params, 'The call') as Uint8Array).subarray(4, 36);
    rung.push({ address: to.delegated, n: BigInt(ethHex(word)) });
    const emitter = { 'emitter.id': `${100 + actors.indexOf(to)}`, 'emitter.deleg': formatAddress(to.delegated) };
    return { data: encodeCbor(word), logs: [event('event', { ...emitter, t1: TOPIC, d: ethHex(word).slice(2) })] };
  }

  async function apply(bytes: Uint8Array, index: number) {
    const { message } = signed(bytes);
    const from = actorAt(message.from)!;
    for (const hash of [transactionHash(bytes), ethTransactionOf(signed(bytes), chain.chainId)!.hash])
      places.set(ethHex(hash), { height: blocks.length, index });
    const refusal = message.nonce !== from.nonce ? 2 : message.gasLimit < GAS_USED && 7;
    if (refusal)
      return { code: refusal, data: NO_BYTES, gasWanted: message.gasLimit, gasUsed: 0n, info: '', events: [] };
    from.nonce++;
    from.balance -= message.value + splitFee(message, GAS_USED, BASE_FEE).total;
    const { data, logs } = addressId(message.to) === EAM_ACTOR_ID ? await deploy(message) : invoke(message);
    const events = [...logs, event('block'), event('message'), event('eth')];
    return { code: 0, data, gasWanted: message.gasLimit, gasUsed: GAS_USED, info: '', events };
  }

  let mining: Promise<unknown> = Promise.resolve();
  /** Makes a block of what waits. As in Fendermint, a bid must be above the base fee, and the highest gas limit goes first. */
  const mine = () =>
    (mining = mining.then(async () => {
      const low = mempool.findIndex((bytes) => signed(bytes).message.gasFeeCap <= BASE_FEE);
      const transactions = mempool.slice(0, low < 0 ? undefined : low);
      mempool.splice(0, transactions.length);
      transactions.sort((a, b) => Number(signed(b).message.gasLimit - signed(a).message.gasLimit));
      const results: unknown[] = [];
      for (const [index, bytes] of transactions.entries()) results.push(await apply(bytes, index));
      addActors();
      blocks.push({ transactions, results, root: (await world.root()).bytes });
      chain.tip = blocks.length - 1;
    }));
  for (let height = 0; height < 5; height++) await mine();

  const own: Record<string, (params: any) => unknown> = {
    results: ({ height }) => ({ transactions: blocks[height]!.results, events: [] }),
    stateRoot: ({ height }) => blocks[height]!.root,
    ipld({ cid }) {
      if (cid[1] !== RAW || bytecodes.has(ethHex(cid))) return world.get(CID.decode(cid));
      throw unavailable('ipld-block-missing', 'That code is withheld.');
    },
    findTransaction({ hash }) {
      const place = places.get(ethHex(hash));
      if (place && place.height <= chain.tip) return place;
      throw unavailable('not-found', 'No such transaction.');
    },
    findBlock({ hash }) {
      for (let height = chain.tip; height; height--) if (equalBytes(chain.trust(height).hash, hash)) return height;
      throw unavailable('not-found', 'No such block.');
    },
    estimateGas: () => ({ code: 0, info: '', output: NO_BYTES, gasLimit: (GAS_USED * 5n) / 4n }),
    broadcastTransaction({ bytes }) {
      if (mempool.some((other) => equalBytes(other, bytes)))
        throw unavailable('source-error', 'tx already exists in cache');
      const { from, nonce } = signed(bytes).message;
      const waiting = mempool.filter((other) => equalBytes(signed(other).message.from, from));
      const expected = actorAt(from)!.nonce + BigInt(waiting.length);
      if (nonce !== expected) return { code: 2, log: `expected sequence ${expected}, got ${nonce}` };
      mempool.push(bytes);
      return { code: 0, log: '' };
    },
  };
  const headers = chain.source();
  const source: Source = {
    name: 'test node',
    get: async (kind, params) => (await (own[kind]?.(params) ?? headers.get(kind, params))) as any,
  };
  const rang = (bell: string) =>
    rung.filter(({ address }) => equalBytes(address, parseAddress(bell))).map(({ n }) => n);
  return { source, keys, mempool, rang, trust: chain.trust(2), mine: () => mine().then(mine) };
}
