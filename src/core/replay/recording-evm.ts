/**
 * @ethereumjs/evm, made to record what it does. Its own events miss calls that fail before they
 * start and copy all memory at every step, so each opcode is wrapped instead. The wrapper checks
 * the stack and charges gas in go-ethereum's order, which decides the error that a trace shows.
 */
import { Hardfork } from '@ethereumjs/common';
import {
  EVM,
  EVMError,
  type EVMOpts,
  type EVMResult,
  type EVMRunCallOpts,
  type ExecResult,
  type Message,
} from '@ethereumjs/evm';
import { ethHex, type Hex, NO_BYTES } from '../bytes.ts';
import { addressOfWord, type Frame, INSUFFICIENT_BALANCE, isCreation, OUT_OF_GAS, REVERTED } from './execution.ts';
import { CODE_STORE_OUT_OF_GAS, describeHalt, GAS_OVERFLOW, halt, RETURN_DATA_OUT_OF_BOUNDS } from './halts.ts';
import { isWordInMemory, WORD_ACCESS } from './memory-words.ts';
import type { Meter } from './meter.ts';
import { isCall, isCreate, isLog, Op, stackUse } from './opcodes.ts';
import {
  describeFrame,
  type FrameStart,
  type Handler,
  type Instruction,
  operands,
  type RunState,
  type StepListener,
  stackProblem,
  topOf,
} from './steps.ts';

const MAX_DEPTH = 1024;
/** Estimates of what a record keeps alive, beside its payload. */
const FRAME_BYTES = 1024;
const ENTRY_BYTES = 256;

export class RecordingEvm extends EVM {
  /** The first frame of the last transaction. */
  root: Frame | undefined;
  touched = new Map<Hex, Set<bigint>>();
  listener: StepListener | undefined;
  protected readonly meter: Meter;
  readonly #instructions = new Map<number, Instruction>();
  readonly #open: Frame[] = [];
  /** The memory of each open frame that the meter knows of. */
  readonly #memory: number[] = [];
  #entered = 0;
  /** What the code that ended last returned, unless it failed. The library drops it if it cannot be deployed. */
  #returned: Uint8Array | undefined;

  constructor(options: EVMOpts, meter: Meter) {
    super(options);
    this.meter = meter;
    const stock = [...this._opcodeMap];
    for (const [code, { opcodeInfo, opHandler, gasHandler }] of stock.entries()) {
      if (opcodeInfo.isInvalid) {
        this.undefine(code);
        continue;
      }
      const { fullName: name, feeBigInt: fee, isAsync, dynamicGas } = opcodeInfo;
      const price = dynamicGas ? (state: RunState) => gasHandler(state, fee, this.common) : undefined;
      const run = WORD_ACCESS.get(code) ?? ((state: RunState) => opHandler(state, this.common));
      this.#install({ code, name, ...stackUse(code), fee, price, run }, isAsync);
    }
  }

  /** Gives an opcode other behaviour at the same price. */
  protected redefine(code: number, run: (state: RunState, original: Handler) => void | Promise<void>): void {
    const original = this.#instructions.get(code) as Instruction;
    this.#install({ ...original, run: (state) => run(state, original.run) }, true);
  }

  protected undefine(code: number): void {
    const name = code === Op.INVALID ? 'INVALID' : `opcode 0x${code.toString(16)} not defined`;
    const run = (): never => {
      throw halt(`invalid opcode: ${name}`);
    };
    this.#install({ code, name, takes: 0, leaves: 0, fee: 0n, run }, false);
  }

  /** Called for every opcode that has its operands and is paid for. */
  protected beforeStep(_state: RunState, _code: number): void {}

  #install(instruction: Instruction, isAsync: boolean): void {
    const { code, price } = instruction;
    this.#instructions.set(code, instruction);
    // Every loop passes a JUMPDEST, so that is where a long run gives way.
    const simple = !isAsync && !price && code !== Op.JUMPDEST;
    const opHandler = simple
      ? (state: RunState) => this.#simpleStep(state, instruction)
      : (state: RunState) => this.#fullStep(state, instruction);
    const free = { code, feeBigInt: 0n, dynamicGas: false, isInvalid: false, isAsync: !simple };
    const { opcodeInfo, gasHandler } = this._opcodeMap[code] as (typeof this._opcodeMap)[number];
    this._opcodeMap[code] = { opcodeInfo: { ...opcodeInfo, ...free }, opHandler, gasHandler };
  }

  #admit(state: RunState, op: Instruction, cost: bigint, memoryWords: bigint, problem: string | undefined): void {
    this.meter.steps++;
    const error = problem ?? (cost > state.gasLeft ? OUT_OF_GAS : undefined);
    this.listener?.step({
      state,
      pc: state.programCounter - 1,
      name: op.name,
      cost: isCall(op.code) && !error ? cost + (state.messageGasLimit ?? 0n) : cost,
      memoryBytes: Number(memoryWords) * 32,
      error,
    });
    if (error) throw halt(error);
    state.gasLeft -= cost;
    this.beforeStep(state, op.code);
  }

  #simpleStep(state: RunState, op: Instruction): void {
    this.#admit(state, op, op.fee, state.memoryWordCount, stackProblem(state, op));
    op.run(state);
  }

  async #fullStep(state: RunState, op: Instruction): Promise<void> {
    const words = state.memoryWordCount;
    let cost = op.fee;
    let problem = stackProblem(state, op);
    if (!problem && op.price) {
      try {
        if (!isWordInMemory(state, op.code)) cost = await op.price(state);
      } catch (error) {
        if (!(error instanceof EVMError)) throw error;
        problem = this.#pricingProblem(op.code, error);
      }
      if (state.memoryWordCount >> 59n) problem = GAS_OVERFLOW;
    }
    this.#admit(state, op, cost, words, problem);
    if (state.memoryWordCount > words) this.#growMemory(state, Number(state.memoryWordCount - words) * 32);
    const pause = this.meter.check(cost > 1000n);
    if (pause) await pause;

    const { code } = op;
    if (isCall(code) || isCreate(code) || code === Op.SELFDESTRUCT) await this.#runFrame(state, op);
    else if (code === Op.SLOAD || code === Op.SSTORE) await this.#runStorage(state, op);
    else if (isLog(code)) await this.#runLog(state, op);
    else {
      const namesAccount =
        code === Op.BALANCE || code === Op.EXTCODESIZE || code === Op.EXTCODECOPY || code === Op.EXTCODEHASH;
      if (namesAccount) this.touch(addressOfWord(topOf(state)));
      const running = op.run(state);
      if (running) await running;
    }
  }

  /** The library reports two other faults as a lack of gas. */
  #pricingProblem(code: number, error: EVMError): string {
    const problem = describeHalt(error);
    if (problem !== OUT_OF_GAS) return problem;
    if (code === Op.RETURNDATACOPY) return RETURN_DATA_OUT_OF_BOUNDS;
    const sentry = code === Op.SSTORE && this.common.gteHardfork(Hardfork.Istanbul);
    return sentry ? `${OUT_OF_GAS}: not enough gas for reentrancy sentry` : problem;
  }

  /** The library would copy all of memory for each 8 KiB that it adds. Doubling keeps that cost linear. */
  #growMemory({ memory, memoryWordCount }: RunState, bytes: number): void {
    this.meter.allocate(2 * bytes);
    this.#memory.push((this.#memory.pop() ?? 0) + 2 * bytes);
    const needed = Number(memoryWordCount) * 32;
    if (needed <= memory._store.length) return;
    const larger = new Uint8Array(Math.max(needed, 2 * memory._store.length));
    larger.set(memory._store);
    memory._store = larger;
  }

  touch(address: Hex): Set<bigint> {
    let slots = this.touched.get(address);
    if (!slots) {
      this.meter.allocate(ENTRY_BYTES);
      slots = new Set();
      this.touched.set(address, slots);
    }
    return slots;
  }

  async #runStorage(state: RunState, op: Instruction): Promise<void> {
    const address = state.env.address.toString();
    const [slot = 0n, stored] = operands(state, op.takes);
    const slots = this.touch(address);
    if (!slots.has(slot)) this.meter.allocate(ENTRY_BYTES);
    slots.add(slot);
    await op.run(state);
    this.listener?.storage(address, slot, stored ?? topOf(state));
  }

  async #runLog(state: RunState, op: Instruction): Promise<void> {
    await op.run(state);
    // Taken away from the library, which would copy its list of logs after every call.
    const [address, topics, data] = state.interpreter._result.logs.pop() as [Uint8Array, Uint8Array[], Uint8Array];
    this.meter.allocate(2 * ENTRY_BYTES + 2 * data.length);
    const { logs, calls } = this.#open.at(-1) as Frame;
    logs.push({ address: ethHex(address), topics: topics.map(ethHex), data: ethHex(data), position: calls.length });
  }

  async #runFrame(state: RunState, op: Instruction): Promise<void> {
    const frame = this.#openFrame(describeFrame(state, op));
    const entered = this.#entered;
    try {
      await op.run(state);
    } catch (error) {
      // A SELFDESTRUCT that succeeds stops its frame by throwing.
      if (error instanceof EVMError && error.error !== EVMError.errorMessages.STOP) frame.error = describeHalt(error);
      throw error;
    } finally {
      this.#open.pop();
    }
    if (entered === this.#entered) {
      frame.error = state.env.depth >= MAX_DEPTH ? 'max call depth exceeded' : INSUFFICIENT_BALANCE;
    }
  }

  #openFrame(start: FrameStart): Frame {
    this.meter.allocate(FRAME_BYTES + start.input.length);
    const frame: Frame = { ...start, gasUsed: 0n, output: NO_BYTES, error: undefined, calls: [], logs: [] };
    this.touch(frame.to);
    this.#open.at(-1)?.calls.push(frame);
    this.#open.push(frame);
    return frame;
  }

  override async runCall(options: EVMRunCallOpts): Promise<EVMResult> {
    const isRoot = !options.message;
    if (isRoot) {
      const from = options.caller?.toString() as Hex;
      const { to, data: input = NO_BYTES, gasLimit: gas = 0n, value = 0n } = options;
      this.touched = new Map();
      this.touch(from);
      this.root = this.#openFrame({
        type: to ? 'CALL' : 'CREATE',
        from,
        to: to?.toString() ?? from,
        input,
        gas,
        value,
      });
    }
    this.#entered++;
    const frame = this.#open.at(-1) as Frame;
    const result = await super.runCall(options);
    const { exceptionError, executionGasUsed, returnValue } = result.execResult;
    // Before Homestead, a creation that could not pay for its code succeeded without it.
    const forgiven = exceptionError?.error === EVMError.errorMessages.CODESTORE_OUT_OF_GAS;
    frame.error = exceptionError && !forgiven ? describeHalt(exceptionError) : undefined;
    if (frame.error === OUT_OF_GAS && isCreation(frame) && this.#returned) frame.error = CODE_STORE_OUT_OF_GAS;
    frame.gasUsed = executionGasUsed;
    if (!frame.error || frame.error === REVERTED) frame.output = (forgiven && this.#returned) || returnValue;
    this.meter.allocate(frame.output.length);
    if (isRoot) {
      frame.to = result.createdAddress?.toString() ?? frame.to;
      this.touch(frame.to);
      this.#open.pop();
    }
    return result;
  }

  protected override async runInterpreter(message: Message, options?: { pc?: number }): Promise<ExecResult> {
    this.#memory.push(0);
    try {
      const result = await super.runInterpreter(message, options);
      const state = result.runState as RunState;
      this.#returned = result.exceptionError ? undefined : result.returnValue;
      const ranOffTheEnd =
        !result.exceptionError && ![Op.STOP, Op.RETURN, Op.SELFDESTRUCT].some((op) => op === state.opCode);
      if (ranOffTheEnd) {
        const memoryBytes = Number(state.memoryWordCount) * 32;
        this.listener?.step({ state, pc: state.programCounter, name: 'STOP', cost: 0n, memoryBytes });
      }
      return result;
    } finally {
      this.meter.allocate(-(this.#memory.pop() as number));
    }
  }
}
