/** The list of calls that Parity's `trace_transaction` gave. */
import { ethHex, type Hex } from '../../bytes.ts';
import { type Frame, isCreation, quantity, REVERTED } from '../execution.ts';
import type { TracerConfig } from './options.ts';

export interface TransactionPlace {
  readonly blockHash: Hex;
  readonly blockNumber: number;
  readonly transactionHash: Hex;
  readonly transactionPosition: number;
}

export interface FlatFrame extends TransactionPlace {
  readonly type: 'call' | 'create' | 'suicide';
  readonly action: Readonly<Record<string, string>>;
  readonly result?: Readonly<Record<string, string>>;
  readonly error?: string;
  readonly subtraces: number;
  readonly traceAddress: readonly number[];
}

const PARITY_ERRORS: readonly (readonly [RegExp, string])[] = [
  [/out of gas|^gas uint64 overflow$|^max code size exceeded$/, 'Out of gas'],
  [/^invalid jump destination$/, 'Bad jump destination'],
  [/^execution reverted$/, 'Reverted'],
  [/^return data out of bounds$/, 'Out of bounds'],
  [/^stack limit reached/, 'Out of stack'],
  [/^invalid input length$/, 'Built-in failed'],
  [/^invalid opcode:/, 'Bad instruction'],
  [/^stack underflow/, 'Stack underflow'],
];

function describe(frame: Frame): Pick<FlatFrame, 'type' | 'action' | 'result'> {
  const { from, to, error } = frame;
  const value = quantity(frame.value ?? 0n);
  if (frame.type === 'SELFDESTRUCT') {
    return { type: 'suicide', action: { address: from, balance: value, refundAddress: to } };
  }
  const [kind, gas, gasUsed] = [frame.type.toLowerCase(), quantity(frame.gas), quantity(frame.gasUsed)];
  const [input, output] = [ethHex(frame.input), ethHex(frame.output)];
  const hasResult = !error || error === REVERTED;
  if (isCreation(frame)) {
    return {
      type: 'create',
      action: { creationMethod: kind, from, gas, init: input, value },
      ...(hasResult && { result: { ...(!error && { address: to }), code: output, gasUsed } }),
    };
  }
  return {
    type: 'call',
    action: { callType: kind, from, gas, input, to, value },
    ...(hasResult && { result: { gasUsed, output } }),
  };
}

export function flatCallTrace(
  root: Frame,
  config: TracerConfig<'flatCallTracer'>,
  place: TransactionPlace,
  isPrecompile: (address: Hex) => boolean,
): FlatFrame[] {
  const shown = ({ type, to }: Frame): boolean =>
    config.includePrecompiles || (type !== 'CALL' && type !== 'STATICCALL') || !isPrecompile(to);
  const reword = (error: string): string =>
    (config.convertParityErrors && PARITY_ERRORS.find(([pattern]) => pattern.test(error))?.[1]) || error;

  const flat: FlatFrame[] = [];
  const visit = (frame: Frame, traceAddress: readonly number[]): void => {
    const calls = frame.calls.filter(shown);
    const error = frame.error && { error: reword(frame.error) };
    flat.push({ ...describe(frame), ...error, subtraces: calls.length, traceAddress, ...place });
    for (const [i, call] of calls.entries()) visit(call, [...traceAddress, i]);
  };
  visit(root, []);
  return flat;
}
