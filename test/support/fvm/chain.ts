/** A signed chain whose blocks run small actors of our own, in the places of Fendermint's. */
import { CID } from 'multiformats/cid';
import { encodeAbiParameters, hexToBytes, parseAbiParameters, toEventSelector } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { equalBytes, ethHex } from '../../../src/core/bytes.ts';
import { bigIntField, encodeCbor } from '../../../src/core/cbor.ts';
import { resultsHash } from '../../../src/core/cometbft/hashes.ts';
import type { TransactionResult } from '../../../src/core/cometbft/types.ts';
import { type BlockReport, EXECUTION_LIMITS } from '../../../src/core/execution/job.ts';
import { NO_PARENT_EVENTS } from '../../../src/core/execution/parent-events.ts';
import { createExecutionRunner } from '../../../src/core/execution/run.ts';
import { ethAddressOfKey, fromEthAddress } from '../../../src/core/fvm/address.ts';
import { PLAIN_CBOR } from '../../../src/core/fvm/blocks.ts';
import { Op } from '../../../src/core/fvm/wasm/opcodes.ts';
import { appHashOf } from '../../../src/core/ipc/app-hash.ts';
import { METHOD_INVOKE_CONTRACT } from '../../../src/core/ipc/chain-message.ts';
import { expandPublicKey } from '../../../src/core/ipc/keys.ts';
import { fromRawEthTransaction } from '../../../src/core/ipc/raw-transaction.ts';
import { RAW } from '../../../src/core/ipld.ts';
import { unavailable } from '../../../src/core/verdict.ts';
import type { Source } from '../../../src/node/client/sources/source.ts';
import { carHeader, carSection } from '../filecoin/cars.ts';
import { generateChain } from '../generator.ts';
import { Script } from './assemble.ts';
import { World } from './world.ts';

const CHAIN_ID = 4242;
const HEIGHT = 8;
/** The block with the two transactions. */
export const BUSY = 4;
export const SENDER = privateKeyToAccount(`0x${'11'.repeat(32)}`);
export const [OUTER, INNER] = [`0x${'aa'.repeat(20)}`, `0x${'bb'.repeat(20)}`] as const;
export const TOPIC = toEventSelector('Pinged(uint256)');

const address = (hex: `0x${string}`) => fromEthAddress(hexToBytes(hex));

function returning(value: unknown) {
  const script = new Script();
  return script.finish(script.create(PLAIN_CBOR, script.bytes(encodeCbor(value))));
}

/** Logs, keeps its parameters as its state, pays another contract if there is one, and returns a word. */
function contract(callee?: Uint8Array) {
  const script = new Script();
  const word = hexToBytes(`0x${'00'.repeat(31)}2a`);
  script.emit([
    { key: Buffer.from('t1'), value: hexToBytes(TOPIC) },
    { key: Buffer.from('d'), value: word },
  ]);
  script.call('self.set_root', [script.link([Op.localGet, 0])]);
  if (callee) script.send(callee, METHOD_INVOKE_CONTRACT, { value: 5n });
  return script.finish(script.create(PLAIN_CBOR, script.bytes(encodeCbor(word))));
}

export function genesis(outer = contract(address(INNER))) {
  const world = new World({ evm: outer });
  const [limit, baseFee] = [10n ** 10n, bigIntField(100n)];
  const rootName = encodeAbiParameters(parseAbiParameters('(uint64, address[])'), [[BigInt(CHAIN_ID), []]]);
  world
    .add(3n, world.codes.system!)
    .add(48n, world.codes.system!)
    .add(64n, returning(hexToBytes(rootName)));
  world.add(98n, returning([limit, baseFee]), { head: world.putCbor([baseFee, [limit, baseFee, 2, 8]]) });
  world.add(100n, world.codes.placeholder!, { balance: 10n ** 21n, delegated: address(SENDER.address) });
  world.add(200n, world.codes.evm!, { balance: 100n, delegated: address(OUTER) });
  return world.add(201n, contract(), { delegated: address(INNER) });
}

async function transaction(nonce: number, gas: bigint) {
  const fields = { to: OUTER, data: '0x12345678', maxFeePerGas: 200n, maxPriorityFeePerGas: 3n } as const;
  const raw = await SENDER.signTransaction({ ...fields, nonce, gas, chainId: CHAIN_ID });
  return fromRawEthTransaction(hexToBytes(raw)).bytes;
}

export interface Outcome {
  stateRoot: Uint8Array;
  transactions: TransactionResult[];
}

export interface ActorChainSpec {
  world?: World;
  /** Added to the busy block. */
  extra?: Uint8Array[];
  /** Changes what the validators sign for the busy block. */
  lie?(outcome: Outcome, world: World): unknown;
}

/** In its busy block, one transaction succeeds and one runs out of gas. */
export async function actorChain({ world = genesis(), extra = [], lie }: ActorChainSpec = {}) {
  const busy = [await transaction(0, 50_000_000n), await transaction(1, 1_200_000n), ...extra];
  const outcomes: Outcome[] = [{ stateRoot: (await world.root()).bytes, transactions: [] }];
  const chain = generateChain({
    height: HEIGHT,
    chainId: `${CHAIN_ID}`,
    transactions: (height) => (height === BUSY ? busy : []),
    override: (height) => ({
      appHash: appHashOf(outcomes[height - 1]!.stateRoot),
      lastResultsHash: resultsHash(outcomes[height - 1]!.transactions),
    }),
  });
  const run = createExecutionRunner(() => 0);
  const host = {
    block: (cid: Uint8Array) => world.get(CID.decode(cid)),
    confirm: async () => undefined,
    pause: async () => {},
    parentEvents: async () => NO_PARENT_EVENTS,
  };
  for (let height = 1; height <= HEIGHT; height++) {
    const { proposerAddress, time } = chain.header(height);
    const { key } = chain.validators(height).find((validator) => equalBytes(validator.address, proposerAddress))!;
    const block = { height, hash: ethHex(chain.hash(height)), seconds: time / 10n ** 9n, chainId: BigInt(CHAIN_ID) };
    const proposer = ethHex(ethAddressOfKey(expandPublicKey(key.bytes)));
    const [state, transactions] = [outcomes[height - 1]!.stateRoot, chain.transactions(height)];
    const report = await run({ kind: 'block', limits: EXECUTION_LIMITS, block, state, proposer, transactions }, host);
    // A block that Sextant refuses is signed as if it had changed nothing.
    const { made = [], stateRoot = state, transactions: applied = [] } = report as Partial<BlockReport>;
    for (const [cid, bytes] of made) world.put(bytes, CID.decode(cid).code);
    outcomes.push({ stateRoot, transactions: applied.map(({ trace: _, ...result }) => result) });
    if (height === BUSY) await lie?.(outcomes[height]!, world);
  }

  /** Without `code`, it withholds the actors as the demo does. */
  function source({ code = true, name = 'actors' } = {}): Source {
    const headers = chain.source(name);
    const own: Record<string, (params: any) => Promise<unknown>> = {
      results: async ({ height }) => ({ transactions: outcomes[height]!.transactions, events: [] }),
      stateRoot: async ({ height }) => outcomes[height]!.stateRoot,
      async ipld({ cid }) {
        if (code || cid[1] !== RAW) return world.get(CID.decode(cid));
        throw unavailable('ipld-block-missing', 'That code is withheld.');
      },
    };
    return { name, get: (kind, params) => (own[kind]?.(params) ?? headers.get(kind, params)) as Promise<any> };
  }

  const code = [...world.blocks]
    .map(([cid, bytes]) => ({ cid: CID.parse(cid), bytes }))
    .filter(({ cid }) => cid.code === RAW);
  const bundle = Buffer.concat([carHeader([code[0]!.cid]), ...code.map(({ bytes }) => carSection(bytes))]);
  return { chain, outcomes, source, bundle };
}
