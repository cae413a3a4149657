/** Methods that run a call on the state after a block. */
import { ethHex, NO_BYTES } from '../../../core/bytes.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { quantity, REVERTED as REVERT_TEXT } from '../../../core/replay/execution.ts';
import type { CallOutput } from '../../../core/replay/job.ts';
import { type Failure, failureOf, InputError, unverified } from '../../../core/verdict.ts';
import { addressParam, bytesParam, isAbsent, objectParam, quantityParam } from '../../platform/params.ts';
import { parseBlockOverrides, parseOverrides } from '../../prove/execution/overrides.ts';
import { lacksActors } from '../../prove/execution/simulate.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import { type CallRequest, callContract, imitateCall, SYSTEM_ACTOR, withinBlock } from '../../prove/replay/call.ts';
import { isNewest, type Method, type RequestContext } from './context.ts';
import { ProviderRpcError, REVERTED, SERVER_ERROR, UNSUPPORTED_METHOD, verdictError } from './errors.ts';

export function parseCall(transaction: unknown, overrides?: unknown, block?: unknown): CallRequest {
  const { to, from, data, input, value, gas, gasPrice, maxFeePerGas, maxPriorityFeePerGas } = objectParam(
    transaction,
    'The call',
  );
  if (!isAbsent(data) && !isAbsent(input) && data !== input)
    throw new InputError('The call has both data and input, and they differ.');
  return {
    to: isAbsent(to) ? undefined : addressParam(to, 'The recipient'),
    from: isAbsent(from) ? undefined : addressParam(from, 'The caller'),
    data: bytesParam(input ?? data ?? '0x', 'The call data'),
    value: quantityParam(value ?? 0, 'The value'),
    gasFeeCap: quantityParam(gasPrice ?? maxFeePerGas ?? 0, 'The gas price'),
    gasPremium: quantityParam(gasPrice ?? maxPriorityFeePerGas ?? 0, 'The priority fee'),
    gasLimit: quantityParam(gas ?? 0, 'The gas') || undefined,
    overrides: parseOverrides(overrides),
    block: parseBlockOverrides(block),
  };
}

/** A failed call as go-ethereum reports it. */
export function errorOf({ output, error, revertReason }: CallOutput): ProviderRpcError | undefined {
  if (!error) return undefined;
  if (error !== REVERT_TEXT) return new ProviderRpcError(SERVER_ERROR, error);
  return new ProviderRpcError(REVERTED, revertReason ? `${error}: ${revertReason}` : error, ethHex(output));
}

function succeeded<T extends CallOutput>(result: T): T {
  const error = errorOf(result);
  if (error) throw error;
  return result;
}

const noEstimate = (...causes: string[]): ProviderRpcError =>
  new ProviderRpcError(
    UNSUPPORTED_METHOD,
    `Filecoin gas is counted by the chain's actors. ${causes.join(' ')} Give the transaction a gas limit, or ask a wallet.`,
  );

/** A node's word, for where the actors cannot be run here. It passes without an opt-in, since only a fee rests on it. */
async function advisedGas(context: RequestContext, request: CallRequest, lack: Failure): Promise<bigint> {
  const { from = SYSTEM_ACTOR, to = NO_BYTES, value = 0n, data = NO_BYTES } = request;
  const { code, info, gasLimit, source } = await context.node
    .ask(async (get, sourceName) => ({
      ...(await get('estimateGas', { from, to, value, data })),
      source: sourceName(),
    }))
    .catch((error) => {
      const { reason, message } = failureOf(error);
      throw reason === 'request-unsupported' ? noEstimate(lack.message, message) : error;
    });
  if (code) {
    const message = `A node says that the transaction would fail (${describeExitCode(code)}): ${info}`;
    throw verdictError({ ...unverified('estimate-refused', message).failure, source });
  }
  const message = `The estimate is a node's advice, and one that is too high or too low costs a fee. ${lack.message}`;
  context.unproven ??= { ...unverified('estimate-advised', message).failure, source };
  return withinBlock(gasLimit);
}

export const CALL_METHODS: Readonly<Record<string, Method>> = {
  async eth_call(context, [transaction, block, overrides, blockOverrides]) {
    const request = parseCall(transaction, overrides, blockOverrides);
    const reading = await callContract(context.node, { ...request, height: await context.height(block) }, context);
    return ethHex(succeeded(context.accept(reading)).output);
  },
  async eth_estimateGas(context, [transaction, block, overrides, blockOverrides]) {
    const { node } = context;
    // Fendermint ignores the limit of a call that it estimates.
    const request = { ...parseCall(transaction, overrides, blockOverrides), gasLimit: undefined };
    const height = await context.height(block);
    const state = await stateAfter(node, height);
    const run = await callContract(node, { ...request, height, estimates: true }, context).catch((error) => {
      if (!lacksActors(failureOf(error))) throw error;
      return { lack: failureOf(error) };
    });
    if (!('lack' in run)) return quantity(succeeded(context.accept(run)).gasLimit as bigint);
    // That it reverts can be proven without the actors.
    const imitated = await ifAvailable(imitateCall(node, state, request, context));
    if (imitated?.verdict === 'verified') succeeded(imitated.value);
    const changed = request.overrides?.length || Object.keys(request.block ?? {}).length;
    if (changed || !(isNewest(block) || height >= (await context.latest())))
      throw noEstimate(run.lack.message, 'A node advises only on its newest state, with no overrides.');
    return quantity(await advisedGas(context, request, run.lack));
  },
};
