/** A tree of calls as lines for a terminal. */
import type { Call } from '../../../core/execution/calls.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';

const MAX_INDENT = 60;

export function describeCall(call: Call, indent = ''): string[] {
  const { kind, from, to, actor, method, value, input, gasUsed, exitCode, logs, calls } = call;
  const inner = `${indent}  `.slice(0, MAX_INDENT);
  const logsAt = (position: number): string[] =>
    logs.filter((log) => log.position === position).map(({ topics }) => `${inner}log ${topics[0] ?? 'without topics'}`);
  const parts = [
    `${kind === 'method' ? `method ${method}` : kind} ${from} -> ${to}${actor && actor !== 'evm' ? ` (${actor})` : ''}`,
    kind.endsWith('call') && input !== '0x' && input.slice(0, 10),
    value !== '0' && `value ${value}`,
    `gas ${gasUsed}`,
    exitCode && describeExitCode(exitCode),
  ];
  return [
    indent + parts.filter(Boolean).join('  '),
    ...calls.flatMap((each, position) => [...logsAt(position), ...describeCall(each, inner)]),
    ...logsAt(calls.length),
  ];
}
