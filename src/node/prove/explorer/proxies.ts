import {
  cloneIn,
  diamondIn,
  FACETS,
  IMPLEMENTATION,
  implementationIn,
  type ProxyRoute,
  proxyIn,
} from '../../../core/abi/proxies.ts';
import { ethHex, NO_BYTES } from '../../../core/bytes.ts';
import { type Address, parseAddress } from '../../../core/fvm/address.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { failureOf, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { newestState, type StateReader, stateAfter } from '../reads/state.ts';
import { callContract } from '../replay/call.ts';

const MAX_STEPS = 500_000;
const DELEGATECALL = 0xf4;

const remember = perChain<{ readonly route: ProxyRoute | undefined }>({
  name: 'proxies',
  maxBytes: 2 ** 19,
  sizeOf: ({ route }) => (route?.kind === 'diamond' ? 20_000 : 400),
});

export const codeAt = async (state: StateReader, address: Address): Promise<Uint8Array> =>
  readCode(await state.tree(), await state.contract(address));

/** What a getter returns. Nothing, if it reverts or runs too long. */
async function ask(chain: Chain, { height }: StateReader, to: Address, data: Uint8Array): Promise<Uint8Array> {
  const call = await callContract(chain, { to, data, height }, { limits: { steps: MAX_STEPS } }).catch((error) => {
    if (failureOf(error).verdict !== 'unverified') throw error;
  });
  return call?.verdict === 'verified' && !call.value.error ? call.value.output : NO_BYTES;
}

async function routeOf(chain: Chain, state: StateReader, address: Address): Promise<ProxyRoute | undefined> {
  // A clone of a proxy has that proxy's slots, and they say where its calls end up.
  const stored = await proxyIn(new SolidityStorage((slots) => state.storage(address, slots)));
  if (stored?.kind === 'beacon') {
    const implementation = implementationIn(await ask(chain, state, parseAddress(stored.beacon), IMPLEMENTATION));
    return implementation ? { ...stored, implementation } : stored;
  }
  if (stored) return stored;
  const code = await codeAt(state, address);
  return (
    cloneIn(code) ?? (code.includes(DELEGATECALL) ? diamondIn(await ask(chain, state, address, FACETS)) : undefined)
  );
}

/** Where the contract at `address` sends its calls after a block, if it is a proxy of a known kind. */
export async function readProxy(
  chain: Chain,
  address: Address,
  height?: number,
): Promise<Proven<ProxyRoute | undefined>> {
  const { value: state, why } = await (height === undefined ? newestState(chain) : stateAfter(chain, height));
  const { route } = await remember(chain, `${state.height} ${ethHex(address)}`, async () => ({
    route: await routeOf(chain, state, address),
  }));
  return proven(route, why, {
    check: 'storage-path',
    message:
      "Hashes lead from that state root to the contract's code, and to the slots in which a proxy keeps its targets. A beacon, or a diamond of another layout, was asked by a call.",
  });
}
