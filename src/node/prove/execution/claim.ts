import { upperHex } from '../../../core/bytes.ts';
import type { AppliedMessage } from '../../../core/execution/applied.ts';
import { callTreeOf } from '../../../core/execution/calls.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';
import { type Answer, derive, type Reading } from '../../../core/reading.ts';
import { failureOf, InputError, type Step } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import type { Claim, ClaimArgs, Json } from '../claims/claim.ts';
import { describeActorCalls } from '../replay/describe.ts';
import type { Details } from './details.ts';
import { type Execution, Executor } from './executor.ts';

type MessageResult = { name: string; code: number; gasUsed: string; call?: Json };

/** Of the last block that ran. The hashes are absent if it could not be run to its end. */
export type ExecuteResult = {
  height: number;
  /** How many blocks matched. */
  blocks: number;
  appHash?: string;
  resultsHash?: string;
  stateRoot?: string;
  messages?: MessageResult[];
};

const MAX_BLOCKS = 100_000;

function rangeOf(args: ClaimArgs): [first: number, last: number] {
  const first = parseHeight(args.height ?? '');
  const last = args.to === undefined ? first : parseHeight(args.to, '--to');
  if (last < first) throw new InputError(`--to must not lie below the first block, ${first}.`);
  if (last - first >= MAX_BLOCKS) throw new InputError(`At most ${MAX_BLOCKS} blocks are run at once.`);
  return [first, last];
}

function messagesOf({ opening, transactions, closing }: Details): MessageResult[] {
  const named = transactions.map((transaction, index) => ({ ...transaction, name: `transaction ${index}` }));
  return [...opening, ...named, ...closing].map(
    ({ name, code, gasUsed, trace }: AppliedMessage & { name: string }) => ({
      name,
      code,
      gasUsed: `${gasUsed}`,
      call: trace && (callTreeOf(trace, gasUsed) as unknown as Json),
    }),
  );
}

function answerOf(execution: Reading<Execution>, first: number, withCalls: boolean): Answer<ExecuteResult> {
  const { height, appHash, resultsHash, stateRoot, details } = execution.value;
  const blocks = height - first + Number(execution.verdict === 'verified');
  const result = {
    height,
    blocks,
    appHash: upperHex(appHash),
    resultsHash: upperHex(resultsHash),
    stateRoot: `${stateRoot}`,
  };
  const earlier: Step[] = [
    { check: 're-execution-range', message: `So does every block from ${first} up to it.`, facts: { blocks } },
  ].filter(() => height > first);
  return withCalls
    ? derive({ ...result, messages: messagesOf(details.value) }, [execution, details], ...earlier)
    : derive(result, [execution], ...earlier);
}

/** Blocks that give the next header's hashes when they are run here. It stops at the first that does not. */
export const executeClaim: Claim<ExecuteResult> = {
  kind: 'execute',
  async prove(context, args) {
    const [first, last] = rangeOf(args);
    const executor = new Executor(await context.chain(), await context.parentIfAny(), { signal: context.signal });
    for (let height = first; ; height++) {
      try {
        const execution = await executor.execute(height);
        if (execution.verdict !== 'verified' || height === last)
          return answerOf(execution, first, args.calls === 'true');
      } catch (error) {
        const failure = failureOf(error);
        // A mismatch is an answer, which exports. So is a range that ends early, to say how far it came.
        if (failure.reason !== 'execution-mismatch' && height === first) throw error;
        return { ...failure, value: { height, blocks: height - first } };
      }
    }
  },
  describe({ height, blocks, appHash, resultsHash, stateRoot, messages = [] }) {
    const reached = `${blocks} block${blocks === 1 ? '' : 's'} re-executed as the chain ran ${blocks === 1 ? 'it' : 'them'}`;
    if (!appHash) return [`${reached}, before block ${height}`];
    return [
      `${reached}. Block ${height} gives here:`,
      `app hash      ${appHash}`,
      `results hash  ${resultsHash}`,
      `state root    ${stateRoot}`,
      ...messages.flatMap(({ name, code, gasUsed, call }) => [
        `${name}: ${describeExitCode(code)}, gas ${gasUsed}`,
        ...(call ? describeActorCalls(call).map((line) => `  ${line}`) : []),
      ]),
    ];
  },
};
