/**
 * A chain that takes transactions. `mine` puts them in a block, and makes the next, which proves it. It has real state, and no actors' code.
 * It knows what a transfer does, and what its one contract does: `BELL` logs the first word of its arguments.
 */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { CID } from 'multiformats/cid';
import { parseAbi, toEventSelector } from 'viem';
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts';
import { equalBytes, ethHex, NO_BYTES, parseHex } from '../../src/core/bytes.ts';
import { decodeCbor, encodeCbor } from '../../src/core/cbor.ts';
import { resultsHash, transactionHash } from '../../src/core/cometbft/hashes.ts';
import { formatAddress, parseAddress } from '../../src/core/fvm/address.ts';
import { appHashOf } from '../../src/core/ipc/app-hash.ts';
import { decodeChainMessage, type SignedMessage } from '../../src/core/ipc/chain-message.ts';
import { ethTransactionOf } from '../../src/core/ipc/eth-transaction.ts';
import { splitFee } from '../../src/core/ipc/gas-market.ts';
import { RAW } from '../../src/core/ipld.ts';
import { unavailable } from '../../src/core/verdict.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { World } from './fvm/world.ts';
import { generateChain } from './generator.ts';

export const CHAIN_ID = 4243;
export const [BELL, PAYEE] = [`0x${'be'.repeat(20)}`, `0x${'cc'.repeat(20)}`] as const;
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
  const code = world.put(CODE, RAW);
  const head = world.putCbor([code, keccak_256(CODE), world.putCbor([NO_BYTES, []]), null, 1, null]);
  const actors = [
    { delegated: parseAddress(BELL), balance: 0n, nonce: 0n, head, code: world.codes.evm! },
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

  function apply(bytes: Uint8Array, index: number) {
    const { message } = signed(bytes);
    const [from, to] = [actorAt(message.from)!, actorAt(message.to)!];
    from.nonce++;
    from.balance -= message.value + splitFee(message, GAS_USED, BASE_FEE).total;
    to.balance += message.value;
    for (const hash of [transactionHash(bytes), ethTransactionOf(signed(bytes), chain.chainId)!.hash])
      places.set(ethHex(hash), { height: blocks.length, index });
    const word = to === actors[0] && (decodeCbor(message.params, 'The call') as Uint8Array).subarray(4, 36);
    const emitter = { 'emitter.id': '100', 'emitter.deleg': formatAddress(to.delegated) };
    const logs = word ? [event('event', { ...emitter, t1: TOPIC, d: ethHex(word).slice(2) })] : [];
    const events = [...logs, event('block'), event('message'), event('eth')];
    const data = word ? encodeCbor(word) : NO_BYTES;
    return { code: 0, data, gasWanted: message.gasLimit, gasUsed: GAS_USED, info: '', events };
  }

  let mining: Promise<unknown> = Promise.resolve();
  /** Makes a block of what waits. As in Fendermint, a bid must be above the base fee. */
  const mine = () =>
    (mining = mining.then(async () => {
      const low = mempool.findIndex((bytes) => signed(bytes).message.gasFeeCap <= BASE_FEE);
      const transactions = mempool.slice(0, low < 0 ? undefined : low);
      mempool.splice(0, transactions.length);
      const results = transactions.map(apply);
      addActors();
      blocks.push({ transactions, results, root: (await world.root()).bytes });
      chain.tip = blocks.length - 1;
    }));
  for (let height = 0; height < 5; height++) await mine();

  const own: Record<string, (params: any) => unknown> = {
    results: ({ height }) => ({ transactions: blocks[height]!.results, events: [] }),
    stateRoot: ({ height }) => blocks[height]!.root,
    ipld({ cid }) {
      if (cid[1] !== RAW || equalBytes(cid, code.bytes)) return world.get(CID.decode(cid));
      throw unavailable('ipld-block-missing', 'That code is withheld.');
    },
    findTransaction({ hash }) {
      const place = places.get(ethHex(hash));
      if (place && place.height <= chain.tip) return place;
      throw unavailable('not-found', 'No such transaction.');
    },
    estimateGas: () => ({ code: 0, info: '', output: NO_BYTES, gasLimit: (GAS_USED * 5n) / 4n }),
    broadcastTransaction({ bytes }) {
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
  return { source, keys, mempool, trust: chain.trust(2), mine: () => mine().then(mine) };
}
