/** One opcode, and what its operands say. */
import type { ExecResult } from '@ethereumjs/evm';
import { generateAddress, generateAddress2 } from '@ethereumjs/util';
import { bigIntToBytes, ethHex, type Hex, NO_BYTES } from '../bytes.ts';
import { addressOfWord, type Frame, type FrameType } from './execution.ts';
import { isCreate, Op, STACK_LIMIT } from './opcodes.ts';

export type RunState = NonNullable<ExecResult['runState']>;
export type Handler = (state: RunState) => void | Promise<void>;

export interface Instruction {
  readonly code: number;
  readonly name: string;
  readonly takes: number;
  readonly leaves: number;
  readonly fee: bigint;
  /** The whole cost, where it depends on the operands. */
  readonly price?: (state: RunState) => bigint | Promise<bigint>;
  readonly run: Handler;
}

/** One opcode that is about to run, or that cannot. */
export interface Step {
  readonly state: RunState;
  readonly pc: number;
  readonly name: string;
  readonly cost: bigint;
  /** The size of memory before this opcode grows it. */
  readonly memoryBytes: number;
  readonly error?: string;
}

export interface StepListener {
  step(step: Step): void;
  /** The last step read or wrote a slot. */
  storage(address: Hex, slot: bigint, value: bigint): void;
}

const CALL_STIPEND = 2300n;

export const operands = (state: RunState, count: number): bigint[] => state.stack.peek(count);
export const topOf = (state: RunState): bigint => state.stack.peek(1)[0] as bigint;

const readMemory = (state: RunState, offset = 0n, size = 0n): Uint8Array =>
  size ? state.memory.read(Number(offset), Number(size)) : NO_BYTES;

export function stackProblem({ stack: { length } }: RunState, { takes, leaves }: Instruction): string | undefined {
  if (length < takes) return `stack underflow (${length} <=> ${takes})`;
  const most = STACK_LIMIT + takes - leaves;
  return length > most ? `stack limit reached ${length} (${most})` : undefined;
}

export type FrameStart = Pick<Frame, 'type' | 'from' | 'to' | 'input' | 'gas' | 'value'>;

export function describeFrame(state: RunState, { code, name, takes }: Instruction): FrameStart {
  const { address, contract, callValue } = state.env;
  const start = { type: name as FrameType, from: address.toString(), gas: state.messageGasLimit ?? 0n };
  const args = operands(state, takes);
  if (code === Op.SELFDESTRUCT) {
    return { ...start, to: addressOfWord(topOf(state)), input: NO_BYTES, gas: 0n, value: contract.balance };
  }
  if (isCreate(code)) {
    const [value, offset, size, salt] = args;
    const input = readMemory(state, offset, size);
    const to =
      salt === undefined
        ? generateAddress(address.bytes, bigIntToBytes(contract.nonce))
        : generateAddress2(address.bytes, bigIntToBytes(salt, 32), input);
    return { ...start, to: ethHex(to), input, value };
  }
  const sent = takes === 7 ? args[2] : undefined;
  return {
    ...start,
    to: addressOfWord(args[1] as bigint),
    input: readMemory(state, args[takes - 4], args[takes - 3]),
    gas: start.gas + (sent ? CALL_STIPEND : 0n),
    value: code === Op.DELEGATECALL ? callValue : sent,
  };
}
