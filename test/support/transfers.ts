/** A signed chain of plain transfers among many accounts, with a state that follows one of them. */
import { createHash } from 'node:crypto';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { CID } from 'multiformats/cid';
import { hexToBytes } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { NO_BYTES } from '../../src/core/bytes.ts';
import { bigIntField } from '../../src/core/cbor.ts';
import { dataHash, resultsHash } from '../../src/core/cometbft/hashes.ts';
import { fromEthAddress } from '../../src/core/fvm/address.ts';
import { openState, readActorById } from '../../src/core/fvm/state.ts';
import { writeActors } from '../../src/core/fvm/state-writes.ts';
import { appHashOf } from '../../src/core/ipc/app-hash.ts';
import { encodeChainMessage } from '../../src/core/ipc/chain-message.ts';
import { splitFee } from '../../src/core/ipc/gas-market.ts';
import { fromRawEthTransaction } from '../../src/core/ipc/raw-transaction.ts';
import { RAW } from '../../src/core/ipld.ts';
import { unavailable } from '../../src/core/verdict.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { readProfile } from '../../src/node/prove/explorer/accounts.ts';
import { withFleet } from '../../src/node/prove/fleet.ts';
import { FIRST_PAGE, firstPageQuestions, HistoryScan } from '../../src/node/prove/money/history.ts';
import { HttpBridge } from '../../src/node/services/bridge-client/http-bridge.ts';
import { testChecker } from './demo.ts';
import { World } from './fvm/world.ts';
import { type GeneratedChain, generateChain } from './generator.ts';

const CHAIN_ID = 4242;
const BASE_FEE = 100n;
const RESULT = { code: 0, data: NO_BYTES, gasWanted: 2_000_000n, gasUsed: 1_900_000n, info: '', events: [] };
export const HOLDER = privateKeyToAccount(`0x${'22'.repeat(32)}`);

const noise = (seed: string) => createHash('sha512').update(seed).digest();
const addressOf = (hex: string) => fromEthAddress(hexToBytes(hex as `0x${string}`));

export interface TransfersSpec {
  /** Blocks 2 to `blocks + 1` hold the transfers. */
  readonly blocks: number;
  readonly perBlock?: number;
  readonly accounts?: number;
  /** `HOLDER` sends or receives one transfer in every so many blocks. */
  readonly every?: number;
  /** Deployed code, by address. */
  readonly contracts?: Readonly<Record<string, Uint8Array>>;
}

async function signed(nonce: number, to: Uint8Array) {
  const fields = {
    chainId: CHAIN_ID,
    value: 1000n,
    gas: RESULT.gasWanted,
    maxFeePerGas: 200n,
    maxPriorityFeePerGas: 3n,
  };
  const raw = await HOLDER.signTransaction({
    ...fields,
    nonce,
    to: `0x${Buffer.from(to.subarray(2)).toString('hex')}`,
  });
  return fromRawEthTransaction(hexToBytes(raw)).signed;
}

/** Only the holder's own transactions have true signatures, and only its balance and nonce change in the state. */
export async function transferChain({ blocks, perBlock = 1, accounts = 2, every = 1, contracts = {} }: TransfersSpec) {
  const others = Array.from({ length: accounts }, (_, n) => fromEthAddress(noise(`${n}`).subarray(0, 20)));
  const [world, own, fee] = [new World(), addressOf(HOLDER.address), bigIntField(BASE_FEE)];
  world.add(98n, world.codes.system!, { head: world.putCbor([fee, [10n ** 10n, fee, 2, 8]]) });
  for (const [n, delegated] of [own, ...others].entries())
    world.add(BigInt(1000 + n), world.codes.ethaccount!, { delegated, balance: 10n ** 21n });
  for (const [n, [address, code]] of Object.entries(contracts).entries()) {
    const head = world.putCbor([world.put(code, RAW), keccak_256(code), world.putCbor([NO_BYTES, []]), 1, null]);
    world.add(BigInt(200 + n), world.codes.evm!, { head, delegated: addressOf(address) });
  }
  const model = await signed(0, others[0]!);
  const holders = new Map<number, Uint8Array>();
  const busy = (height: number) => (height > 1 && height <= blocks + 1 ? perBlock : 0);

  function transfer(seed: string, nonce: number, to?: Uint8Array) {
    const bytes = noise(seed);
    const [from, other] = [0, 4].map((at) => others[bytes.readUInt32BE(at) % accounts]!);
    const message = { ...model.message, from: from!, to: to ?? other!, nonce: BigInt(nonce) };
    return encodeChainMessage({
      ...model,
      message,
      signature: { ...model.signature, bytes: Buffer.concat([bytes], 65) },
    });
  }
  const transactions = (height: number) =>
    Array.from({ length: busy(height) }, (_, i) => (!i && holders.get(height)) || transfer(`${height} ${i}`, height));

  const tip = blocks + 2;
  const roots = [await world.root()];
  const dataHashes = [NO_BYTES];
  let actor = (await readActorById(await openState(world.get, roots[0]!), 1000n))!;
  for (let height = 1; height <= tip; height++) {
    let root = roots.at(-1)!;
    if (busy(height) && height % every === 0) {
      const sent = holders.size % 2 ? await signed(Number(actor.nonce), others[height % accounts]!) : undefined;
      holders.set(height, sent ? encodeChainMessage(sent) : transfer(`${height}`, height, own));
      const change = sent ? -1000n - splitFee(sent.message, RESULT.gasUsed, BASE_FEE).total : 1000n;
      actor = { ...actor, balance: actor.balance + change, nonce: actor.nonce + (sent ? 1n : 0n) };
      root = await writeActors(world, await openState(world.get, root), new Map([[actor.id, actor]]));
    }
    roots.push(root);
    dataHashes.push(dataHash(transactions(height)));
  }

  const resultsOf = (count: number) => Array.from({ length: count }, () => RESULT);
  const [full, empty] = [resultsHash(resultsOf(perBlock)), resultsHash([])];
  const chain = generateChain({
    height: tip,
    chainId: `${CHAIN_ID}`,
    override: (height) => ({
      dataHash: dataHashes[height],
      appHash: appHashOf(roots[height - 1]!.bytes),
      lastResultsHash: busy(height - 1) ? full : empty,
    }),
  });
  const headers = chain.source();
  const answers: Record<string, (params: any) => Promise<unknown>> = {
    transactions: async ({ height }) => transactions(height),
    results: async ({ height }) => ({ transactions: resultsOf(busy(height)), events: [] }),
    stateRoot: async ({ height }) => roots[height]!.bytes,
    async ipld({ cid }) {
      const wanted = CID.decode(cid);
      if (!Object.values(world.codes).some((code) => code.equals(wanted))) return world.get(wanted);
      throw unavailable('ipld-block-missing', "The actors' code is withheld.");
    },
  };
  const source: Source = {
    name: 'transfers',
    get: (kind, params) => (answers[kind]?.(params) ?? headers.get(kind, params)) as Promise<any>,
  };
  return { chain, source };
}

/** What a page does that opens the holder's account with nothing stored, and with only a bridge over HTTP. */
export function readFirstPage(generated: GeneratedChain, url: string) {
  const network = { trust: { subnet: generated.trust(1) }, checker: testChecker, now: generated.now };
  return withFleet({ ...network, sources: async () => [], provers: [new HttpBridge(url)] }, async (fleet) => {
    void fleet.foresee({ kind: 'header', args: {} }, true);
    const chain = await fleet.chain();
    await chain.tip();
    for (const question of firstPageQuestions(HOLDER.address)) void fleet.foresee(question);
    const { value: profile } = await readProfile(chain, addressOf(HOLDER.address));
    return new HistoryScan(chain, profile).read(profile.height, FIRST_PAGE);
  });
}
