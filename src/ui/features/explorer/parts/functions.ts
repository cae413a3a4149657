import { useMemo } from 'react';
import { type AbiEntry, signatureOf } from '../../../../core/abi/entries.ts';
import { type Hex, parseHex } from '../../../../core/bytes.ts';
import { parseAddress } from '../../../../core/fvm/address.ts';
import { codeAt, newestState, readProxy, stateAfter } from '../../../../node/facade/explorer.ts';
import { type Outcome, useAsync, useSession } from '../../../kit/index.ts';
import { useAbis } from './abis.ts';

/** The functions that a contract seems to have, with those of the code behind it if it is a proxy. */
export function useFunctions(address: Hex, height?: number): Outcome<{ height: number; functions: AbiEntry[] }> {
  const { chain } = useSession();
  const abis = useAbis();
  const { value, failure } = useAsync(async () => {
    const state = (await (height === undefined ? newestState(chain) : stateAfter(chain, height))).value;
    const proxy = (await readProxy(chain, parseAddress(address), state.height)).value;
    const holders = [
      address,
      ...(proxy && 'implementation' in proxy && proxy.implementation ? [proxy.implementation] : []),
    ];
    const parts = await Promise.all(holders.map(async (at) => ({ at, code: await codeAt(state, parseAddress(at)) })));
    return {
      height: state.height,
      parts,
      routed: proxy?.kind === 'diamond' ? proxy.facets.flatMap(({ selectors }) => selectors) : [],
    };
  }, [chain, address, height]);
  return useMemo(() => {
    if (!value) return { failure };
    const all = value.parts.flatMap(({ at, code }) => abis.functionsOf(parseHex(at), code, value.routed));
    const signatures = all.map(signatureOf);
    return {
      value: {
        height: value.height,
        functions: all.filter((_, at) => signatures.indexOf(signatures[at] as string) === at),
      },
    };
  }, [abis, value, failure]);
}
