import { bytesToBigInt, ethHex, type Hex } from '../../bytes.ts';
import {
  type EmittedLog,
  type Frame,
  type FrameType,
  isCreation,
  quantity,
  REVERTED,
  survivingLogs,
} from '../execution.ts';
import type { TracerConfig } from './options.ts';

export interface CallLog extends EmittedLog {
  readonly index: Hex;
  readonly position: Hex;
}

export interface CallFrame {
  readonly type: FrameType;
  readonly from: Hex;
  readonly to?: Hex;
  readonly value?: Hex;
  readonly gas: Hex;
  readonly gasUsed: Hex;
  readonly input: Hex;
  readonly output?: Hex;
  readonly error?: string;
  readonly revertReason?: string;
  readonly calls?: readonly CallFrame[];
  readonly logs?: readonly CallLog[];
}

/** Solidity's panic codes, as go-ethereum words them. */
const PANICS: Readonly<Record<string, string>> = {
  '0x0': 'generic panic',
  '0x1': 'assert(false)',
  '0x11': 'arithmetic underflow or overflow',
  '0x12': 'division or modulo by zero',
  '0x21': 'enum overflow',
  '0x22': 'invalid encoded storage byte array accessed',
  '0x31': 'out-of-bounds array access; popping on an empty array',
  '0x32': 'out-of-bounds access of an array or bytesN',
  '0x41': 'out of memory',
  '0x51': 'uninitialized function',
};

declare const TextDecoder: new () => { decode(bytes: Uint8Array): string };

/** The text of Solidity's `Error(string)` or `Panic(uint256)`. */
export function revertReasonOf(output: Uint8Array): string | undefined {
  const [selector, body] = [ethHex(output.subarray(0, 4)), output.subarray(4)];
  if (body.length < 32) return undefined;
  const first = bytesToBigInt(body.subarray(0, 32));
  if (selector === '0x4e487b71') return PANICS[quantity(first)] ?? `unknown panic code: ${quantity(first)}`;
  if (selector !== '0x08c379a0' || first + 32n > body.length) return undefined;
  const start = Number(first) + 32;
  const length = bytesToBigInt(body.subarray(start - 32, start));
  if (length > body.length - start) return undefined;
  return new TextDecoder().decode(body.subarray(start, start + Number(length)));
}

export function callTrace(root: Frame, config: TracerConfig<'callTracer'>, firstLogIndex: number): CallFrame {
  const indexes = new Map((config.withLog ? survivingLogs(root) : []).map((log, i) => [log, firstLogIndex + i]));

  const format = (frame: Frame): CallFrame => {
    const { type, from, to, value, error, output } = frame;
    const calls = config.onlyTopCall ? [] : frame.calls.map(format);
    const logs = frame.logs.flatMap((log) => {
      const index = indexes.get(log);
      const position = quantity(config.onlyTopCall ? 0 : log.position);
      return index === undefined ? [] : { ...log, index: quantity(index), position };
    });
    const revertReason = error === REVERTED ? revertReasonOf(output) : undefined;
    return {
      type,
      from,
      ...(!(error && isCreation(frame)) && { to }),
      ...(value !== undefined && { value: quantity(value) }),
      gas: quantity(frame.gas),
      gasUsed: quantity(frame.gasUsed),
      input: ethHex(frame.input),
      ...(output.length > 0 && { output: ethHex(output) }),
      ...(error && { error }),
      ...(revertReason && { revertReason }),
      ...(calls.length > 0 && { calls }),
      ...(logs.length > 0 && { logs }),
    };
  };
  return format(root);
}
