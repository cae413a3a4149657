/** A state tree of our own making, and a machine on it. */
import { CID } from 'multiformats/cid';
import { identity } from 'multiformats/hashes/identity';
import { bigIntToBytes, NO_BYTES } from '../../../src/core/bytes.ts';
import { encodeCbor } from '../../../src/core/cbor.ts';
import { idAddress } from '../../../src/core/fvm/address.ts';
import { hamtWrite } from '../../../src/core/fvm/hamt-writes.ts';
import { Machine, type MachineOptions } from '../../../src/core/fvm/kernel/machine.ts';
import type { Actor } from '../../../src/core/fvm/state.ts';
import { encodeActor } from '../../../src/core/fvm/state-writes.ts';
import { CodeCache, wasmEngine } from '../../../src/core/fvm/wasm/engine.ts';
import type { Message } from '../../../src/core/ipc/chain-message.ts';
import { cidOf, DAG_CBOR, RAW } from '../../../src/core/ipld.ts';
import { unavailable } from '../../../src/core/verdict.ts';
import { Script } from './assemble.ts';

export const NETWORK = { epoch: 1000n, timestamp: 1_800_000_000n, baseFee: 100n, chainId: 4242n, version: 21 };
const BUILT_IN = ['system', 'init', 'account', 'placeholder', 'eam', 'ethaccount', 'evm'];

/** An actor that does nothing. Its name makes its code differ from others'. */
export function idleActor(name: string) {
  const script = new Script();
  script.bytes(Buffer.from(name));
  return script.finish();
}

export class World {
  readonly blocks = new Map<string, Uint8Array>();
  readonly codes: Record<string, CID> = {};
  readonly empty = this.putCbor([]);
  readonly #actors = new Map<bigint, Actor>();
  readonly #addresses: { key: Uint8Array; value: bigint }[] = [];

  /** Built-in actors that are not given do nothing. */
  constructor(builtIn: Record<string, Uint8Array> = {}) {
    for (const name of BUILT_IN) this.codes[name] = this.put(builtIn[name] ?? idleActor(name), RAW);
    this.add(0n, this.codes.system!, { head: this.putCbor([this.putCbor(Object.entries(this.codes))]) });
    for (const id of [2n, 99n]) this.add(id, this.codes.account!);
  }

  put(bytes: Uint8Array, codec = DAG_CBOR) {
    const cid = cidOf(bytes, codec);
    this.blocks.set(cid.toString(), bytes);
    return cid;
  }

  putCbor(value: unknown) {
    return this.put(encodeCbor(value));
  }

  readonly get = async (cid: CID) => {
    const bytes = this.blocks.get(cid.toString());
    if (!bytes) throw unavailable('ipld-block-missing', `No block ${cid}.`);
    return bytes;
  };

  add(id: bigint, code: CID | Uint8Array, fields: Partial<Actor> = {}, address = fields.delegated) {
    const cid = code instanceof Uint8Array ? this.put(code, RAW) : code;
    this.#actors.set(id, { id, code: cid, head: this.empty, nonce: 0n, balance: 0n, ...fields });
    if (address) this.#addresses.push({ key: address, value: id });
    return this;
  }

  async root() {
    const head = this.putCbor([await hamtWrite(this, undefined, this.#addresses), 500, 'test']);
    this.add(1n, this.codes.init!, { head });
    const actors = [...this.#actors.values()].map((actor) => ({ key: idAddress(actor.id), value: encodeActor(actor) }));
    return this.putCbor([5, await hamtWrite(this, undefined, actors), this.empty]);
  }

  async machine(cache = new CodeCache(), options: Partial<MachineOptions> = {}) {
    // biome-ignore lint/correctness/useYield: it has nothing to wait for.
    const tipsetCid = function* (epoch: bigint) {
      return CID.createV1(RAW, identity.digest(bigIntToBytes(epoch, 8))).bytes;
    };
    return Machine.open({
      get: this.get,
      root: await this.root(),
      network: { ...NETWORK, tipsetCid },
      engine: wasmEngine(cache, { fetch: this.get }),
      budget: { allocate() {}, check: () => undefined },
      ...options,
    });
  }
}

export const messageTo = (to: Uint8Array, fields: Partial<Message> = {}): Message => ({
  version: 0n,
  from: idAddress(100),
  to,
  nonce: 0n,
  value: 0n,
  gasLimit: 10n ** 10n,
  gasFeeCap: 200n,
  gasPremium: 7n,
  method: 2n,
  params: NO_BYTES,
  ...fields,
});
