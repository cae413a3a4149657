/** Methods that read or run the state after a block. */
import { bigIntToBytes, ethHex } from '../../../core/bytes.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import { quantity, REVERTED as REVERT_TEXT } from '../../../core/replay/execution.ts';
import { gasDoubt } from '../../../core/replay/gas-watch.ts';
import { DEFAULT_LIMITS } from '../../../core/replay/meter.ts';
import { parseTraceOptions } from '../../../core/replay/tracers/options.ts';
import { InputError } from '../../../core/verdict.ts';
import { findTransaction } from '../../prove/explorer/transactions.ts';
import { type StateReader, stateAfter } from '../../prove/reads/state.ts';
import { callContract } from '../../prove/replay/call.ts';
import { traceTransaction } from '../../prove/replay/replay.ts';
import type { Method, RequestContext } from './context.ts';
import { ProviderRpcError, REVERTED, SERVER_ERROR } from './errors.ts';
import { addressParam, bytesParam, isAbsent, objectParam, quantityParam } from './params.ts';

/** The gas that Fendermint gives a call that names none. */
const FULL_GAS = 10_000_000_000n;

const stateAt = async (context: RequestContext, block: unknown): Promise<StateReader> =>
  context.accept(await stateAfter(context.node, await context.height(block)));

const actorField =
  (field: 'balance' | 'nonce'): Method =>
  async (context, [address, block]) => {
    const who = addressParam(address);
    return quantity((await (await stateAt(context, block)).actor(who))?.[field] ?? 0n);
  };

async function call(context: RequestContext, [transaction, block, ...overrides]: readonly unknown[]): Promise<string> {
  if (overrides.some((override) => !isAbsent(override) && Object.keys(override).length)) {
    throw new InputError('eth_call takes no overrides: a result on a state that never existed cannot be proven.');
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
  };
  const limit = quantityParam(gas ?? 0, 'The gas');
  if (limit && limit < FULL_GAS) context.tolerate(gasDoubt('the call names a gas limit. Leave it out'));
  const height = await context.height(block);
  const { output, error, revertReason } = context.accept(
    await callContract(context.node, { ...request, height }, context),
  );
  if (!error) return ethHex(output);
  if (error !== REVERT_TEXT) throw new ProviderRpcError(SERVER_ERROR, error);
  throw new ProviderRpcError(REVERTED, revertReason ? `${error}: ${revertReason}` : error, ethHex(output));
}

export const STATE_METHODS: Readonly<Record<string, Method>> = {
  eth_getBalance: actorField('balance'),
  eth_getTransactionCount: actorField('nonce'),
  async eth_getCode(context, [address, block]) {
    const who = addressParam(address);
    const state = await stateAt(context, block);
    const contract = await state.contract(who);
    return ethHex(await readCode(await state.tree(), contract));
  },
  async eth_getStorageAt(context, [address, slot, block]) {
    const [who, key] = [addressParam(address), quantityParam(slot, 'The slot')];
    const [value = 0n] = await (await stateAt(context, block)).storage(who, [key]);
    return ethHex(bigIntToBytes(value, 32));
  },
  eth_call: call,
  async debug_traceTransaction(context, [hash, options]) {
    const { tracer, timeoutMs = DEFAULT_LIMITS.milliseconds } = parseTraceOptions(options);
    const transaction = await findTransaction(context.node, bytesParam(hash, 'The transaction hash', 32));
    const limits = { milliseconds: Math.min(timeoutMs, DEFAULT_LIMITS.milliseconds) };
    return context.accept(
      await traceTransaction(context.node, transaction, tracer, { signal: context.signal, limits }),
    );
  },
};
