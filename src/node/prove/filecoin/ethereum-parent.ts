/** A parent that Sextant cannot verify: everything is what an Ethereum RPC says, and is marked so. */
import { ethHex } from '../../../core/bytes.ts';
import { displayAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { type Unproven, unproven } from '../../../core/reading.ts';
import { failureOf, InputError, unavailable } from '../../../core/verdict.ts';
import { ethBlock, ethCalls, ethLogs, ethStorage, ethTransactionHeight } from '../../client/filecoin/ethereum-api.ts';
import { type JsonRpc, jsonRpc } from '../../client/filecoin/json-rpc.ts';
import { Fallback } from '../../client/filecoin/source.ts';
import type { Parent, ParentBlock, ParentState } from '../../client/parent.ts';
import { parseEndpoint } from '../../client/sources/rpc/endpoint.ts';
import { perChain } from '../../platform/chain-cache.ts';

const MAX_NULL_ROUNDS = 100;
/** A block is asked for again after this long, since it may have been reorganised. */
const BLOCK_FRESH_MS = 15_000;

// Finding when something happened reads the same few slots at many heights, and public RPCs ration requests.
const remember = perChain<{ readonly value: ParentBlock | bigint | null }>({
  name: 'Ethereum RPC answers',
  maxBytes: 2 ** 21,
  sizeOf: () => 400,
});

async function blockAt(rpc: JsonRpc, height: number): Promise<ParentBlock | null> {
  const key = `block ${height} ${Math.floor(Date.now() / BLOCK_FRESH_MS)}`;
  return (await remember(rpc, key, async () => ({ value: await ethBlock(rpc, height) }))).value as ParentBlock | null;
}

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

async function lastBlockUpTo(rpc: JsonRpc, height: number): Promise<ParentBlock> {
  for (let at = height; at >= 0 && at >= height - MAX_NULL_ROUNDS; at--) {
    const block = await blockAt(rpc, at);
    if (block) return block;
  }
  throw unavailable('not-found', `${rpc.name} has no block among the ${MAX_NULL_ROUNDS} up to ${height}.`);
}

/** Words are kept under the block's hash, so a reorganisation does not bring back old ones. */
const stateOf = (rpc: JsonRpc, { height, hash }: ParentBlock): ParentState => ({
  height,
  async storage(contract, slots) {
    const address = toEthAddress(contract);
    if (!address) throw new InputError(`${displayAddress(contract)} has no Ethereum address to ask this parent about.`);
    const word = async (slot: bigint): Promise<bigint> => {
      const read = async () => ({ value: await ethStorage(rpc, address, slot, height) });
      return (await remember(rpc, `${ethHex(hash)} ${ethHex(address)} ${slot}`, read)).value as bigint;
    };
    return Promise.all(slots.map(word));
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
    block: (height) => told((rpc) => blockAt(rpc, height)),
    finalHeight: () => told(async (rpc) => (await finalBlock(rpc)).height),
    newestState: () => told(async (rpc) => stateOf(rpc, await tagged(rpc, 'latest'))),
    stateAfter: (height) => told(async (rpc) => stateOf(rpc, await lastBlockUpTo(rpc, height))),
    calls: (height) => told((rpc) => ethCalls(rpc, height)),
    logs: (height) => rpcs.ask((rpc) => ethLogs(rpc, height)),
    findTransaction: async (hash) => ({
      height: await rpcs.ask((rpc) => ethTransactionHeight(rpc, hash)),
      hash: ethHex(hash),
    }),
  };
}
