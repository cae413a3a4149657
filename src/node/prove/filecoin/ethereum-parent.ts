/** A parent that Sextant cannot verify: everything is what an Ethereum RPC says, and is marked so. */
import { ethHex } from '../../../core/bytes.ts';
import { type Unproven, unproven } from '../../../core/reading.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import {
  contractAddress,
  ethAccount,
  ethBlock,
  ethCalls,
  ethHints,
  ethLogs,
  ethStorage,
  findTransactionBy,
} from '../../client/filecoin/ethereum-api.ts';
import { type JsonRpc, jsonRpc } from '../../client/filecoin/json-rpc.ts';
import type { Parent, ParentBlock, ParentState } from '../../client/parent.ts';
import { Fallback } from '../../client/sources/fallback.ts';
import { endpointOf, type RpcAddress } from '../../client/sources/rpc/endpoint.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import { keptFor } from '../../platform/kept.ts';

const MAX_NULL_ROUNDS = 100;
/** A block is asked for again after this long, since it may have been reorganised. */
const BLOCK_FRESH_MS = 15_000;
/** A report is read at each block of the subnet, and asks for the newest block several times. */
const TAG_FRESH_MS = 5000;

// Finding when something happened reads the same few slots at many heights, and public RPCs ration requests.
const remember = perChain<{ readonly value: ParentBlock | bigint | null }>({
  name: 'Ethereum RPC answers',
  maxBytes: 2 ** 21,
  sizeOf: () => 400,
});

interface Node {
  readonly name: string;
  readonly rpc: JsonRpc;
  latest(): Promise<ParentBlock>;
  final(): Promise<ParentBlock>;
  block(height: number): Promise<ParentBlock | null>;
}

function nodeOf(rpc: JsonRpc, timer: Timer): Node {
  async function tagged(tag: 'latest' | 'finalized'): Promise<ParentBlock> {
    const block = await ethBlock(rpc, tag);
    if (!block) throw unavailable('source-error', `${rpc.name} calls its ${tag} block a null round.`);
    return block;
  }
  const latest = keptFor(timer, TAG_FRESH_MS, () => tagged('latest'));
  return {
    name: rpc.name,
    rpc,
    latest,
    // A chain that does not know the tag is taken to be final at once, as chains with BFT consensus are.
    final: keptFor(timer, TAG_FRESH_MS, () =>
      tagged('finalized').catch((error) =>
        failureOf(error).reason === 'request-unsupported' ? latest() : Promise.reject(error),
      ),
    ),
    async block(height) {
      const key = `block ${height} ${Math.floor(timer.elapsed() / BLOCK_FRESH_MS)}`;
      return (await remember(rpc, key, async () => ({ value: await ethBlock(rpc, height) })))
        .value as ParentBlock | null;
    },
  };
}

async function lastBlockUpTo({ name, block }: Node, height: number): Promise<ParentBlock> {
  for (let at = height; at >= 0 && at >= height - MAX_NULL_ROUNDS; at--) {
    const found = await block(at);
    if (found) return found;
  }
  throw unavailable('not-found', `${name} has no block among the ${MAX_NULL_ROUNDS} up to ${height}.`);
}

/** Words are kept under the block's hash, so a reorganisation does not bring back old ones. */
const stateOf = (rpc: JsonRpc, { height, hash }: ParentBlock): ParentState => ({
  height,
  async storage(contract, slots) {
    const address = contractAddress(contract);
    const word = async (slot: bigint): Promise<bigint> => {
      const read = async () => ({ value: await ethStorage(rpc, address, slot, height) });
      return (await remember(rpc, `${ethHex(hash)} ${ethHex(address)} ${slot}`, read)).value as bigint;
    };
    return Promise.all(slots.map(word));
  },
  account: (address) => ethAccount(rpc, contractAddress(address), height),
});

export function ethereumParent(addresses: readonly RpcAddress[], timer: Timer = realTimer): Parent {
  const nodes = new Fallback(
    addresses.map((address) => nodeOf(jsonRpc(endpointOf(address)), timer)),
    undefined,
    timer,
  );
  const told = <T>(work: (node: Node) => Promise<T>): Promise<Unproven<T>> =>
    nodes.ask(async (node) => {
      const message = `The parent is read through ${node.name}, an Ethereum RPC whose answers nothing proves.`;
      return { ...unproven(await work(node), 'parent-unverifiable', message), source: node.name };
    });
  return {
    kind: 'ethereum-rpc',
    head: () => told(({ latest }) => latest()),
    block: (height) => told(({ block }) => block(height)),
    finalHeight: () => told(async ({ final }) => (await final()).height),
    newestState: () => told(async ({ rpc, latest }) => stateOf(rpc, await latest())),
    stateAfter: (height) => told(async (node) => stateOf(node.rpc, await lastBlockUpTo(node, height))),
    calls: (height) => told(({ rpc }) => ethCalls(rpc, height)),
    logs: (height) => nodes.ask(({ rpc }) => ethLogs(rpc, height)),
    call: (contract, data, height) =>
      told(async ({ rpc, latest }) =>
        ethHints(rpc).call(contractAddress(contract), data, height ?? (await latest()).height),
      ),
    findTransaction: async (hash, _, emitter) => ({
      height: await nodes.ask(({ rpc }) => findTransactionBy(ethHints(rpc), hash, emitter)),
      hash: ethHex(hash),
    }),
  };
}
