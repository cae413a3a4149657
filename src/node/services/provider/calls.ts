/** Methods that run a call on the state after a block. */
import { ethHex } from '../../../core/bytes.ts';
import { BLOCK_GAS_LIMIT } from '../../../core/execution/job.ts';
import { quantity, REVERTED as REVERT_TEXT } from '../../../core/replay/execution.ts';
import { gasDoubt } from '../../../core/replay/gas-watch.ts';
import { InputError, VerdictError } from '../../../core/verdict.ts';
import { addressParam, bytesParam, isAbsent, objectParam, quantityParam } from '../../platform/params.ts';
import { parseOverrides } from '../../prove/execution/overrides.ts';
import { type CallResult, callContract } from '../../prove/replay/call.ts';
import type { Method, RequestContext } from './context.ts';
import { ProviderRpcError, REVERTED, SERVER_ERROR, UNSUPPORTED_METHOD } from './errors.ts';

/** Gives the result of a call that succeeds. */
async function run(context: RequestContext, params: readonly unknown[], estimates: boolean): Promise<CallResult> {
  const [transaction, block, overrides, blockOverrides] = params;
  if (!isAbsent(blockOverrides) && Object.keys(blockOverrides).length) {
    throw new InputError("A call takes overrides of the state, but none of the block's fields.");
  }
  const { to, from, data, input, value, gas, gasPrice, maxFeePerGas, maxPriorityFeePerGas } = objectParam(
    transaction,
    'The call',
  );
  if (!isAbsent(data) && !isAbsent(input) && data !== input)
    throw new InputError('The call has both data and input, and they differ.');
  const request = {
    to: isAbsent(to) ? undefined : addressParam(to, 'The recipient'),
    from: isAbsent(from) ? undefined : addressParam(from, 'The caller'),
    data: bytesParam(input ?? data ?? '0x', 'The call data'),
    value: quantityParam(value ?? 0, 'The value'),
    gasFeeCap: quantityParam(gasPrice ?? maxFeePerGas ?? 0, 'The gas price'),
    gasPremium: quantityParam(gasPrice ?? maxPriorityFeePerGas ?? 0, 'The priority fee'),
    // Fendermint ignores the limit of a call that it estimates.
    gasLimit: (!estimates && quantityParam(gas ?? 0, 'The gas')) || BLOCK_GAS_LIMIT,
    overrides: parseOverrides(overrides),
    estimates,
  };
  const reading = await callContract(context.node, { ...request, height: await context.height(block) }, context);
  if (reading.value.gasUsed === undefined && request.gasLimit < BLOCK_GAS_LIMIT) {
    context.tolerate(gasDoubt('the call names a gas limit. Leave it out'));
  }
  const result = context.accept(reading);
  const { output, error, revertReason } = result;
  if (!error) return result;
  if (error !== REVERT_TEXT) throw new ProviderRpcError(SERVER_ERROR, error);
  throw new ProviderRpcError(REVERTED, revertReason ? `${error}: ${revertReason}` : error, ethHex(output));
}

export const CALL_METHODS: Readonly<Record<string, Method>> = {
  eth_call: async (context, params) => ethHex((await run(context, params, false)).output),
  async eth_estimateGas(context, params) {
    try {
      return quantity((await run(context, params, true)).gasLimit as bigint);
    } catch (error) {
      if (!(error instanceof VerdictError) || error.failure.reason !== 'code-missing') throw error;
      const advice = 'Give the transaction a gas limit, or ask a wallet.';
      throw new ProviderRpcError(
        UNSUPPORTED_METHOD,
        `Filecoin gas is counted by the chain's actors. ${error.message} ${advice}`,
      );
    }
  },
};
