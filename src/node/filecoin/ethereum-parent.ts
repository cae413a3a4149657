/** A parent that Sextant cannot verify: everything is what an Ethereum RPC says, and is marked so. */
import { ethHex } from '../../core/bytes.ts';
import { displayAddress, toEthAddress } from '../../core/ipc/address.ts';
import { failureOf, InputError, unavailable } from '../../core/verdict.ts';
import type { Parent, ParentBlock, ParentState } from '../finality/parent.ts';
import { type Unproven, unproven } from '../finality/reading.ts';
import { parseEndpoint } from '../sources/rpc/endpoint.ts';
import { ethBlock, ethCalls, ethLogs, ethStorage, ethTransactionHeight } from './ethereum-api.ts';
import { type JsonRpc, jsonRpc } from './json-rpc.ts';
import { Fallback } from './source.ts';

const MAX_NULL_ROUNDS = 100;

async function tagged(rpc: JsonRpc, tag: 'latest' | 'finalized'): Promise<ParentBlock> {
  const block = await ethBlock(rpc, tag);
  if (!block) throw unavailable('source-error', `${rpc.name} calls its ${tag} block a null round.`);
  return block;
}

/** A chain that does not know the tag is taken to be final at once, as chains with BFT consensus are. */
async function finalBlock(rpc: JsonRpc): Promise<ParentBlock> {
  try {
    return await tagged(rpc, 'finalized');
  } catch (error) {
    if (failureOf(error).reason === 'source-unreachable') throw error;
    return tagged(rpc, 'latest');
  }
}

async function lastBlockUpTo(rpc: JsonRpc, height: number): Promise<number> {
  for (let at = height; at >= 0 && at >= height - MAX_NULL_ROUNDS; at--) {
    if (await ethBlock(rpc, at)) return at;
  }
  throw unavailable('not-found', `${rpc.name} has no block among the ${MAX_NULL_ROUNDS} up to ${height}.`);
}

const stateOf = (rpc: JsonRpc, height: number): ParentState => ({
  height,
  async storage(contract, slots) {
    const address = toEthAddress(contract);
    if (!address) throw new InputError(`${displayAddress(contract)} has no Ethereum address to ask this parent about.`);
    return Promise.all(slots.map((slot) => ethStorage(rpc, address, slot, height)));
  },
});

export function ethereumParent(urls: readonly string[]): Parent {
  const rpcs = new Fallback(urls.map((url) => jsonRpc(parseEndpoint(url))));
  const told = <T>(work: (rpc: JsonRpc) => Promise<T>): Promise<Unproven<T>> =>
    rpcs.ask(async (rpc) => {
      const message = `The parent is read through ${rpc.name}, an Ethereum RPC whose answers nothing proves.`;
      return { ...unproven(await work(rpc), 'parent-unverifiable', message), source: rpc.name };
    });
  return {
    kind: 'ethereum-rpc',
    head: () => told((rpc) => tagged(rpc, 'latest')),
    block: (height) => told((rpc) => ethBlock(rpc, height)),
    finalHeight: () => told(async (rpc) => (await finalBlock(rpc)).height),
    newestState: () => told(async (rpc) => stateOf(rpc, (await tagged(rpc, 'latest')).height)),
    stateAfter: (height) => told(async (rpc) => stateOf(rpc, await lastBlockUpTo(rpc, height))),
    calls: (height) => told((rpc) => ethCalls(rpc, height)),
    logs: (height) => rpcs.ask((rpc) => ethLogs(rpc, height)),
    findTransaction: async (hash) => ({
      height: await rpcs.ask((rpc) => ethTransactionHeight(rpc, hash)),
      hash: ethHex(hash),
    }),
  };
}
