import type { ReactElement } from 'react';
import { useEffect } from 'react';
import type { TrustRoot } from '../../../node/facade/basics.ts';
import { wallClock } from '../../../node/facade/basics.ts';
import {
  CHECKS,
  type Diagnosis,
  diagnoseConnection,
  diagnoseRoot,
  type RootFault,
} from '../../../node/facade/connecting.ts';
import { DEFAULT_TRUSTING_PERIOD_MS, diagnoseBridge, rpcSource, unlessBridge } from '../../../node/facade/network.ts';
import { Code, Icon, Loading, Problem, useAction } from '../../kit/index.ts';
import { pageEndpoint, pageEndpoints } from '../../session/access.ts';
import type { Settings } from '../../session/settings.ts';

function Findings({ source, passed, failed, rootFault }: Diagnosis & { rootFault?: RootFault }): ReactElement {
  return (
    <section className="stack" aria-label={`Checklist for ${source}`}>
      <h3 className="mono">{source}</h3>
      <ol className="steps">
        {passed.map((check) => (
          <li key={check} data-tone="good">
            <Icon name="check" />
            <p>{CHECKS[check].passed}</p>
          </li>
        ))}
        {rootFault && (
          <li data-tone="bad" data-failed="root">
            <Icon name="close" />
            <strong>{rootFault.title}</strong>
            <p>{rootFault.message}</p>
          </li>
        )}
        {failed && !rootFault && (
          <li data-tone="bad" data-failed={failed.check}>
            <Icon name="close" />
            <strong>{CHECKS[failed.check].failed}</strong>
            <p>{failed.message}</p>
            {failed.fixes.map(({ advice, line }) => (
              <div key={advice} className="fix">
                <p className="muted">{advice}</p>
                {line && <Code what="line">{line}</Code>}
              </div>
            ))}
          </li>
        )}
      </ol>
    </section>
  );
}

export interface Target {
  readonly rpc: string;
  /** Whether the address is that of a bridge over HTTP. */
  readonly bridge?: boolean;
  readonly trust?: TrustRoot;
  /** Set once the root has verified. */
  readonly chainId?: string;
  /** Without the network that it is for, only the connection is checked. */
  readonly network?: { readonly settings: Settings; readonly role: 'subnet' | 'parent' };
}

async function diagnose({ rpc, bridge, trust, chainId, network }: Target, signal: AbortSignal) {
  const given = { trust, chainId, origin: location.origin, signal };
  if (bridge) return diagnoseBridge(rpc, given);
  const found = await unlessBridge(rpc, await diagnoseConnection(pageEndpoint(rpc), given), given);
  if (!network || !trust || chainId || (found.failed && found.failed.check !== 'chain')) return found;
  const { settings, role } = network;
  const { rpcs, parentRpcs, parentTrust, pinnedTime, trustingPeriodMs = DEFAULT_TRUSTING_PERIOD_MS } = settings;
  const others = role === 'parent' ? rpcs : parentTrust ? parentRpcs : [];
  const rootFault = await diagnoseRoot(rpcSource(pageEndpoint(rpc)), trust, {
    other: { role: role === 'parent' ? 'subnet' : 'parent', sources: pageEndpoints(others).map(rpcSource) },
    now: pinnedTime ?? wallClock(),
    trustingPeriodMs,
    signal,
  });
  return { ...found, rootFault };
}

/** Runs once, when it is shown. Give it a new `key` to run it again. */
export function Checklist({ target }: { target: Target }): ReactElement {
  const { value, failure, run } = useAction((signal) => diagnose(target, signal));
  useEffect(() => void run(), []);
  if (failure) return <Problem failure={failure} />;
  return value ? <Findings {...value} /> : <Loading>Trying the connection…</Loading>;
}
