/** A trace as lines for a terminal. */
import type { ActorCall } from '../../../core/execution/calls.ts';
import type { CallFrame } from '../../../core/replay/tracers/call.ts';
import type { OpcodeTrace } from '../../../core/replay/tracers/opcodes.ts';
import type { TracerName } from '../../../core/replay/tracers/options.ts';
import type { Trace } from '../../../core/replay/tracers/trace.ts';

const SHOWN_STEPS = 20;

const shorten = (hex: string): string => (hex.length > 74 ? `${hex.slice(0, 74)}… (${hex.length / 2 - 1} bytes)` : hex);

/** `innerGas` names the gas of the calls within. */
function callLines(frame: ActorCall, indent: string, innerGas: 'EVM' | 'Filecoin'): string[] {
  const { type, from, to, actor, method, value, input, output, error, revertReason, calls = [], logs = [] } = frame;
  const sent = value && value !== '0x0' ? `  value ${BigInt(value)}` : '';
  const inner = `${indent}  `;
  const logsAt = (position: number): string[] =>
    logs
      .filter((log) => Number(log.position) === position)
      .map(({ topics, data }) => `${inner}log ${topics[0] ?? shorten(data)}`);
  return [
    `${indent}${method ? `METHOD ${method}` : type} ${indent ? '' : `${from} -> `}${to ?? '(no contract)'}${actor && actor !== 'evm' ? ` (${actor})` : ''}${sent}  ${indent ? innerGas : 'Filecoin'} gas ${BigInt(frame.gasUsed)}`,
    ...(input === '0x' ? [] : [`${inner}input ${shorten(input)}`]),
    ...calls.flatMap((call, position) => [...logsAt(position), ...callLines(call, inner, innerGas)]),
    ...logsAt(calls.length),
    ...(output && !revertReason ? [`${inner}output ${shorten(output)}`] : []),
    ...(error ? [`${inner}${error}${revertReason ? `: ${revertReason}` : ''}`] : []),
  ];
}

function opcodeLines({ structLogs, failed, returnValue, gas }: OpcodeTrace): string[] {
  const shown = structLogs.slice(-SHOWN_STEPS);
  return [
    `${failed ? 'failed' : 'succeeded'}  gas ${gas}  output ${shorten(returnValue)}`,
    `The last ${shown.length} of ${structLogs.length} logged steps. --json gives all, and --tracer callTracer the calls.`,
    ...shown.map(({ depth, pc, op, error = '' }) =>
      `depth ${depth}  pc ${String(pc).padEnd(5)} ${op} ${error}`.trimEnd(),
    ),
  ];
}

/** Takes an `ActorCall`, as a claim's result holds it. */
export const describeActorCalls = (call: unknown): string[] => callLines(call as ActorCall, '', 'Filecoin');

export function describeTrace(tracer: TracerName, trace: Trace): string[] {
  if (tracer === 'callTracer') return callLines(trace as CallFrame, '', 'EVM');
  if (tracer === 'structLogger') return opcodeLines(trace as OpcodeTrace);
  return JSON.stringify(trace, undefined, 2).split('\n');
}
