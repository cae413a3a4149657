/** Methods that read the state after a block. */
import { bigIntToBytes, ethHex } from '../../../core/bytes.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { DEFAULT_LIMITS } from '../../../core/replay/meter.ts';
import { parseTraceOptions } from '../../../core/replay/tracers/options.ts';
import { addressParam, bytesParam, quantityParam } from '../../platform/params.ts';
import { findTransaction } from '../../prove/explorer/transactions.ts';
import { type StateReader, stateAfter } from '../../prove/reads/state.ts';
import { traceTransaction } from '../../prove/replay/replay.ts';
import type { Method, RequestContext } from './context.ts';

const stateAt = async (context: RequestContext, block: unknown): Promise<StateReader> =>
  context.accept(await stateAfter(context.node, await context.height(block)));

const actorField =
  (field: 'balance' | 'nonce'): Method =>
  async (context, [address, block]) => {
    const who = addressParam(address);
    return quantity((await (await stateAt(context, block)).actor(who))?.[field] ?? 0n);
  };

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
  async debug_traceTransaction(context, [hash, options]) {
    const { tracer, timeoutMs = DEFAULT_LIMITS.milliseconds } = parseTraceOptions(options);
    const transaction = await findTransaction(context.node, bytesParam(hash, 'The transaction hash', 32));
    const limits = { milliseconds: Math.min(timeoutMs, DEFAULT_LIMITS.milliseconds) };
    return context.accept(
      await traceTransaction(context.node, transaction, tracer, { signal: context.signal, limits }),
    );
  },
};
