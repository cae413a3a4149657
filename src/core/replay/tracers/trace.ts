import type { Hex } from '../../bytes.ts';
import type { Execution, StateView } from '../execution.ts';
import { type CallFrame, callTrace } from './call.ts';
import { type FlatFrame, flatCallTrace, type TransactionPlace } from './flat.ts';
import type { OpcodeLogger, OpcodeTrace } from './opcodes.ts';
import type { Tracer } from './options.ts';
import { type Prestate, prestateTrace, type StateDiff, stateDiffTrace } from './prestate.ts';

export type Trace = CallFrame | readonly FlatFrame[] | Prestate | StateDiff | OpcodeTrace | Record<string, never>;

export interface TraceContext {
  readonly execution: Execution;
  readonly before: StateView;
  readonly after: StateView;
  readonly place: TransactionPlace;
  readonly firstLogIndex: number;
  readonly isPrecompile: (address: Hex) => boolean;
  /** The logger that listened, for the one tracer that needs every step. */
  readonly logger: OpcodeLogger | undefined;
}

/** A finished execution in the shape that go-ethereum's tracer of that name gives. */
export async function formatTrace({ name, config }: Tracer, context: TraceContext): Promise<Trace> {
  const { execution, before, after } = context;
  switch (name) {
    case 'callTracer':
      return callTrace(execution.root, config, context.firstLogIndex);
    case 'flatCallTracer':
      return flatCallTrace(execution.root, config, context.place, context.isPrecompile);
    case 'prestateTracer':
      return config.diffMode
        ? stateDiffTrace(execution, config, before, after)
        : prestateTrace(execution, config, before);
    case 'structLogger':
      return (context.logger as OpcodeLogger).result(execution.root);
    case 'noopTracer':
      return {};
  }
}
