/** go-ethereum's tracers, on a transaction, a block or a call. */
import { ethHex } from '../../../core/bytes.ts';
import { DEFAULT_LIMITS } from '../../../core/replay/meter.ts';
import { parseTraceOptions, type Tracer } from '../../../core/replay/tracers/options.ts';
import { failureOf, InputError } from '../../../core/verdict.ts';
import { bytesParam, objectParam } from '../../platform/params.ts';
import { findTransaction, transactionAt } from '../../prove/explorer/transactions.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import { imitateCall } from '../../prove/replay/call.ts';
import type { ReplayOptions } from '../../prove/replay/jobs.ts';
import { traceTransaction } from '../../prove/replay/replay.ts';
import { ethereumIn, executedIn } from './blocks.ts';
import { parseCall } from './calls.ts';
import type { Method, RequestContext } from './context.ts';
import { verdictError } from './errors.ts';
import { isLasting } from './logs.ts';

/** Each trace replays the transactions before it. */
const MAX_TRACED = 200;

function tracing({ signal }: RequestContext, options: unknown): ReplayOptions & { readonly tracer: Tracer } {
  const { tracer, timeoutMs = DEFAULT_LIMITS.milliseconds } = parseTraceOptions(options);
  return { tracer, signal, limits: { milliseconds: Math.min(timeoutMs, DEFAULT_LIMITS.milliseconds) } };
}

/** As in go-ethereum, a transaction that cannot be traced has an `error` in place of its `result`. */
const traceBlock: Method = async (context, [block, given]) => {
  const { node } = context;
  const options = tracing(context, given);
  const listed = ethereumIn(await executedIn(node, await context.height(block)));
  if (listed.length > MAX_TRACED)
    throw new InputError(`The block has over ${MAX_TRACED} transactions. Trace them with debug_traceTransaction.`);
  const traces: unknown[] = [];
  for (const { height, index, eth } of listed) {
    const [txHash, transaction] = [ethHex(eth.hash), await transactionAt(node, height, index)];
    const trace = await traceTransaction(node, transaction, options.tracer, options).catch((error) => {
      if (!isLasting(failureOf(error))) throw error;
      return failureOf(error);
    });
    if ('value' in trace && (trace.verdict === 'verified' || context.allows(trace)))
      traces.push({ txHash, result: context.accept(trace) });
    else {
      const { verdict, reason } = trace;
      traces.push({ txHash, error: verdictError(trace).message, verdict, reason });
    }
    context.hold(JSON.stringify(traces.at(-1)).length);
  }
  return traces;
};

export const TRACE_METHODS: Readonly<Record<string, Method>> = {
  async debug_traceTransaction(context, [hash, given]) {
    const options = tracing(context, given);
    const transaction = await findTransaction(context.node, bytesParam(hash, 'The transaction hash', 32));
    return context.accept(await traceTransaction(context.node, transaction, options.tracer, options));
  },
  debug_traceBlockByNumber: traceBlock,
  debug_traceBlockByHash: traceBlock,
  async debug_traceCall(context, [transaction, block, given]) {
    const { stateOverrides, blockOverrides, ...rest } = objectParam(given ?? {}, 'The trace options');
    const [request, options] = [parseCall(transaction, stateOverrides, blockOverrides), tracing(context, rest)];
    const state = await stateAfter(context.node, await context.height(block));
    return context.accept(await imitateCall(context.node, state, request, options)).trace;
  },
};
