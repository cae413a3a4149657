/** A proven state, as the EVM sees it. Nothing is fetched until it is asked for. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bigIntToBytes, bytesToBigInt, ethHex, type Hex, NO_BYTES, parseHex } from '../bytes.ts';
import { asCid, asList, asUint64, unknownFormat } from '../cbor.ts';
import { type Address, delegatedEthAddress, fromEthAddress, idAddress, toEthAddress } from '../fvm/address.ts';
import { amtGet, openAmt } from '../fvm/amt.ts';
import { type EvmState, readCode, readEvm, readSlot } from '../fvm/evm.ts';
import { type Actor, readActor, readActorById, readActorType, readHead, type StateTree } from '../fvm/state.ts';
import { failureOf, VerdictError } from '../verdict.ts';
import type { Host } from './job.ts';

export interface Account {
  /** An `account` runs no code and takes any transfer. A `built-in` is any other actor that is no contract. */
  readonly kind: 'absent' | 'account' | 'contract' | 'built-in';
  readonly balance: bigint;
  /** Messages sent or, for a contract, contracts created plus one. */
  readonly nonce: bigint;
  readonly codeHash: Hex;
  /** A contract that destroyed itself in an earlier transaction. It keeps its balance, and can be deployed again. */
  readonly dead: boolean;
}

/** Addresses here are canonical: see `Ledger.canonical`. */
export interface State {
  account(address: Hex): Promise<Account>;
  code(address: Hex): Promise<Uint8Array>;
  slot(address: Hex, slot: bigint): Promise<bigint>;
}

export const hashOfCode = (code: Uint8Array): Hex => ethHex(keccak_256(code));
export const maskedId = (id: bigint): Hex => ethHex(toEthAddress(idAddress(id)) as Uint8Array);
export const filecoinAddress = (address: Hex): Address => fromEthAddress(parseHex(address));

export const ABSENT: Account = { kind: 'absent', balance: 0n, nonce: 0n, codeHash: hashOfCode(NO_BYTES), dead: false };

/** What the EVM actor shows as the code of a built-in actor. */
const BUILT_IN_CODE = Uint8Array.of(0xfe);
const ACCOUNT_TYPES: readonly unknown[] = ['account', 'ethaccount', 'placeholder'];
const CHAIN_METADATA_ACTOR = 48n;

interface AccountEntry {
  readonly account: Account;
  readonly evm?: EvmState;
  code?: Uint8Array;
  readonly slots: Map<bigint, bigint>;
}

export class Ledger implements State {
  readonly tree: StateTree;
  readonly #host: Host;
  readonly #actors = new Map<Hex, Actor | undefined>();
  readonly #entries = new Map<Hex, AccountEntry>();

  constructor(tree: StateTree, host: Host) {
    this.tree = tree;
    this.#host = host;
  }

  async actor(address: Address): Promise<Actor | undefined> {
    const key = ethHex(address);
    if (!this.#actors.has(key)) {
      await this.#host.prefetch(this.tree.root.bytes, address, []);
      this.#actors.set(key, await readActor(this.tree, address));
    }
    return this.#actors.get(key);
  }

  /** An actor answers to several addresses. Contracts know it by its f410 address, or else by its masked id. */
  async canonical(address: Address): Promise<Hex | undefined> {
    const actor = await this.actor(address);
    const eth = actor?.delegated && delegatedEthAddress(actor.delegated);
    return eth ? ethHex(eth) : actor && maskedId(actor.id);
  }

  async #entry(address: Hex): Promise<AccountEntry> {
    let entry = this.#entries.get(address);
    if (!entry) {
      entry = { ...(await this.#describe(await this.actor(filecoinAddress(address)))), slots: new Map() };
      this.#entries.set(address, entry);
    }
    return entry;
  }

  async #describe(actor: Actor | undefined): Promise<Pick<AccountEntry, 'account' | 'evm' | 'code'>> {
    if (!actor) return { account: ABSENT };
    const plain = { ...ABSENT, balance: actor.balance, nonce: actor.nonce };
    const evm = await readEvm(this.tree, actor);
    if (evm) {
      const codeHash = evm.destroyed ? ABSENT.codeHash : ethHex(evm.codeHash);
      return { account: { ...plain, kind: 'contract', nonce: evm.nonce, codeHash, dead: evm.destroyed }, evm };
    }
    if (ACCOUNT_TYPES.includes(await readActorType(this.tree, actor)))
      return { account: { ...plain, kind: 'account' } };
    return { account: { ...plain, kind: 'built-in', codeHash: hashOfCode(BUILT_IN_CODE) }, code: BUILT_IN_CODE };
  }

  async account(address: Hex): Promise<Account> {
    return (await this.#entry(address)).account;
  }

  async code(address: Hex): Promise<Uint8Array> {
    const entry = await this.#entry(address);
    entry.code ??= await readCode(this.tree, entry.evm).catch((error) => {
      const failure = failureOf(error);
      if (failure.verdict !== 'unavailable') throw error;
      throw new VerdictError({ ...failure, message: `The code of ${address} is needed. ${failure.message}` });
    });
    return entry.code;
  }

  async slot(address: Hex, slot: bigint): Promise<bigint> {
    return (await this.slots(address, [slot]))[0] as bigint;
  }

  /** Several slots, in one round trip where a source can. */
  async slots(address: Hex, slots: readonly bigint[]): Promise<bigint[]> {
    const { evm, slots: known } = await this.#entry(address);
    const missing = evm ? slots.filter((slot) => !known.has(slot)) : [];
    if (missing.length) {
      const keys = missing.map((slot) => bigIntToBytes(slot, 32));
      await this.#host.prefetch(this.tree.root.bytes, filecoinAddress(address), keys);
      await Promise.all(missing.map(async (slot) => known.set(slot, await readSlot(this.tree, evm, slot))));
    }
    return slots.map((slot) => known.get(slot) ?? 0n);
  }

  /** CometBFT's hash of a recent block, from where the chain itself looks it up. Zero if it is not kept. */
  async blockHash(height: bigint): Promise<bigint> {
    const what = 'The state of the chain metadata actor';
    const actor = await readActorById(this.tree, CHAIN_METADATA_ACTOR);
    if (!actor) throw unknownFormat('The state tree', `an actor ${CHAIN_METADATA_ACTOR}`);
    const [hashes] = asList(await readHead(this.tree, actor), what, 2);
    const hash = await amtGet(await openAmt(this.tree.get, asCid(hashes, what)), height);
    if (hash === undefined) return 0n;
    return bytesToBigInt(Uint8Array.from(asList(hash, what, 32), (byte) => Number(asUint64(byte, what))));
  }
}
