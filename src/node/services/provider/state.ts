/** Methods that read the state after a block. */
import { bigIntToBytes, ethHex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import type { Actor } from '../../../core/fvm/state.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { addressParam, quantityParam } from '../../platform/params.ts';
import { type StateReader, stateAfter } from '../../prove/reads/state.ts';
import { type Method, type RequestContext, tagOf } from './context.ts';

const stateAt = async (context: RequestContext, block: unknown): Promise<StateReader> =>
  context.accept(await stateAfter(context.node, await context.height(block)));

async function actorAt(context: RequestContext, who: Address, block: unknown): Promise<Actor | undefined> {
  return (await stateAt(context, block)).actor(who);
}

export const STATE_METHODS: Readonly<Record<string, Method>> = {
  eth_getBalance: async (context, [address, block]) =>
    quantity((await actorAt(context, addressParam(address), block))?.balance ?? 0n),
  async eth_getTransactionCount(context, [address, block]) {
    const who = addressParam(address);
    const actor = await actorAt(context, who, block);
    const nonce = actor?.nonce ?? 0n;
    return quantity(tagOf(block) === 'pending' ? context.sent.nextNonce(actor?.delegated ?? who, nonce) : nonce);
  },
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
};
