/**
 * The EVM as Filecoin's EVM actor runs it (`actors/evm` in builtin-actors, version 17). Arithmetic,
 * memory and storage are Cancun's. Calls, creations and some opcodes are not, and are replaced here.
 * Where the chain does something that cannot be reproduced, the run goes on but carries a doubt.
 */

import { createCustomCommon, Hardfork, Mainnet } from '@ethereumjs/common';
import {
  EVMMockBlockchain,
  type EVMResult,
  type ExecResult,
  type Message,
  NobleBN254,
  type PrecompileFunc,
} from '@ethereumjs/evm';
import { createAddressFromString, createZeroAddress } from '@ethereumjs/util';
import { ethHex, type Hex, NO_BYTES } from '../bytes.ts';
import { BLOCK_GAS_LIMIT } from '../execution/job.ts';
import { type Address, addressId, toEthAddress } from '../fvm/address.ts';
import type { Actor } from '../fvm/state.ts';
import type { Reason } from '../verdict.ts';
import { type Failure, unverified } from '../verdict.ts';
import { addressOfWord, type Execution, type Frame, INSUFFICIENT_BALANCE, OUT_OF_GAS } from './execution.ts';
import type { GasCeiling } from './gas-ceiling.ts';
import { GasWatch, gasDoubt } from './gas-watch.ts';
import {
  ADDRESS_COLLISION,
  CODE_STARTS_WITH_EF,
  CODE_TOO_LARGE,
  GAS_OVERFLOW,
  HEIR_MISSING,
  halt,
  LOG_TOO_LARGE,
  NO_RANDOMNESS,
  PRECOMPILE_FAILED,
  RECIPIENT_MISSING,
} from './halts.ts';
import type { BlockFields } from './job.ts';
import { ABSENT, filecoinAddress, type Ledger } from './ledger.ts';
import type { Meter } from './meter.ts';
import { isCall, Op } from './opcodes.ts';
import { isPrecompile, onlyInNewerActors, precompileAt, precompileOutput } from './precompiles.ts';
import { RecordingEvm } from './recording-evm.ts';
import { stateManagerOf } from './state-manager.ts';
import { operands, type RunState, type StepListener, topOf } from './steps.ts';
import type { Invocation } from './transaction.ts';
import type { World } from './world.ts';

/** What the actor gives to Solidity's `transfer` and `send`, in place of Ethereum's stipend. */
const TRANSFER_GAS = 10_000_000n;
const MAX_CODE_BYTES = 24 * 1024;
const MAX_LOG_BYTES = 8n * 1024n;
/** The FVM refuses blocks of 1 MiB, and stops at a depth that its memory decides. Well below both, nothing differs. */
const SAFE_PAYLOAD_BYTES = 1_000_000;
const SAFE_DEPTH = 128;

export interface Run extends Execution {
  readonly gas: GasWatch;
  readonly doubt: Failure | undefined;
  /** Whether it acted on storage, a balance or a creation count that earlier messages could have changed. */
  readonly readsState: boolean;
}

interface Observers {
  readonly listener?: StepListener;
  /** For a run whose gas no result proves. */
  readonly ceiling?: GasCeiling;
}

const ended = (returnValue: Uint8Array = NO_BYTES, error?: string): EVMResult => ({
  execResult: { executionGasUsed: 0n, returnValue, exceptionError: error ? halt(error) : undefined },
});

/** The state of the transaction that is running. */
interface Current {
  readonly world: World;
  readonly invocation: Invocation;
  readonly gas: GasWatch;
  readonly ceiling: GasCeiling | undefined;
  doubt?: Failure;
  readsState: boolean;
}

export class Fevm extends RecordingEvm {
  readonly #ledger: Ledger;
  readonly #fields: BlockFields;
  readonly #baseFee: bigint;
  #current!: Current;
  /** The limit of the call that is starting, in Filecoin gas, unless it is all that may be passed on. */
  #callLimit: bigint | undefined;

  constructor(ledger: Ledger, fields: BlockFields, baseFee: bigint, meter: Meter) {
    const common = createCustomCommon({ chainId: fields.chainId.toString() }, Mainnet, { hardfork: Hardfork.Cancun });
    const stateManager = stateManagerOf(
      () => this.#current.world,
      (address) => this.#canonical(address),
    );
    const blockchain = new EVMMockBlockchain();
    super({ common, stateManager, blockchain, bn254: new NobleBN254(), allowUnlimitedInitCodeSize: true }, meter);
    this.#ledger = ledger;
    this.#fields = fields;
    this.#baseFee = baseFee;
    this.#replaceOpcodes();
  }

  /** Runs one message in `world`. Fees and the sender's nonce are the caller's business. */
  async run(world: World, invocation: Invocation, { listener, ceiling }: Observers = {}): Promise<Run> {
    const { from, to, kind, data, value, gasLimit, gasPrice } = invocation;
    this.#current = { world, invocation, gas: new GasWatch(), ceiling, readsState: false };
    this.listener = listener;
    this.journal.cleanJournal();
    this.transientStorage.clear();
    for (const address of [from, to]) this.journal.addAlwaysWarmAddress(address);
    for (const address of this.precompiles.keys()) this.journal.addAlwaysWarmAddress(address);
    const header = {
      number: BigInt(this.#fields.height),
      timestamp: this.#fields.seconds,
      baseFeePerGas: this.#baseFee,
      gasLimit: BLOCK_GAS_LIMIT,
      coinbase: createZeroAddress(),
      difficulty: 0n,
      prevRandao: NO_BYTES,
      getBlobGasPrice: () => undefined,
    };
    await this.runCall({
      block: { header },
      caller: createAddressFromString(from),
      to: kind === 'deploy' ? undefined : createAddressFromString(to),
      data,
      value,
      gasLimit,
      gasPrice,
      skipNonceIncrement: true,
    });
    await world.buryDestroyed();
    const { gas, doubt, readsState } = this.#current;
    return { root: this.root as Frame, touched: this.touched, gas, doubt, readsState };
  }

  #doubt(reason: Reason, message: string): void {
    this.#current.doubt ??= unverified(reason, message).failure;
  }

  /** The actor behind an address. Ids that were given out since the proven state are not known. */
  async #findActor(address: Address): Promise<Actor | undefined> {
    const actor = await this.#ledger.actor(address);
    if (actor) return actor;
    const { world } = this.#current;
    this.#current.readsState = true;
    const eth = addressId(address) === undefined && toEthAddress(address);
    if (eth ? (await world.account(ethHex(eth))).kind !== 'absent' : world.createdActor) {
      this.#doubt('actor-id-unknown', 'The code uses the id of an actor that may have been created in the same block.');
    }
    return undefined;
  }

  async #canonical(address: Hex): Promise<Hex> {
    const binary = filecoinAddress(address);
    if (addressId(binary) !== undefined) await this.#findActor(binary);
    return (await this.#ledger.canonical(binary)) ?? address;
  }

  #replaceOpcodes(): void {
    for (const code of [Op.CALLCODE, Op.BLOBHASH, Op.BLOBBASEFEE]) this.undefine(code);
    this.redefine(Op.CLZ, (state, original) => {
      this.#doubt('actor-version-unknown', onlyInNewerActors('CLZ'));
      return original(state);
    });
    for (const code of [Op.CREATE, Op.CREATE2]) {
      this.redefine(code, (state, original) => {
        // The library turns such code away unrun, and so does not count the creation as FEVM does.
        const [, offset, size = 0n] = operands(state, 3);
        if (size > 1n && ethHex(state.memory.read(Number(offset), 2)) === '0xef00') {
          this.#doubt('eof-init-code', 'It deploys init code in the EOF format, which replay does not run.');
        }
        return original(state);
      });
    }
    this.redefine(Op.PREVRANDAO, () => {
      throw halt(NO_RANDOMNESS);
    });
    this.redefine(Op.BLOCKHASH, async ({ stack }) => {
      const [height, current] = [stack.pop(), BigInt(this.#fields.height)];
      stack.push(height < current && height + 256n >= current ? await this.#ledger.blockHash(height) : 0n);
    });
    this.redefine(Op.EXTCODEHASH, async ({ stack }) => {
      const address = addressOfWord(stack.pop());
      if (precompileAt(address) === 'newer') this.#doubt('actor-version-unknown', onlyInNewerActors(address));
      // Unlike Ethereum, an account that exists has a hash however empty it is.
      const { kind, codeHash } = await this.#current.world.account(await this.#canonical(address));
      stack.push(isPrecompile(address) ? BigInt(ABSENT.codeHash) : kind === 'absent' ? 0n : BigInt(codeHash));
    });
    for (let topics = 0; topics <= 4; topics++) {
      this.redefine(Op.LOG0 + topics, (state, original) => {
        if ((operands(state, 2)[1] as bigint) + BigInt(32 * topics) > MAX_LOG_BYTES) throw halt(LOG_TOO_LARGE);
        return original(state);
      });
    }
    this.redefine(Op.SELFDESTRUCT, async (state) => {
      const { world } = this.#current;
      const [self, heir] = [state.env.address.toString(), await this.#canonical(addressOfWord(state.stack.pop()))];
      if (await this.#isVacantId(heir)) throw halt(HEIR_MISSING);
      await world.transfer(self, heir, (await world.account(self)).balance);
      world.destroy(self);
      state.interpreter.finish(NO_BYTES);
    });
  }

  protected override beforeStep(state: RunState, code: number): void {
    const current = this.#current;
    current.gas.step(code, state.env.depth, state.stack.length);
    current.ceiling?.step(code, state);
    if (code === Op.SLOAD) current.readsState ||= current.world.inherits(state.env.address.toString(), topOf(state));
    else if (code === Op.BALANCE || code === Op.SELFBALANCE || code === Op.SELFDESTRUCT) current.readsState = true;
    else if (code === Op.CREATE || code === Op.CREATE2) current.readsState = true;
    else if (isCall(code)) this.#limitCall(state, code);
  }

  #limitCall(state: RunState, code: number): void {
    const [gas, , third] = operands(state, 3);
    const value = code === Op.CALL ? third : 0n;
    if (value) this.#current.readsState = true;
    this.#callLimit = this.#current.gas.forwardsAll ? undefined : gas;
    if (code !== Op.DELEGATECALL && this.#callLimit === (value ? 0n : 2300n)) {
      const most = state.gasLeft - state.gasLeft / 64n;
      this.#callLimit = TRANSFER_GAS;
      state.messageGasLimit = most < TRANSFER_GAS ? most : TRANSFER_GAS;
    }
  }

  /** A send makes an actor for any Ethereum address, but not for an id. */
  async #isVacantId(address: Hex): Promise<boolean> {
    const { kind } = await this.#current.world.account(address);
    return kind === 'absent' && addressId(filecoinAddress(address)) !== undefined;
  }

  protected override async _executeCall(message: Message): Promise<EVMResult> {
    const { execResult } = await this.#call(message);
    this.#current.ceiling?.crossCall();
    // The caller takes over this counter, and faults if a later write would take it below zero.
    return { execResult: { gasRefund: message.gasRefund, ...execResult } };
  }

  async #call(message: Message): Promise<EVMResult> {
    const { world, gas, invocation } = this.#current;
    const { depth, value, delegatecall } = message;
    const [caller, named] = [message.caller.toString(), message.codeAddress.toString()];
    // Only contracts reach precompiles. A transaction to such an address pays an ordinary account.
    if (depth && precompileAt(named)) return this.#callPrecompile(message);

    const target = depth ? await this.#canonical(named) : named;
    const { kind, dead } = await world.account(target);
    const code = !depth && invocation.kind === 'send' ? undefined : await world.code(target);
    this.#current.readsState ||= dead;
    if (delegatecall) {
      if (kind === 'built-in') return ended(NO_BYTES, PRECOMPILE_FAILED);
      if (kind !== 'contract' || dead) return ended();
    }
    // The actor's authors chose the transfer allowance to be enough for any recipient that runs no code.
    if (depth) gas.innerCall(depth, !code?.length && this.#callLimit === TRANSFER_GAS ? undefined : this.#callLimit);
    if (!delegatecall) {
      // A contract's call to an id that nobody has succeeds, and moves nothing.
      const mayBeVacant = depth || !invocation.opensAccount;
      if (mayBeVacant && (await this.#isVacantId(target)))
        return ended(NO_BYTES, depth ? undefined : RECIPIENT_MISSING);
      if ((await world.account(caller)).balance < value) return ended(NO_BYTES, INSUFFICIENT_BALANCE);
      if (!message.isStatic) await world.transfer(caller, target, value);
    }
    if (code && kind === 'built-in') {
      this.#doubt('built-in-actor', `It calls the built-in actor ${target}, whose WASM Sextant does not run.`);
      return ended();
    }
    if (!code?.length) return ended();
    const to = delegatecall ? message.to : createAddressFromString(target);
    return { execResult: await this.#interpret({ ...message, codeAddress: message.codeAddress, to, code }) };
  }

  protected override async _executeCreate(message: Message): Promise<EVMResult> {
    const { world, gas, invocation } = this.#current;
    const caller = message.caller.toString();
    const createdAddress = message.depth
      ? await this._generateAddress(message)
      : createAddressFromString(invocation.to);
    const address = createdAddress.toString();
    if (message.depth) gas.innerCall(message.depth, undefined);
    const { kind, dead, nonce } = await world.account(address);
    if ((await world.account(caller)).balance < message.value) {
      return { ...ended(NO_BYTES, INSUFFICIENT_BALANCE), createdAddress };
    }
    if (kind === 'contract' ? !dead : nonce > 0n) return { ...ended(NO_BYTES, ADDRESS_COLLISION), createdAddress };

    await world.deploy(address);
    await world.transfer(caller, address, message.value);
    const init = {
      to: createdAddress,
      codeAddress: createdAddress,
      code: message.data,
      data: NO_BYTES,
      isCreate: true,
    };
    const execResult = await this.#interpret({ ...message, ...init });
    const code = execResult.returnValue;
    this.#current.ceiling?.create(execResult.exceptionError ? 0 : code.length);
    if (execResult.exceptionError) return { execResult, createdAddress };
    const flaw = code.length > MAX_CODE_BYTES ? CODE_TOO_LARGE : code[0] === 0xef ? CODE_STARTS_WITH_EF : undefined;
    if (flaw) return { execResult: { ...execResult, exceptionError: halt(flaw) }, createdAddress };
    await world.setCode(address, code);
    return { execResult, createdAddress };
  }

  async #interpret(message: Message): Promise<ExecResult> {
    const { gas, ceiling } = this.#current;
    gas.enterFrame(message.depth);
    ceiling?.runCode((message.code as Uint8Array).length);
    ceiling?.crossCall();
    const result = await this.runInterpreter(message);
    ceiling?.crossCall();
    if (message.depth > SAFE_DEPTH || Math.max(message.data.length, result.returnValue.length) > SAFE_PAYLOAD_BYTES) {
      this.#doubt(
        'fvm-limit',
        "The calls come close to the FVM's limits on depth or size, which Sextant does not model.",
      );
    }
    const error: string | undefined = result.exceptionError?.error;
    if (error?.startsWith(OUT_OF_GAS) || error === GAS_OVERFLOW) {
      this.#current.doubt ??= gasDoubt("by Ethereum's prices it runs out");
    }
    // A fault on Ethereum burns all the gas of its call. On Filecoin the caller keeps the rest.
    return { ...result, executionGasUsed: message.gasLimit - (result.gas ?? 0n) };
  }

  async #callPrecompile(message: Message): Promise<EVMResult> {
    const address = message.codeAddress.toString();
    const output = await precompileOutput(address, message.data, {
      delegated: message.delegatecall,
      findActor: (actor) => this.#findActor(actor),
      doubt: (reason, problem) => this.#doubt(reason, problem),
      runEthereum: async (gas) => {
        const run = this.getPrecompile(address) as PrecompileFunc;
        const { exceptionError, returnValue, executionGasUsed } = await this.runPrecompile(run, message.data, gas);
        this.#current.ceiling?.precompile(
          BigInt(address),
          message.data.length,
          exceptionError ? undefined : executionGasUsed,
        );
        return { output: exceptionError ? undefined : returnValue, ranOut: exceptionError?.error === OUT_OF_GAS };
      },
    });
    await this.meter.check(true);
    if (!output) return ended(NO_BYTES, PRECOMPILE_FAILED);
    if (message.value && !message.delegatecall) {
      await this.#current.world.transfer(message.caller.toString(), address, message.value);
    }
    return ended(output);
  }
}
