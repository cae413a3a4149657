import { cloneIn, type ProxyRoute, proxyIn } from '../../../core/abi/proxies.ts';
import { ethHex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { newestState, type StateReader, stateAfter } from '../reads/state.ts';

const remember = perChain<{ readonly route: ProxyRoute | undefined }>({
  name: 'proxies',
  maxBytes: 2 ** 19,
  sizeOf: ({ route }) => (route?.kind === 'diamond' ? 20_000 : 400),
});

export const codeAt = async (state: StateReader, address: Address): Promise<Uint8Array> =>
  readCode(await state.tree(), await state.contract(address));

/** Where the contract at `address` sends its calls after a block, if it is a proxy of a known kind. */
export async function readProxy(
  chain: Chain,
  address: Address,
  height?: number,
): Promise<Proven<ProxyRoute | undefined>> {
  const { value: state, why } = await (height === undefined ? newestState(chain) : stateAfter(chain, height));
  const { route } = await remember(chain, `${state.height} ${ethHex(address)}`, async () => {
    const stored = await proxyIn(new SolidityStorage((slots) => state.storage(address, slots)));
    // A clone of a proxy has that proxy's slots, and they say where its calls end up.
    return { route: stored ?? cloneIn(await codeAt(state, address)) };
  });
  return proven(route, why, {
    check: 'storage-path',
    message:
      "Hashes lead from that state root to the contract's code, or to the slots in which a proxy keeps its targets.",
  });
}
