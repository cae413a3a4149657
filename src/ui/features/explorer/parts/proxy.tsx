import type { ReactElement, ReactNode } from 'react';
import { facetName, libraryFunction } from '../../../../core/abi/ipc-parts.ts';
import type { Facet, ProxyRoute } from '../../../../core/abi/proxies.ts';
import type { Hex } from '../../../../core/bytes.ts';
import { parseAddress } from '../../../../core/fvm/address.ts';
import type { Checked } from '../../../../core/verdict.ts';
import { readProxy } from '../../../../node/facade/explorer.ts';
import { Fact, Hash, plural, useChecked, useSession, VerdictBadge } from '../../../kit/index.ts';
import { AddressLink, useLabel } from './address.tsx';
import '../../replay/in-worker.ts';
import './explorer.css';

interface ContractProps {
  readonly address: Hex;
  readonly height?: number;
}

function useProxy({ address, height }: ContractProps): Checked<ProxyRoute | undefined> | undefined {
  const { chain } = useSession();
  return useChecked(() => readProxy(chain, parseAddress(address), height), [chain, address, height]);
}

function Target({ route }: { route: ProxyRoute }): ReactElement {
  if (route.kind === 'diamond')
    return <>It says that it routes calls to {plural(route.facets.length, 'facet')}, as a diamond (EIP-2535).</>;
  const [words, eth] =
    route.kind === 'beacon'
      ? ['Its EIP-1967 slot names the beacon', route.beacon]
      : [
          route.kind === 'slot' ? 'Its EIP-1967 slot names the implementation' : 'It is a clone (EIP-1167) of',
          route.implementation,
        ];
  return (
    <>
      {words} <AddressLink eth={eth} />
      {route.kind === 'beacon' && route.implementation && (
        <>
          , which names the implementation <AddressLink eth={route.implementation} />
        </>
      )}
    </>
  );
}

/** One line, for a proxy alone. */
export function ProxyNote(contract: ContractProps): ReactNode {
  const proxy = useProxy(contract);
  if (proxy?.verdict !== 'verified' || !proxy.value) return null;
  return (
    <p>
      <VerdictBadge of={proxy} subject="The proxy's target" compact /> <Target route={proxy.value} />
    </p>
  );
}

function FacetLine({ address, selectors }: Facet): ReactElement {
  return (
    <li>
      <AddressLink eth={address} /> {facetName(selectors)}{' '}
      <span className="muted nowrap">{plural(selectors.length, 'function')}</span>
    </li>
  );
}

/** The facts of a proxy, and none for another contract. */
export function ProxyFacts(contract: ContractProps): ReactNode {
  const proxy = useProxy(contract);
  if (proxy?.verdict !== 'verified' || !proxy.value) return null;
  const route = proxy.value;
  return (
    <>
      <Fact label="Proxy">
        <ProxyNote {...contract} />
      </Fact>
      {route.kind !== 'clone' && route.admin && (
        <Fact label="Its admin">
          <AddressLink eth={route.admin} /> <span className="muted small">An admin can usually replace the code.</span>
        </Fact>
      )}
      {route.kind === 'diamond' && (
        <Fact label="Facets">
          <ul className="plain-list">
            {route.facets.map((facet) => (
              <FacetLine key={facet.address} {...facet} />
            ))}
          </ul>
        </Fact>
      )}
    </>
  );
}

/** The code that a diamond borrows, by its name in IPC. Any other keeps its address. */
export function DelegateLink({ from, to, input }: { from: Hex; to: Hex; input: Hex }): ReactElement {
  const proxy = useProxy({ address: from });
  const own = useLabel(parseAddress(to));
  const facets = proxy?.verdict === 'verified' && proxy.value?.kind === 'diamond' ? proxy.value.facets : undefined;
  // Genesis routes to masked ids, which a trace may spell otherwise, so the selector tells the facet.
  const facet = facets?.find(({ selectors }) => selectors.some((selector) => input.startsWith(selector)));
  const name = facet ? facetName(facet.selectors) : facets && libraryFunction(input)?.library;
  return <Hash value={to} to={`/address/${to}`} label={own ?? name} copy={false} />;
}
